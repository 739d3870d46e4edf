// The header is that of the kernel's Documentation/arch/riscv/boot-image-header.rst.
#include "kernel.h"

#include <bulk/system.h>

#include <inttypes.h>

struct header {
    uint32_t code[2];
    uint64_t text_offset, image_size, flags;
    uint32_t version, reserved[5];
    char magic[4];
    uint32_t pe_offset;
};

enum {
    INITRD_ALIGNMENT = 1 << 20,
    UNCOMPRESSED_BITS = 3, // both are set in the first word of any other instruction
};

#define HOW_TO_CONFIGURE                                                                           \
    "build it for RV32 with MMU, RISCV_ISA_C and EFI off and RISCV_M_MODE on, as `make linux` "    \
    "does"

bool bulk_is_kernel_image(const uint8_t *image, size_t size)
{
    return size >= sizeof(struct header) &&
           memcmp(image + offsetof(struct header, magic), "RSC\5", 4) == 0;
}

bool bulk_kernel_parse(struct bulk_program *program, size_t size, struct bulk_error *error)
{
    struct header header;
    memcpy(&header, program->image, sizeof header);
    if (header.text_offset)
        return bulk_fail(error, "a kernel for supervisor mode; " HOW_TO_CONFIGURE);
    if (~header.code[0] & UNCOMPRESSED_BITS)
        return bulk_fail(error, "a kernel with compressed instructions; " HOW_TO_CONFIGURE);
    if (header.image_size < size || header.image_size > BULK_MAX_MEMORY_BYTES)
        return bulk_fail(error, "the kernel's header is damaged: it gives a size of %" PRIu64,
                         header.image_size);
    program->is_kernel = true;
    program->entry = BULK_RAM_BASE;
    program->segments[program->segment_count++] =
        (struct bulk_segment){BULK_RAM_BASE, header.image_size, size, program->image};
    return true;
}

bool bulk_program_add_initrd(struct bulk_program *program, const char *path,
                             struct bulk_error *error)
{
    if (!program->is_kernel || program->initrd)
        return bulk_fail(error, "only a Linux Image takes an initial RAM disk, and only one");
    size_t size;
    if (!(program->initrd = bulk_read_file(path, BULK_MAX_ELF_BYTES, &size, error)))
        return false;
    if (!size)
        return bulk_fail(error, "%s: the initial RAM disk is empty", path);
    uint32_t address = (bulk_program_end(program) / INITRD_ALIGNMENT + 1) * INITRD_ALIGNMENT;
    program->segments[program->segment_count++] =
        (struct bulk_segment){address, size, size, program->initrd};
    program->hash = bulk_hash(program->hash, program->initrd, size);
    return true;
}
