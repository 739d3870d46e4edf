# bulkcc: every sw-compiler/*/*.c, on LLVM's C API.

LLVM_CONFIG ?= llvm-config-19
TARGET_LD ?= riscv64-unknown-elf-ld
BULKCC_SOURCES := $(wildcard sw-compiler/*/*.c)

LLVM_INCLUDE := $(shell $(LLVM_CONFIG) --includedir 2>/dev/null)
BULKCC_FLAGS := -Isw-compiler -Ifw -isystem $(LLVM_INCLUDE) \
                -DBULKCC_CLANG='"$(CLANG)"' -DBULKCC_LD='"$(TARGET_LD)"'
BULKCC_LIBS = $(shell $(LLVM_CONFIG) --ldflags --libs) -lelf -ljansson

tools: build/bin/bulkcc
$(call host_flags,sw-compiler/%,$(BULKCC_FLAGS))
$(call tidy,$(BULKCC_SOURCES))

build/bin/bulkcc: $(BULKCC_SOURCES:%.c=build/obj/%.o)
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(LDFLAGS) $^ $(BULKCC_LIBS) -o $@
