# bulkcc, on LLVM's C API, and bulkcompare, which runs it.

LLVM_CONFIG ?= llvm-config-19
TARGET_LD ?= riscv64-unknown-elf-ld
BULKCOMPARE_SOURCES := $(wildcard sw-compiler/compare/*.c)
BULKCC_SOURCES := $(filter-out $(BULKCOMPARE_SOURCES),$(wildcard sw-compiler/*/*.c))

LLVM_INCLUDE := $(shell $(LLVM_CONFIG) --includedir 2>/dev/null)
BULKCC_FLAGS := -Isw-compiler -Ifw -isystem $(LLVM_INCLUDE) \
                -DBULKCC_CLANG='"$(CLANG)"' -DBULKCC_LD='"$(TARGET_LD)"'
BULKCC_LIBS = $(shell $(LLVM_CONFIG) --ldflags --libs) -lelf -ljansson

tools: build/bin/bulkcc build/bin/bulkcompare build/share/openbulk/toolchain.cmake
$(call host_flags,sw-compiler/%,$(BULKCC_FLAGS))
$(call tidy,$(BULKCC_SOURCES) $(BULKCOMPARE_SOURCES))

build/share/openbulk/toolchain.cmake: sw-compiler/toolchain.cmake
	$(Q)install -D -m 644 $< $@

build/bin/bulkcc: $(BULKCC_SOURCES:%.c=build/obj/%.o)
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(LDFLAGS) $^ $(BULKCC_LIBS) -o $@

build/bin/bulkcompare: $(patsubst %.c,build/obj/%.o,$(BULKCOMPARE_SOURCES) \
                                                    $(wildcard sw-compiler/support/*.c))
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(LDFLAGS) $^ -ljansson -o $@
