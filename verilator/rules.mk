# The harness and the tools on it. They build the RTL itself on first use, from the copies in
# build/share/openbulk/; see harness/build.c.

HARNESS_SOURCES := $(wildcard verilator/harness/*.c)
HARNESS := $(HARNESS_SOURCES:%.c=build/obj/%.o)
BULKSIM_SOURCES := $(wildcard verilator/bulksim/*.c)
HARNESS_HEADERS := build/gen/harness/ports.h build/gen/harness/probe.h
SIMULATOR := build/share/openbulk/simulator
SIMULATOR_FILES := $(addprefix $(SIMULATOR)/,bulk_probe.v bulk_probe.vh bulk_samples.vh \
                                             simulator.h simulator.cpp simulator.mk simulator.vh \
                                             simulator.vlt)

tools: build/bin/bulksim $(SIMULATOR_FILES)
$(call host_flags,verilator/%,-Iverilator -Iverilator/rtl -Ibuild/gen/harness)
$(call tidy,$(HARNESS_SOURCES) $(BULKSIM_SOURCES))
$(HARNESS) $(HARNESS_SOURCES:%=build/tidy/%.ok): $(HARNESS_HEADERS)

build/bin/bulksim: $(BULKSIM_SOURCES:%.c=build/obj/%.o) $(HARNESS) $(CMODEL)
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(CFLAGS) -O3 -flto=auto $(LDFLAGS) $^ $(CMODEL_LIBS) -ldl -o $@

build/gen/harness/ports.h: verilator/rtl/ports.awk verilator/rtl/ports.txt
	@mkdir -p $(@D)
	$(Q)awk -v to=c -f $^ >$@

build/gen/harness/probe.h: verilator/rtl/bulk_probe.vh .make/vh-to-h.awk
	@mkdir -p $(@D)
	$(Q)awk -f .make/vh-to-h.awk $< >$@

$(SIMULATOR)/bulk_samples.vh: verilator/rtl/ports.awk verilator/rtl/ports.txt
	@mkdir -p $(@D)
	$(Q)awk -v to=verilog -f $^ >$@

$(SIMULATOR)/%: verilator/rtl/%
	$(Q)install -D -m 644 $< $@

lint-all: build/lint/probe

build/lint/probe: $(SIMULATOR_FILES) $(RTL_SOURCES) $(RTL_HEADERS)
	@mkdir -p $(@D)
	$(Q)$(VERILATOR) --lint-only -Wall -Irtl/include -I$(SIMULATOR) --top-module bulk_probe \
	    -GDIRECTORIES=2 verilator/rtl/bulk_probe.v $(RTL_SOURCES)
	@touch $@

include $(wildcard verilator/*/rules.mk)
