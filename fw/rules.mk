# The firmware, as bulkcc finds it in build/lib/openbulk/:
#   include/                the headers, searched before picolibc's
#   cc.options, ld.options  response files for clang and GNU ld
#   bulk.ld, firmware.o     the linker script, and the code that it pulls in
#   locks.bc                the lock fast paths, for inlining into programs
#   ilp32d/                 the response files, firmware.o and locks.bc for hardware floating point
#   embed-symbols           puts a program's function names into its image, for trap reports

FW := build/lib/openbulk
PICOLIBC ?= /usr/lib/picolibc/riscv64-unknown-elf
TARGET_PREFIX ?= riscv64-unknown-elf-

# The instructions, the scheduling model and the C library of each ABI. LLVM's model of the SCR3 has
# this core's timing: one issue, and loads and products a cycle late. It has no FPU, so Rocket's
# stands in.
FW_ISA_ilp32  := -march=rv32ima -mabi=ilp32 -mtune=syntacore-scr3-rv32
FW_ISA_ilp32d := -march=rv32imafd -mabi=ilp32d -mtune=rocket-rv32
FW_MULTILIB_ilp32  := rv32im
FW_MULTILIB_ilp32d := rv32imfd

# The models' unrolling of every loop is left off, since that makes some builds ten times as long.
FW_ABI = ilp32
FW_TARGET = --target=riscv32-unknown-elf $(FW_ISA_$(FW_ABI)) \
            -Xclang -target-feature -Xclang -no-default-unroll \
            -ftls-model=local-exec -nostdlibinc -isystem $(PICOLIBC)/include/release -D__openbulk__
FW_FLAGS = -Ifw/include -Ifw -Ibuild/include -idirafter cmodel/include $(FW_TARGET) -D_GNU_SOURCE
# GNU ld 2.40 does not know the relocations in LLVM's DWARF 5.
FW_CFLAGS = $(FW_FLAGS) -std=c11 $(WARNINGS) -O2 -fno-builtin -ffunction-sections -fdata-sections \
            -msmall-data-limit=0 -gdwarf-4 -ffile-prefix-map="$(CURDIR)"=.

FW_SOURCES := $(filter-out fw/examples/% fw/host/%,$(wildcard fw/*/*.c fw/*/*.S))
FW_HEADERS := $(patsubst fw/%,$(FW)/%,$(shell find fw/include -name '*.h')) \
              $(FW)/include/bulk/spec/isa.h $(FW)/include/bulk/spec/map.h

.PHONY: firmware
tools: firmware
firmware: $(FW_HEADERS) $(FW)/bulk.ld $(FW)/embed-symbols

# The rules for ABI $(1), whose objects go to $(2) and whose results go to $(3).
define firmware_rules
FW_RESULTS := $(addprefix $(3)/,cc.options ld.options firmware.o locks.bc)
firmware: $$(FW_RESULTS)
$$(FW_RESULTS) $(FW_SOURCES:%=$(2)/%.o): FW_ABI = $(1)

$(2)/fw/%.c.o: fw/%.c fw/rules.mk | $(SPEC_HEADERS)
	$$(call say,CC,$$< ($(1)))
	@mkdir -p $$(@D)
	$(Q)$(CLANG) $$(FW_CFLAGS) -MMD -MP -c $$< -o $$@

$(2)/fw/%.S.o: fw/%.S fw/rules.mk | $(SPEC_HEADERS)
	$$(call say,AS,$$< ($(1)))
	@mkdir -p $$(@D)
	$(Q)$(CLANG) $$(FW_FLAGS) -MMD -MP -c $$< -o $$@

-include $(FW_SOURCES:%=$(2)/%.d)

$(3)/firmware.o: $(FW_SOURCES:%=$(2)/%.o)
$(3)/locks.bc: fw/thread/fast_locks.c $(2)/fw/thread/fast_locks.c.o
endef
$(eval $(call firmware_rules,ilp32,build,$(FW)))
$(eval $(call firmware_rules,ilp32d,build/ilp32d,$(FW)/ilp32d))

# One object and not an archive, so that picolibc's own malloc or fdopen is never chosen instead.
$(FW)/firmware.o $(FW)/ilp32d/firmware.o:
	@mkdir -p $(@D)
	$(Q)$(TARGET_PREFIX)ld -m elf32lriscv -r --unique='.text.*' $^ -o $@

$(FW)/locks.bc $(FW)/ilp32d/locks.bc:
	@mkdir -p $(@D)
	$(Q)$(CLANG) $(FW_FLAGS) -std=c11 -O2 -Xclang -disable-llvm-passes -emit-llvm -c $< -o $@

$(FW)/cc.options $(FW)/ilp32d/cc.options: fw/rules.mk
	@mkdir -p $(@D)
	$(Q)printf '%s\n' $(FW_TARGET) >$@

# A program may define a name that the firmware has too, as it may with a shared C library.
$(FW)/ld.options $(FW)/ilp32d/ld.options: fw/rules.mk
	@mkdir -p $(@D)
	$(Q)printf '%s\n' -m elf32lriscv --gc-sections --allow-multiple-definition --no-warn-rwx-segments \
	    -L$(PICOLIBC)/lib/release/$(FW_MULTILIB_$(FW_ABI))/$(FW_ABI) \
	    -L$$(dirname $$($(TARGET_PREFIX)gcc -march=$(FW_MULTILIB_$(FW_ABI)) -mabi=$(FW_ABI) \
	                        -print-libgcc-file-name)) >$@

$(FW)/bulk.ld: fw/boot/bulk.ld $(SPEC_HEADERS)
	@mkdir -p $(@D)
	$(Q)$(CLANG) -E -P -undef -x assembler-with-cpp -Ibuild/include $< -o $@

$(FW)/include/bulk/spec/%.h: build/include/bulk/spec/%.h
	$(Q)install -D -m 644 $< $@

$(FW)/include/%.h: fw/include/%.h
	$(Q)install -D -m 644 $< $@

$(call host_flags,fw/host/%,-Ifw)
$(FW)/embed-symbols: build/obj/fw/host/embed_symbols.o
	@mkdir -p $(@D)
	$(Q)$(CC) $(LDFLAGS) $^ -lelf -o $@

FW_TIDIED := $(filter %.c,$(FW_SOURCES)) $(wildcard fw/examples/*.c)
$(FW_TIDIED:%=build/tidy/%.ok): HOST_FLAGS = $(FW_FLAGS) -std=c11
$(call tidy,$(FW_TIDIED) fw/host/embed_symbols.c)

# `make run`. The name reaches the shell through the environment, so any character may be in it.
PROG ?= fw/examples/peterson.c
run-program: export BULK_PROGRAM := $(value PROG)
run-program: tools
	@mkdir -p build/run
	@printf '  %-8s %s\n' BULKCC "$$BULK_PROGRAM" >&2
	$(Q)build/bin/bulkcc -O2 -g "$$BULK_PROGRAM" -o build/run/program.elf
	$(Q)build/bin/bulksim $(SIMFLAGS) build/run/program.elf $(ARGS)
