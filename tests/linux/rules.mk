# `make linux`: Debian's kernel, unpatched, with the init of this folder. docs/linux.md describes the
# variables.

LINUX := build/linux
LINUX_ARCHIVE ?= /usr/src/linux-source-6.12.tar.xz
LINUX_CONFIG ?= tests/linux/kernel.config
LINUX_OPTIONS ?= --engine model --check

# The kernel prints who built it, and when. With those fixed, every build boots in the same cycles.
# Clang would warn in every file about the I/O ports that a kernel without an MMU lacks.
KBUILD = $(MAKE) -s -C $(LINUX)/source ARCH=riscv LLVM=-19 HOSTCC=$(CC) KBUILD_BUILD_VERSION=1 \
         KBUILD_BUILD_USER=openbulk KBUILD_BUILD_HOST=openbulk KBUILD_BUILD_TIMESTAMP=1970-01-01 \
         KCFLAGS=-Wno-null-pointer-arithmetic

.PHONY: run-linux
run-linux: tools $(LINUX)/Image $(LINUX)/initrd.cpio
	build/bin/bulksim $(LINUX_OPTIONS) --initrd $(LINUX)/initrd.cpio $(LINUX)/Image \
	    $(if $(CONSOLE),-- console,</dev/null)

$(LINUX)/unpacked: $(LINUX_ARCHIVE)
	$(call say,UNPACK,$<)
	$(Q)rm -rf $(LINUX)/source && mkdir -p $(LINUX)/source
	$(Q)tar -xf $< -C $(LINUX)/source --strip-components=1
	@touch $@

# Another LINUX_CONFIG may well be older than the kernel, so its contents decide.
.PHONY: linux-config
$(LINUX)/wanted.config: linux-config
	@mkdir -p $(@D)
	$(Q)cmp -s $(LINUX_CONFIG) $@ || cp $(LINUX_CONFIG) $@

# This make's variables, such as CC and CFLAGS, are not meant for the kernel's.
$(LINUX)/Image: MAKEOVERRIDES :=
$(LINUX)/Image: $(LINUX)/unpacked $(LINUX)/wanted.config
	$(call say,KERNEL,$@ (some minutes))
	$(Q)+$(KBUILD) KCONFIG_ALLCONFIG=../wanted.config allnoconfig
	$(Q)+$(KBUILD) Image
	$(Q)cp $(LINUX)/source/arch/riscv/boot/Image $@

INIT_SOURCES := $(wildcard tests/linux/*.c)
INIT_FLAGS := --target=riscv32-unknown-linux -march=rv32ima -mabi=ilp32 -std=c11 -ffreestanding \
              -nostdlibinc -idirafter fw/include -Ibuild/include

# Without an MMU a program lands wherever there is room, so it must be position-independent.
$(LINUX)/init: $(INIT_SOURCES) $(wildcard tests/linux/*.h) fw/include/bulk/chunk.h $(SPEC_HEADERS)
	$(call say,CC,$@)
	@mkdir -p $(@D)
	$(Q)$(CLANG) $(INIT_FLAGS) $(WARNINGS) -O2 -fPIE -static-pie -nostdlib -fuse-ld=lld \
	    -Wl,--entry=enter,-z,stack-size=16384 $(INIT_SOURCES) -o $@

$(LINUX)/initrd.cpio: $(LINUX)/init | $(LINUX)/Image
	$(Q)echo 'file /init $< 755 0 0' | $(LINUX)/source/usr/gen_init_cpio -t 0 - >$@

$(INIT_SOURCES:%=build/tidy/%.ok): HOST_FLAGS = $(INIT_FLAGS)
$(call tidy,$(INIT_SOURCES))
