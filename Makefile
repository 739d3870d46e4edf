# Entry points. Each folder keeps its own rules in a rules.mk; everything built goes to build/.
#
#   make              build the tools into build/bin/
#   make run          compile and co-simulate a racy example; PROG=file.c runs your own
#   make test         lint and the tests
#   make verify       the long checks
#   make install      copy the tools to PREFIX
#   make dist         a source archive
#   make bench        the benchmark tables and plots
#   make linux        build Linux and a small init, and boot them
#   make bitstream    a board's bitstream; BOARD=ulx3s by default
#   make program      load it with openFPGALoader
#
# The entry points install what the machine lacks, then build in a second make, so that rules
# may ask the tools that were just installed for their flags.

VERSION := 0.1.0
JOBS ?= $(shell nproc)
SUBMAKE = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

.PHONY: all run test lint verify bench linux format clean
all:
	@.make/setup.sh build
	@$(SUBMAKE) tools

run: all
	@$(SUBMAKE) run-program

lint:
	@.make/setup.sh build test bench python
	@$(SUBMAKE) lint-all

test: lint
	@$(SUBMAKE) tools test-programs
	@$(PYTEST) -n $(JOBS) -m 'not verify' $(TESTS)

verify:
	@.make/setup.sh build test bench python
	@$(SUBMAKE) tools test-programs verify-programs
	@$(PYTEST) -n $(JOBS) -rP -m verify $(TESTS)

bench:
	@.make/setup.sh build bench
	@$(SUBMAKE) run-bench

linux:
	@.make/setup.sh build linux
	@$(SUBMAKE) run-linux

clean:
	rm -rf build

include .make/common.mk
include $(wildcard $(addsuffix /rules.mk,rtl cmodel verilator fw sw-compiler boards tests))
include .make/install.mk
include .make/lint.mk
