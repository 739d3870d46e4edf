# bulkboard, the simulated board, and bitstreams. A board is a folder with a board.dts.

BOARD ?= ulx3s
BOARD_COMMON := $(wildcard boards/common/*.v)
BOARD_HEADERS := $(wildcard boards/common/*.vh)
BOARD_ECP5 := $(wildcard boards/ecp5/*.v)
BOARD_AXI := $(wildcard boards/axi/*.v)
BULKBOARD_SOURCES := $(wildcard boards/bulkboard/*.c)
BOARD_C_HEADERS := $(BOARD_HEADERS:boards/common/bulk_%.vh=build/gen/boards/%.h)
BENCH_BOARD := $(wildcard boards/simulation/*.v) boards/ulx3s/bulk_top.v \
               $(filter-out %/bulk_clock.v,$(BOARD_ECP5)) $(BOARD_COMMON) $(RTL_SOURCES)
BENCH_INCLUDES := -Irtl/include -Iboards/common -Iboards/ecp5 -Ibuild/boards/simulation

tools: build/bin/bulkboard $(addprefix build/lib/openbulk/,simulated-board self-test.elf)
$(call host_flags,boards/%,-Ibuild/gen/boards)
$(call tidy,$(BULKBOARD_SOURCES))
$(BULKBOARD_SOURCES:%.c=build/obj/%.o) $(BULKBOARD_SOURCES:%=build/tidy/%.ok): $(BOARD_C_HEADERS)

build/gen/boards/%.h: boards/common/bulk_%.vh .make/vh-to-h.awk
	@mkdir -p $(@D)
	$(Q)awk -f .make/vh-to-h.awk $< >$@

build/bin/bulkboard: $(BULKBOARD_SOURCES:%.c=build/obj/%.o) $(CMODEL)
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(LDFLAGS) -fno-lto $^ $(CMODEL_LIBS) -lz -o $@

build/lib/openbulk/self-test.elf: boards/bulkboard/self_test.S build/include/bulk/spec/map.h
	@mkdir -p $(@D)
	$(Q)riscv64-unknown-elf-gcc -march=rv32ima_zicsr -mabi=ilp32 -nostdlib -s -Ibuild/include \
	    -Wl,-N,-Ttext=0x80000000,--no-warn-rwx-segments $< -o $@

# The sources of bulk_axi are installed below the SoC's, with the ULX3S's machine as an example.
AXI_FILES := $(BOARD_HEADERS) $(filter-out %/bulk_sdram.v,$(BOARD_COMMON)) $(BOARD_AXI)
AXI_EXAMPLE := boards/example/bulk_machine.vh
tools: $(addprefix build/share/openbulk/rtl/,$(AXI_FILES) $(AXI_EXAMPLE))

build/share/openbulk/rtl/boards/%: boards/%
	$(Q)install -D -m 644 $< $@

build/share/openbulk/rtl/$(AXI_EXAMPLE): build/bin/bulkboard
	@mkdir -p $(@D)
	$(Q)$< --verilog ulx3s >$@

lint-all: build/lint/axi
build/lint/axi: $(AXI_FILES) $(RTL_SOURCES) $(RTL_HEADERS) build/share/openbulk/rtl/$(AXI_EXAMPLE)
	$(call say,LINT,bulk_axi)
	@mkdir -p $(@D)
	$(Q)$(VERILATOR) --lint-only -Wall --default-language 1364-2005 -Irtl/include -Iboards/common \
	    -Ibuild/share/openbulk/rtl/$(dir $(AXI_EXAMPLE)) --top-module bulk_axi $(filter %.v,$^)
	@touch $@

# The simulated serial line takes four cycles for a bit, so that loading is quick.
build/boards/simulation/bulk_machine.vh: cmodel/machines/ulx3s.dts cmodel/machines/default.dts \
                                         cmodel/base/machine/keys.c boards/bulkboard/main.c | build/bin/bulkboard
	@mkdir -p $(@D)
	$(Q)build/bin/bulkboard --verilog ulx3s | sed 's|BULK_BAUD .*|BULK_BAUD (`BULK_CLOCK_HZ / 4)|' >$@

# Verilator's makefile cannot work in a folder with a space in its name, unless it is told not to look.
build/lib/openbulk/simulated-board: $(BENCH_BOARD) $(RTL_HEADERS) $(BOARD_HEADERS) \
                                    $(addprefix boards/simulation/,bench.cpp serial_line.h) \
                                    build/boards/simulation/bulk_machine.vh
	$(call say,VERILATE,$@)
	@mkdir -p $(@D)
	$(Q)cp $(addprefix boards/simulation/,bench.cpp serial_line.h) build/boards/simulation/
	$(Q)$(VERILATOR) --cc --exe -Wall -Wno-UNUSEDSIGNAL -O3 --x-assign fast --x-initial fast \
	    --output-split 6000 --output-split-cfuncs 6000 --top-module bulk_bench $(BENCH_INCLUDES) \
	    -CFLAGS -std=c++17 --Mdir build/boards/simulation verilator/rtl/simulator.vlt $(BENCH_BOARD) bench.cpp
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
	@$(SUBMAKE) $(foreach folder,work sc rc,build/boards/$(BOARD)/$(folder)/netlist.json)
	@$(VENV)/bin/python boards/synthesis/area.py $(addprefix build/boards/$(BOARD)/,work sc rc)

NETLIST_SOURCES := $(addprefix boards/%/,board.dts bulk_top.v pins.lpf) $(BOARD_COMMON) $(BOARD_ECP5) \
                   $(BOARD_HEADERS) $(RTL_SOURCES) $(RTL_HEADERS) $(MACHINES) \
                   $(addprefix boards/synthesis/,synthesise.py clock.py ecp5.ys delays.v) \
                   $(wildcard boards/*/floorplan.toml)

build/boards/%/work/netlist.json: $(NETLIST_SOURCES) | build/bin/bulkboard
	$(Q)$(VENV)/bin/python boards/synthesis/synthesise.py boards/$* $(@D)

build/boards/%/sc/netlist.json: $(NETLIST_SOURCES) | build/bin/bulkboard
	$(Q)$(VENV)/bin/python boards/synthesis/synthesise.py boards/$* $(@D) sc

build/boards/%/rc/netlist.json: $(NETLIST_SOURCES) | build/bin/bulkboard
	$(Q)$(VENV)/bin/python boards/synthesis/synthesise.py boards/$* $(@D) rc

build/boards/%/openbulk.bit: build/boards/%/work/netlist.json
	$(Q)$(VENV)/bin/python boards/synthesis/bitstream.py boards/$* $(@D)

program: bitstream
	@.make/setup.sh program
	openFPGALoader $$(dtc -q -O dtb boards/$(BOARD)/board.dts | fdtget - /board programmer) \
	    build/boards/$(BOARD)/openbulk.bit
