// A Linux kernel's flat Image, which the ELF reader hands on.
#ifndef BULK_KERNEL_H
#define BULK_KERNEL_H

#include <bulk/program.h>

bool bulk_is_kernel_image(const uint8_t *image, size_t size);
// Fills in all of the program but its hash.
bool bulk_kernel_parse(struct bulk_program *program, size_t size, struct bulk_error *error);

#endif
