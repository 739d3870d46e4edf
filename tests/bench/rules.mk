BENCH_SOURCES := $(wildcard tests/bench/*.c tests/bench/tasks/*.c)
$(BENCH_SOURCES:%=build/tidy/%.ok): HOST_FLAGS = $(FW_FLAGS) -std=c11
$(BENCH_SOURCES:%=build/tidy/%.ok): tests/bench/bench.h
$(call tidy,$(BENCH_SOURCES))
