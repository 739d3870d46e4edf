# What the folders' rules share. build/ has the layout of an installation (bin, lib, include,
# share), so a tool finds its files by the same relative path in both.
#
# A folder's rules.mk adds prerequisites to these targets:
#   tools            what `make` builds
#   test-programs    what the tests need besides
#   verify-programs  what only the long checks need
#   lint-all         the folder's own lint

MAKEFLAGS += --no-builtin-rules
.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: tools test-programs verify-programs lint-all run-program

ifeq ($(origin CC),default)
CC := gcc
endif
CLANG ?= clang-19
VERILATOR ?= verilator
VENV := build/venv
TESTS ?= tests
PYTEST = $(VENV)/bin/pytest -c tests/pytest.ini

# V=1 shows the commands.
Q := $(if $(V),,@)
say = $(if $(V),,@printf '  %-8s %s\n' '$(1)' '$(2)')

WARNINGS := -Wall -Wextra -Werror -Wshadow -Wstrict-prototypes -Wmissing-prototypes
CFLAGS ?= -O2 -g
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all

# A folder adds its own flags with a pattern: `$(call host_flags,folder/%,FLAGS)`.
HOST_FLAGS = -std=c11 -D_GNU_SOURCE -DBULK_VERSION='"$(VERSION)"' -Icmodel/include -Ibuild/include
host_flags = $(eval build/obj/$(1) build/san/$(1) build/tidy/$(1): HOST_FLAGS += $(2))

# `$(call tidy,FILES)` lints them with HOST_FLAGS, which target code replaces by a pattern.
tidy = $(eval lint-all: $(patsubst %,build/tidy/%.ok,$(1)))

# The constants in rtl/include/bulk_NAME.vh, for C and assembly, as <bulk/spec/NAME.h>.
VERILOG_ONLY := $(addprefix rtl/include/bulk_,assert.vh bundles.vh riscv.vh)
SPEC_HEADERS := $(patsubst rtl/include/bulk_%.vh,build/include/bulk/spec/%.h, \
                           $(filter-out $(VERILOG_ONLY),$(wildcard rtl/include/bulk_*.vh)))

build/include/bulk/spec/%.h: rtl/include/bulk_%.vh .make/vh-to-h.awk
	@mkdir -p $(@D)
	$(Q)awk -f .make/vh-to-h.awk $< >$@

# Host objects: build/obj/PATH.o for the tools, build/san/PATH.o for the unit tests.
build/obj/%.o: %.c | $(SPEC_HEADERS)
	$(call say,CC,$<)
	@mkdir -p $(@D)
	$(Q)$(CC) $(HOST_FLAGS) $(WARNINGS) $(CFLAGS) -fPIC -fno-semantic-interposition -MMD -MP -c $< -o $@

build/san/%.o: %.c | $(SPEC_HEADERS)
	@mkdir -p $(@D)
	$(Q)$(CC) $(HOST_FLAGS) $(WARNINGS) $(SANITIZE) -MMD -MP -c $< -o $@

-include $(shell find build/obj build/san -name '*.d' 2>/dev/null)
