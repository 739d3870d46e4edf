# `make bench`. docs/benchmarking.md describes the variables.

ENGINE ?= model
BENCH_JOBS = $(if $(SSHLOGIN),,--jobs $(JOBS))

.PHONY: run-bench
# The file's name reaches the shell through the environment, so any character may be in it.
run-bench: export BULK_SUITE := $(value SUITE)
run-bench: tools
	$(Q)PYTHONPATH=tests python3 -B -m bench.driver.sweep --engine $(ENGINE) $(BENCH_JOBS) \
	    $${BULK_SUITE:+--suite "$$BULK_SUITE"} \
	    $(addprefix --sshlogin ,$(SSHLOGIN)) $(addprefix --program ,$(PROGRAMS)) $(EXPERIMENTS)

BENCH_SOURCES := $(wildcard tests/bench/*.c tests/bench/*/*.c)
$(BENCH_SOURCES:%=build/tidy/%.ok): HOST_FLAGS = $(FW_FLAGS) -std=c11
$(BENCH_SOURCES:%=build/tidy/%.ok): tests/bench/bench.h
$(call tidy,$(BENCH_SOURCES))
