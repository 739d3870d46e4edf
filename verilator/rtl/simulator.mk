# Builds simulator.so in the current folder, from the copies of the sources that are in it.
# PARAMETERS are Verilator's -G options; FEATURES may add --trace-fst or --coverage-line.

VERILATOR ?= verilator
OPTIMIZE ?= -O1

simulator.so:
	$(VERILATOR) --cc --exe --top-module bulk_probe --Mdir . -o $@ -O3 --x-assign fast \
	    --x-initial fast --noassert -Wno-fatal -Wno-lint -Wno-style --output-split 6000 --output-split-cfuncs 6000 \
	    -CFLAGS '-fPIC -fvisibility=hidden' -LDFLAGS -shared $(PARAMETERS) $(FEATURES) \
	    simulator.vlt simulator.vh $(wildcard *.v) simulator.cpp
	$(MAKE) -f Vbulk_probe.mk CURDIR=. OPT_FAST='$(OPTIMIZE)' OPT_SLOW=-O0 OPT_GLOBAL=-O1 \
	    VM_PARALLEL_BUILDS=1
