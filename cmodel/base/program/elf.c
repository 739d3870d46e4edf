// Reads an ELF executable with libelf, and refuses what the machine cannot run, with the reason.
#include "kernel.h"
#include "symbols.h"

#include <bulk/spec/isa.h>
#include <bulk/system.h>

#include <elfutils/libdw.h>
#include <gelf.h>
#include <inttypes.h>
#include <stdlib.h>

enum {
    ANY_ORDERING = 1 << BULK_ORDERING_BULK | 1 << BULK_ORDERING_SC | 1 << BULK_ORDERING_RC,
    MEBIBYTE = 1 << 20,
    SPARE_MEBIBYTES = 16, // beyond a program's segments, for its heap and stacks
};

static bool cut_short(struct bulk_error *error, const char *part, uint64_t end, size_t size)
{
    return bulk_fail(error, "the file is cut short: %s needs %" PRIu64 " bytes, and it has %zu",
                     part, end, size);
}

// libelf gives one vague error for all of these, so look first.
static bool check_identity(const uint8_t *image, size_t size, struct bulk_error *error)
{
    if (size == 0)
        return bulk_fail(error, "the file is empty, not an ELF executable");
    if (memcmp(image, ELFMAG, size < SELFMAG ? size : SELFMAG) != 0)
        return bulk_fail(error, "not an ELF executable; bulkcc makes one from C sources");
    if (size < sizeof(Elf32_Ehdr))
        return cut_short(error, "the ELF header", sizeof(Elf32_Ehdr), size);
    if (image[EI_CLASS] == ELFCLASS64)
        return bulk_fail(
            error, "a 64-bit ELF; the machine is 32-bit RISC-V (RV32IMA): " BULK_HOW_TO_REBUILD);
    if (image[EI_DATA] == ELFDATA2MSB)
        return bulk_fail(error, "a big-endian ELF; the machine is little-endian RISC-V");
    if (image[EI_CLASS] != ELFCLASS32 || image[EI_DATA] != ELFDATA2LSB)
        return bulk_fail(error, "the ELF header is damaged");
    return true;
}

static bool check_header(const Elf32_Ehdr *header, size_t size, struct bulk_error *error)
{
    if (header->e_machine != EM_RISCV)
        return bulk_fail(error, "not a RISC-V ELF (its machine type is %u); build it with bulkcc",
                         header->e_machine);
    if (header->e_type != ET_EXEC)
        return bulk_fail(
            error,
            "%s, not a statically linked executable; link it with bulkcc, or with -static -no-pie",
            header->e_type == ET_REL   ? "an object file"
            : header->e_type == ET_DYN ? "a shared or position-independent object"
                                       : "another kind of ELF");
    if ((header->e_flags & EF_RISCV_FLOAT_ABI) == EF_RISCV_FLOAT_ABI_QUAD)
        return bulk_fail(error, "built for quad-precision floating-point hardware, which the "
                                "machine lacks; " BULK_HOW_TO_REBUILD);
    if (header->e_phnum > BULK_MAX_SEGMENTS)
        return bulk_fail(error, "%u segments; the limit is %d", header->e_phnum, BULK_MAX_SEGMENTS);
    uint64_t segments_end = header->e_phoff + (uint64_t)header->e_phnum * sizeof(Elf32_Phdr);
    uint64_t sections_end = header->e_shoff + (uint64_t)header->e_shnum * sizeof(Elf32_Shdr);
    if (segments_end > size)
        return cut_short(error, "the segment table", segments_end, size);
    if (sections_end > size)
        return cut_short(error, "the section table", sections_end, size);
    return true;
}

// With -Ttext, linkers map the file's own headers just below the first section, and so below RAM.
// Returns how many bytes at the start of the segment are only such padding.
static uint32_t header_padding(Elf *elf, const GElf_Phdr *segment)
{
    if (segment->p_offset != 0 || segment->p_paddr >= BULK_RAM_BASE)
        return 0;
    uint64_t padding = segment->p_filesz;
    size_t sections = 0;
    GElf_Shdr header;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section)); sections++)
        if (gelf_getshdr(section, &header) && header.sh_flags & SHF_ALLOC && header.sh_size &&
            header.sh_type != SHT_NOTE && header.sh_addr - segment->p_vaddr < padding)
            padding = header.sh_addr - segment->p_vaddr;
    return sections ? padding : 0;
}

static bool read_segments(struct bulk_program *program, size_t count, size_t size,
                          struct bulk_error *error)
{
    for (size_t i = 0; i < count; i++) {
        GElf_Phdr header;
        if (!gelf_getphdr(program->elf, (int)i, &header))
            return bulk_fail(error, "the segment table is damaged: %s", elf_errmsg(-1));
        if (header.p_type == PT_INTERP)
            return bulk_fail(
                error,
                "dynamically linked; the machine has no operating system, so build it with bulkcc");
        if (header.p_type != PT_LOAD)
            continue;
        if (header.p_filesz > header.p_memsz)
            return bulk_fail(error, "segment %zu is damaged: it holds more than its size", i);
        if (header.p_filesz && header.p_offset + header.p_filesz > size)
            return cut_short(error, "a segment", header.p_offset + header.p_filesz, size);
        uint32_t skipped = header_padding(program->elf, &header);
        if (header.p_memsz == skipped)
            continue;
        program->segments[program->segment_count++] = (struct bulk_segment){
            .address = header.p_paddr + skipped,
            .size = header.p_memsz - skipped,
            .data_size = header.p_filesz - skipped,
            .data = (uint8_t *)program->image + (header.p_filesz ? header.p_offset + skipped : 0),
        };
    }
    return program->segment_count || bulk_fail(error, "the ELF has no segment to load");
}

static bool read_notes(struct bulk_program *program, Elf_Data *notes, struct bulk_error *error)
{
    static const char owner[] = "OpenBulk";
    GElf_Nhdr note;
    size_t name, body;
    for (size_t next = 0; (next = gelf_getnote(notes, next, &note, &name, &body));) {
        const char *bytes = notes->d_buf;
        if (note.n_type != BULK_NOTE_ORDERING || note.n_namesz != sizeof owner ||
            memcmp(bytes + name, owner, sizeof owner) != 0)
            continue;
        uint32_t words[2];
        if (note.n_descsz < sizeof words)
            return bulk_fail(error, "its ordering note is damaged");
        memcpy(words, bytes + body, sizeof words);
        if (words[0] != BULK_NOTE_VERSION)
            return bulk_fail(error, "its ordering note has version %u; this release reads %d",
                             words[0], BULK_NOTE_VERSION);
        program->orderings &= words[1];
    }
    return true;
}

static bool read_ordering(struct bulk_program *program, struct bulk_error *error)
{
    program->orderings = ANY_ORDERING;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(program->elf, section));) {
        GElf_Shdr header;
        if (!gelf_getshdr(section, &header) || header.sh_type != SHT_NOTE)
            continue;
        Elf_Data *notes = elf_getdata(section, NULL);
        if (!notes)
            return bulk_fail(error, "a note section is damaged: %s", elf_errmsg(-1));
        if (!read_notes(program, notes, error))
            return false;
    }
    return true;
}

static uint64_t hash_contents(const struct bulk_program *program)
{
    uint64_t hash = bulk_hash(BULK_HASH_START, &program->entry, sizeof program->entry);
    for (size_t i = 0; i < program->segment_count; i++) {
        const struct bulk_segment *segment = &program->segments[i];
        hash = bulk_hash(hash, &segment->address, sizeof segment->address);
        hash = bulk_hash(hash, segment->data, segment->data_size);
    }
    return hash;
}

// Overlapping segments could otherwise make a small file cost gigabytes of work.
static bool check_total(const struct bulk_program *program, size_t size, struct bulk_error *error)
{
    uint64_t total = 0;
    for (size_t i = 0; i < program->segment_count; i++)
        total += program->segments[i].data_size;
    return total <= 2 * (uint64_t)size || bulk_fail(error, "its segments overlap in the file");
}

// The header's flag is also set by a few compressed instructions under `.option rvc`, with which a
// program may test that they trap. Then the ISA in its attributes does not have C.
static bool is_compressed(Elf *elf, const Elf32_Ehdr *header)
{
    if (!(header->e_flags & EF_RISCV_RVC))
        return false;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        GElf_Shdr entry;
        const Elf_Data *data =
            gelf_getshdr(section, &entry) && entry.sh_type == SHT_RISCV_ATTRIBUTES
                ? elf_rawdata(section, NULL)
                : NULL;
        if (data && data->d_buf && memmem(data->d_buf, data->d_size, "rv32", 4))
            return memmem(data->d_buf, data->d_size, "_c2", 3) ||
                   memmem(data->d_buf, data->d_size, "_zca", 4);
    }
    return true;
}

static bool parse(struct bulk_program *program, size_t size, struct bulk_error *error)
{
    if (bulk_is_kernel_image(program->image, size) &&
        memcmp(program->image, ELFMAG, SELFMAG) != 0) {
        if (!bulk_kernel_parse(program, size, error))
            return false;
        program->orderings = ANY_ORDERING;
        program->hash = hash_contents(program);
        return true;
    }
    if (!check_identity(program->image, size, error))
        return false;
    Elf32_Ehdr header;
    memcpy(&header, program->image, sizeof header);
    if (!check_header(&header, size, error))
        return false;
    elf_version(EV_CURRENT);
    program->elf = elf_memory(program->image, size);
    if (!program->elf || elf_kind(program->elf) != ELF_K_ELF)
        return bulk_fail(error, "the ELF header is damaged");
    if (is_compressed(program->elf, &header))
        return bulk_fail(
            error,
            "built with compressed instructions, which the machine lacks; " BULK_HOW_TO_REBUILD);
    if (!read_segments(program, header.e_phnum, size, error) ||
        !check_total(program, size, error) || !read_ordering(program, error))
        return false;
    program->entry = header.e_entry;
    program->needs_fpu = header.e_flags & EF_RISCV_FLOAT_ABI;
    program->hash = hash_contents(program);
    bulk_program_read_symbols(program);
    return true;
}

static struct bulk_program *adopt_image(void *image, size_t size, struct bulk_error *error)
{
    struct bulk_program *program = bulk_allocate(1, sizeof *program);
    program->image = image;
    if (parse(program, size, error))
        return program;
    bulk_program_free(program);
    return NULL;
}

struct bulk_program *bulk_program_parse(const void *data, size_t size, struct bulk_error *error)
{
    if (size > BULK_MAX_ELF_BYTES) {
        bulk_fail(error, "larger than the limit of %d bytes", BULK_MAX_ELF_BYTES);
        return NULL;
    }
    return adopt_image(memcpy(bulk_allocate(size, 1), data, size), size, error);
}

struct bulk_program *bulk_program_open(const char *path, struct bulk_error *error)
{
    size_t size;
    void *image = bulk_read_file(path, BULK_MAX_ELF_BYTES, &size, error);
    if (!image)
        return NULL;
    struct bulk_program *program = adopt_image(image, size, error);
    if (!program)
        bulk_fail(error, "%s: %s", path, error->message);
    return program;
}

void bulk_program_free(struct bulk_program *program)
{
    if (!program)
        return;
    dwarf_end(program->dwarf);
    elf_end(program->elf);
    free(program->symbols);
    free(program->image);
    free(program->initrd);
    free(program);
}

static bool refuse_ordering(const struct bulk_program *program, const struct bulk_machine *machine,
                            struct bulk_error *error)
{
    char needed[32] = "";
    for (unsigned ordering = 0; bulk_ordering_name(ordering); ordering++)
        if (program->orderings >> ordering & 1)
            snprintf(needed + strlen(needed), sizeof needed - strlen(needed), "%s%s",
                     needed[0] ? " or " : "", bulk_ordering_name(ordering));
    bulk_fail(error,
              "compiled for the ordering %s, but the machine's is %s; "
              "bulkcc --sc=fences makes a program that runs on any",
              needed[0] ? needed : "of a later release", bulk_ordering_name(machine->ordering));
    if (needed[0])
        bulk_fail(error, "%s, and bulksim --ordering %.*s runs this one", error->message,
                  (int)strcspn(needed, " "), needed);
    return false;
}

// Adds a cure to the error: more RAM if the largest machine would do, or else other addresses.
static bool refuse_addresses(const struct bulk_program *program, bool is_below_ram,
                             struct bulk_error *error)
{
    uint64_t mebibytes = (bulk_program_end(program) - BULK_RAM_BASE) / MEBIBYTE + SPARE_MEBIBYTES;
    if (!is_below_ram && mebibytes * MEBIBYTE <= BULK_MAX_MEMORY_BYTES)
        return bulk_fail(error, "%s; bulksim --set memory-size=%" PRIu64 "M gives it room",
                         error->message, mebibytes);
    return bulk_fail(error,
                     "%s; link it there, with -Wl,-Ttext=0x%08x or, for picolibc's script, "
                     "-Wl,--defsym=__flash=0x%08x,--defsym=__ram=0x%08x",
                     error->message, BULK_RAM_BASE, BULK_RAM_BASE, BULK_RAM_BASE + 4 * MEBIBYTE);
}

bool bulk_program_fits(const struct bulk_program *program, const struct bulk_machine *machine,
                       struct bulk_error *error)
{
    if (!(program->orderings >> machine->ordering & 1))
        return refuse_ordering(program, machine, error);
    if (program->needs_fpu && !machine->fpu)
        return bulk_fail(error, "built for floating-point hardware, which this machine "
                                "lacks; " BULK_HOW_TO_RUN_FLOATING_POINT);
    if (program->is_kernel && !machine->user_mode)
        return bulk_fail(error, "a kernel needs a machine with user-mode=on");
    uint64_t ram_end = (uint64_t)BULK_RAM_BASE + machine->memory_size;
    bool holds_entry = false;
    for (size_t i = 0; i < program->segment_count; i++) {
        const struct bulk_segment *segment = &program->segments[i];
        uint64_t end = (uint64_t)segment->address + segment->size;
        if (segment->address < BULK_RAM_BASE || end > ram_end) {
            bulk_fail(error,
                      "the segment at 0x%08x-0x%08" PRIx64
                      " lies outside RAM, which is 0x%08x-0x%08" PRIx64,
                      segment->address, end - 1, BULK_RAM_BASE, ram_end - 1);
            return refuse_addresses(program, segment->address < BULK_RAM_BASE, error);
        }
        if (segment->data_size &&
            segment->address + segment->data_size > bulk_machine_devicetree_address(machine)) {
            bulk_fail(error,
                      "the segment at 0x%08x reaches into the last 64 KiB of RAM, which "
                      "hold the devicetree",
                      segment->address);
            return refuse_addresses(program, false, error);
        }
        holds_entry |= program->entry - segment->address < segment->size;
    }
    if (!holds_entry || program->entry % 4)
        return bulk_fail(error, "the entry point 0x%08x is %s", program->entry,
                         holds_entry ? "misaligned" : "outside the program's segments");
    return true;
}

bool bulk_program_has_section(const struct bulk_program *program, const char *prefix)
{
    size_t names;
    if (!program || !program->elf || elf_getshdrstrndx(program->elf, &names))
        return false;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(program->elf, section));) {
        GElf_Shdr header;
        const char *name =
            gelf_getshdr(section, &header) ? elf_strptr(program->elf, names, header.sh_name) : NULL;
        if (name && !strncmp(name, prefix, strlen(prefix)))
            return true;
    }
    return false;
}

uint64_t bulk_program_end(const struct bulk_program *program)
{
    uint64_t highest = 0;
    for (size_t i = 0; i < program->segment_count; i++) {
        uint64_t end = (uint64_t)program->segments[i].address + program->segments[i].size;
        highest = end > highest ? end : highest;
    }
    return highest;
}

void bulk_program_load(const struct bulk_program *program, struct bulk_memory *memory)
{
    for (size_t i = 0; i < program->segment_count; i++) {
        const struct bulk_segment *segment = &program->segments[i];
        bulk_memory_write(memory, segment->address, segment->data, segment->data_size);
    }
}
