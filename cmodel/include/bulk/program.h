// A program to run: a checked RV32 ELF executable, with its symbols and source lines; or a Linux
// kernel's flat Image.
#ifndef BULK_PROGRAM_H
#define BULK_PROGRAM_H

#include <bulk/error.h>
#include <bulk/machine.h>
#include <bulk/memory.h>

#include <stddef.h>

enum {
    BULK_MAX_ELF_BYTES = 256 << 20,
    BULK_MAX_SEGMENTS = 256,
};

// The cure for a program that was built for a RISC-V with other instructions.
#define BULK_BASE_ISA_FLAGS "-march=rv32ima -mabi=ilp32 (and for gcc, -misa-spec=2.2)"
#define BULK_HOW_TO_REBUILD                                                                        \
    "build it with bulkcc, or build it and its libraries with " BULK_BASE_ISA_FLAGS
#define BULK_HOW_TO_RUN_FLOATING_POINT                                                             \
    "bulksim --set fpu=on runs it, or build it and its libraries with " BULK_BASE_ISA_FLAGS

struct bulk_segment {
    uint32_t address;
    uint32_t size;      // in memory
    uint32_t data_size; // the rest is zeros
    const uint8_t *data;
};

struct bulk_symbol {
    const char *name;
    uint32_t address, size;
    bool is_code;
};

struct bulk_program {
    uint32_t entry;
    uint32_t orderings;        // a bit for each BULK_ORDERING_* that it may run on
    uint32_t tohost, fromhost; // 0 without such a symbol
    uint64_t hash;             // of the entry and the segments, so stripping does not change it
    size_t segment_count;
    struct bulk_segment segments[BULK_MAX_SEGMENTS];
    size_t symbol_count;
    struct bulk_symbol *symbols; // by address

    void *image;
    struct Elf *elf;
    struct Dwarf *dwarf;
    bool needs_fpu; // its calling convention uses the f registers
    bool is_kernel;
    void *initrd; // the bytes of its last segment, or NULL
};

struct bulk_program *bulk_program_open(const char *path, struct bulk_error *error);
struct bulk_program *bulk_program_parse(const void *data, size_t size, struct bulk_error *error);
void bulk_program_free(struct bulk_program *program);

// Puts a kernel's initial RAM disk after it. That changes its hash.
bool bulk_program_add_initrd(struct bulk_program *program, const char *path,
                             struct bulk_error *error);

// As bulk_machine_devicetree(). A kernel also gets its RAM disk, a way to power off, and the
// arguments after the first as its command line. `program` may be NULL.
void *bulk_program_devicetree(const struct bulk_program *program,
                              const struct bulk_machine *machine, const struct bulk_boot *boot,
                              size_t *size, struct bulk_error *error);

// Checks that the machine has the ordering and the FPU that the program needs, and RAM where it
// lies.
bool bulk_program_fits(const struct bulk_program *program, const struct bulk_machine *machine,
                       struct bulk_error *error);

// The address just past the highest segment.
uint64_t bulk_program_end(const struct bulk_program *program);

// Copies a program that fits into memory that is all zeros.
void bulk_program_load(const struct bulk_program *program, struct bulk_memory *memory);

// Whether the name of any section begins with `prefix`. `program` may be NULL.
bool bulk_program_has_section(const struct bulk_program *program, const char *prefix);

// These return NULL if there is none. `program` may be NULL.
const struct bulk_symbol *bulk_program_find(const struct bulk_program *program, const char *name);
const struct bulk_symbol *bulk_program_symbol_at(const struct bulk_program *program,
                                                 uint32_t address);
const char *bulk_program_line(const struct bulk_program *program, uint32_t pc, int *line);

// Text for messages, such as "0x80000124 (main+0x14, prog.c:7)". Control characters become ?.
struct bulk_place {
    char text[320];
};
struct bulk_place bulk_program_place(const struct bulk_program *program, uint32_t address);

struct bulk_frame {
    const char *function, *file; // either is NULL if the ELF does not say
    int line;
};

// The source of an instruction, and then of each call that was inlined to put it there. Returns how
// many frames it has filled in: at least one, and at most `capacity`.
size_t bulk_program_frames(const struct bulk_program *program, uint32_t pc,
                           struct bulk_frame *frames, size_t capacity);

// The part of a static variable that holds `size` bytes at an address, as in "table[3].count", or
// "table+28" without debugging information. With a size of 0 it is the largest part that starts
// there, or the first element of an array. The text is empty if no variable is there.
struct bulk_place bulk_program_variable(const struct bulk_program *program, uint32_t address,
                                        uint32_t size);

#endif
