# Bare-metal programs, built with GCC and without the firmware.

ISA_PROGRAMS := $(filter-out tests/isa/bare.c,$(wildcard tests/isa/*.c))
ISA_RUNTIME := $(addprefix tests/isa/,start.S bare.c)
BARE_CC = riscv64-unknown-elf-gcc -mabi=ilp32 -O1 -g $(WARNINGS) -ffreestanding -nostdlib -mno-relax \
          -Ibuild/include -T tests/isa/bare.ld -Wl,--no-warn-rwx-segments $(ISA_RUNTIME)

test-programs: $(ISA_PROGRAMS:%.c=build/%.elf)

build/tests/isa/%.elf: tests/isa/%.c $(ISA_RUNTIME) tests/isa/bare.h tests/isa/bare.ld $(SPEC_HEADERS)
	@mkdir -p $(@D)
	$(Q)$(BARE_CC) -march=rv32ima_zicsr_zifencei $< -o $@
