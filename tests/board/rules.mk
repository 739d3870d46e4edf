# The bench for the serial line's protocol.

LINE_BENCH := tests/board/line_bench.v rtl/common/bulk_ram.v \
              $(patsubst %,boards/common/bulk_%.v,crc loader packet_in packet_out sender)
LINE_BENCH_FLAGS := -DBULK_ASSERTIONS -Iboards/common -Irtl/include --top-module line_bench

test-programs: build/tests/board/line-bench

build/tests/board/line-bench: $(LINE_BENCH) $(BOARD_HEADERS) tests/board/line_bench.cpp boards/simulation/serial_line.h
	$(call say,VERILATE,$@)
	@mkdir -p $@.work
	$(Q)cp $(filter %.cpp %.h,$^) $@.work/
	$(Q)$(VERILATOR) --cc --exe -O3 $(LINE_BENCH_FLAGS) -CFLAGS -std=c++17 --Mdir $@.work \
	    $(LINE_BENCH) line_bench.cpp
	$(Q)$(MAKE) -s -C $@.work -f Vline_bench.mk CURDIR=. OPT_FAST=-O2 OPT_GLOBAL=-O1 >/dev/null
	$(Q)cp $@.work/Vline_bench $@
