# bulkboard, the simulated board, and bitstreams. A board is a folder with a board.dts.

BOARD ?= ulx3s
BOARD_COMMON := $(wildcard boards/common/*.v)
BOARD_HEADERS := $(wildcard boards/common/*.vh)
BULKBOARD_SOURCES := $(wildcard boards/bulkboard/*.c)
BENCH_BOARD := $(wildcard boards/simulation/*.v) boards/ulx3s/bulk_top.v $(BOARD_COMMON) $(RTL_SOURCES)
BENCH_INCLUDES := -Irtl/include -Iboards/common -Ibuild/boards/simulation

tools: build/bin/bulkboard build/lib/openbulk/simulated-board
$(call host_flags,boards/%,-Ibuild/gen/boards)
$(call tidy,$(BULKBOARD_SOURCES))
$(BULKBOARD_SOURCES:%.c=build/obj/%.o) $(BULKBOARD_SOURCES:%=build/tidy/%.ok): $(BOARD_HEADERS:boards/common/bulk_%.vh=build/gen/boards/%.h)

build/gen/boards/%.h: boards/common/bulk_%.vh .make/vh-to-h.awk
	@mkdir -p $(@D)
	$(Q)awk -f .make/vh-to-h.awk $< >$@

build/bin/bulkboard: $(BULKBOARD_SOURCES:%.c=build/obj/%.o) $(CMODEL)
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(LDFLAGS) -fno-lto $^ $(CMODEL_LIBS) -o $@

# The simulated serial line takes four cycles for a bit, so that loading is quick.
build/boards/simulation/bulk_machine.vh: cmodel/machines/ulx3s.dts cmodel/machines/default.dts | build/bin/bulkboard
	@mkdir -p $(@D)
	$(Q)build/bin/bulkboard --verilog ulx3s | sed 's|BULK_BAUD .*|BULK_BAUD (`BULK_CLOCK_HZ / 4)|' >$@

# Verilator's makefile cannot work in a folder with a space in its name, unless it is told not to look.
build/lib/openbulk/simulated-board: $(BENCH_BOARD) $(RTL_HEADERS) $(BOARD_HEADERS) \
                                    boards/simulation/bench.cpp build/boards/simulation/bulk_machine.vh
	$(call say,VERILATE,$@)
	@mkdir -p $(@D)
	$(Q)cp boards/simulation/bench.cpp build/boards/simulation/
	$(Q)$(VERILATOR) --cc --exe -Wall -Wno-UNUSEDSIGNAL -O3 --x-assign fast --x-initial fast \
	    --output-split 6000 --output-split-cfuncs 6000 --top-module bulk_bench $(BENCH_INCLUDES) \
	    --Mdir build/boards/simulation verilator/rtl/simulator.vlt $(BENCH_BOARD) bench.cpp
	$(Q)$(MAKE) -s -C build/boards/simulation -f Vbulk_bench.mk CURDIR=. OPT_FAST=-O1 OPT_SLOW=-O0 \
	    OPT_GLOBAL=-O1 >/dev/null
	$(Q)cp build/boards/simulation/Vbulk_bench $@

.PHONY: known-board bitstream area program
known-board:
	@test -f 'boards/$(BOARD)/board.dts' || \
	    { echo 'BOARD is one of: $(patsubst boards/%/board.dts,%,$(wildcard boards/*/board.dts))' >&2; exit 2; }
	@.make/setup.sh build python

bitstream: known-board
	@$(SUBMAKE) build/boards/$(BOARD)/openbulk.bit

area: known-board
	@$(SUBMAKE) build/boards/$(BOARD)/work/netlist.json build/boards/$(BOARD)/rc/netlist.json
	@$(VENV)/bin/python boards/synthesis/area.py build/boards/$(BOARD)/work build/boards/$(BOARD)/rc

NETLIST_SOURCES := $(addprefix boards/%/,board.dts bulk_top.v pins.lpf) $(BOARD_COMMON) \
                   $(BOARD_HEADERS) $(RTL_SOURCES) $(RTL_HEADERS) $(MACHINES) \
                   $(addprefix boards/synthesis/,synthesise.py ecp5.ys delays.v) \
                   $(wildcard boards/*/floorplan.toml)

build/boards/%/work/netlist.json: $(NETLIST_SOURCES) | build/bin/bulkboard
	$(Q)$(VENV)/bin/python boards/synthesis/synthesise.py boards/$* $(@D)

build/boards/%/rc/netlist.json: $(NETLIST_SOURCES) | build/bin/bulkboard
	$(Q)$(VENV)/bin/python boards/synthesis/synthesise.py boards/$* $(@D) rc

build/boards/%/openbulk.bit: build/boards/%/work/netlist.json
	$(Q)$(VENV)/bin/python boards/synthesis/bitstream.py boards/$* $(@D)

program: bitstream
	@.make/setup.sh program
	openFPGALoader $$(dtc -q -O dtb boards/$(BOARD)/board.dts | fdtget - /board programmer) \
	    build/boards/$(BOARD)/openbulk.bit
