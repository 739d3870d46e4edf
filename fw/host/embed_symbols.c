// embed-symbols prog.elf: copies the names of a linked program's functions into its own image,
// so that a trap report can name the function on any machine, a board or QEMU included.
//
// The linker script ends the image with a segment that holds an empty table. The full table is
// appended to the file, and that segment and its section are pointed at it. No address changes.
//
// Since the script names its segments, ld gives none to a section that only --section-start places.
// Those segments are added here too.
#include "kernel/symbols.h"

#include <err.h>
#include <fcntl.h>
#include <libelf.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct program {
    const char *path;
    int file;
    Elf *elf;
    const Elf32_Ehdr *header;
};

static Elf_Scn *find_section(const struct program *program, const char *wanted)
{
    for (Elf_Scn *section = NULL; (section = elf_nextscn(program->elf, section));) {
        const Elf32_Shdr *header = elf32_getshdr(section);
        const char *name =
            header ? elf_strptr(program->elf, program->header->e_shstrndx, header->sh_name) : NULL;
        if (name && strcmp(name, wanted) == 0)
            return section;
    }
    return NULL;
}

// NULL unless the symbol is a function.
static const char *function_name(const struct program *program, Elf_Scn *symtab,
                                 const Elf32_Sym *symbol)
{
    if (ELF32_ST_TYPE(symbol->st_info) != STT_FUNC || symbol->st_size == 0)
        return NULL;
    return elf_strptr(program->elf, elf32_getshdr(symtab)->sh_link, symbol->st_name);
}

static struct bulk_symbols *build_table(const struct program *program, Elf_Scn *symtab)
{
    static const Elf_Data no_symbols;
    const Elf_Data *data = symtab ? elf_getdata(symtab, NULL) : &no_symbols;
    if (!data)
        errx(1, "%s: %s", program->path, elf_errmsg(-1));
    const Elf32_Sym *first = data->d_buf, *end = first + data->d_size / sizeof *first;

    size_t count = 0, text = 0;
    for (const Elf32_Sym *symbol = first; symbol < end; symbol++) {
        const char *name = function_name(program, symtab, symbol);
        count += name != NULL;
        text += name ? strlen(name) + 1 : 0;
    }

    size_t bytes = sizeof(struct bulk_symbols) + count * sizeof(struct bulk_symbol);
    struct bulk_symbols *table = calloc(1, bytes + text);
    if (!table)
        errx(1, "out of memory");
    for (const Elf32_Sym *symbol = first; symbol < end; symbol++) {
        const char *name = function_name(program, symtab, symbol);
        if (!name)
            continue;
        table->entries[table->count++] =
            (struct bulk_symbol){symbol->st_value, symbol->st_size, bytes};
        bytes = stpcpy((char *)table + bytes, name) + 1 - (char *)table;
    }
    table->bytes = bytes;
    return table;
}

static void write_at(const struct program *program, off_t offset, const void *data, size_t size)
{
    if (pwrite(program->file, data, size, offset) != (ssize_t)size)
        err(1, "cannot write %s", program->path);
}

static size_t find_segment(const struct program *program, Elf32_Addr address)
{
    const Elf32_Phdr *segments = elf32_getphdr(program->elf);
    for (size_t i = 0; segments && i < program->header->e_phnum; i++)
        if (segments[i].p_type == PT_LOAD && segments[i].p_vaddr == address)
            return i;
    errx(1, "%s: no segment starts with " BULK_SYMBOLS_SECTION, program->path);
}

static void replace_table(const struct program *program, Elf_Scn *empty,
                          const struct bulk_symbols *table)
{
    Elf32_Shdr section = *elf32_getshdr(empty);
    size_t index = find_segment(program, section.sh_addr);
    Elf32_Phdr segment = elf32_getphdr(program->elf)[index];

    off_t end = lseek(program->file, 0, SEEK_END);
    segment.p_align = sizeof(uint32_t);
    segment.p_offset = section.sh_offset = (end + section.sh_addralign) & -section.sh_addralign;
    segment.p_filesz = segment.p_memsz = section.sh_size = table->bytes;
    write_at(program, segment.p_offset, table, table->bytes);
    write_at(program, program->header->e_phoff + index * sizeof segment, &segment, sizeof segment);
    write_at(program, program->header->e_shoff + elf_ndxscn(empty) * sizeof section, &section,
             sizeof section);
}

static bool is_in_segment(const Elf32_Phdr *segments, size_t count, const Elf32_Shdr *section)
{
    for (size_t i = 0; i < count; i++)
        if (segments[i].p_type == PT_LOAD &&
            section->sh_addr - segments[i].p_vaddr < segments[i].p_memsz)
            return true;
    return false;
}

static Elf32_Phdr segment_for(const Elf32_Shdr *section)
{
    return (Elf32_Phdr){
        .p_type = PT_LOAD,
        .p_offset = section->sh_offset,
        .p_vaddr = section->sh_addr,
        .p_paddr = section->sh_addr,
        .p_filesz = section->sh_type == SHT_NOBITS ? 0 : section->sh_size,
        .p_memsz = section->sh_size,
        .p_flags = PF_R | (section->sh_flags & SHF_WRITE ? PF_W : 0) |
                   (section->sh_flags & SHF_EXECINSTR ? PF_X : 0),
        .p_align = 1,
    };
}

// The longer table of segments goes to the end of the file, where there is room for it. The old one
// is read from the file, since libelf's copy is from before replace_table().
static void load_placed_sections(const struct program *program, Elf32_Addr image_end)
{
    Elf32_Ehdr header = *program->header;
    Elf32_Phdr *segments = calloc(header.e_phnum + header.e_shnum, sizeof *segments);
    size_t bytes = header.e_phnum * sizeof *segments;
    if (!segments || pread(program->file, segments, bytes, header.e_phoff) != (ssize_t)bytes)
        err(1, "cannot read %s", program->path);
    struct bulk_placed placed = {0};
    for (Elf_Scn *next = NULL; (next = elf_nextscn(program->elf, next));) {
        const Elf32_Shdr *section = elf32_getshdr(next);
        if ((section->sh_flags & (SHF_ALLOC | SHF_TLS)) != SHF_ALLOC || !section->sh_size ||
            is_in_segment(segments, header.e_phnum, section))
            continue;
        segments[header.e_phnum++] = segment_for(section);
        if (section->sh_addr >= image_end && (!placed.start || section->sh_addr < placed.start))
            placed.start = section->sh_addr;
        if (section->sh_addr >= image_end && section->sh_addr + section->sh_size > placed.end)
            placed.end = section->sh_addr + section->sh_size;
    }
    Elf_Scn *record = find_section(program, BULK_PLACED_SECTION);
    if (record)
        write_at(program, elf32_getshdr(record)->sh_offset, &placed, sizeof placed);
    if (header.e_phnum > program->header->e_phnum) {
        header.e_phoff = (lseek(program->file, 0, SEEK_END) + sizeof(uint32_t)) & -sizeof(uint32_t);
        write_at(program, header.e_phoff, segments, header.e_phnum * sizeof *segments);
        write_at(program, 0, &header, sizeof header);
    }
    free(segments);
}

int main(int argc, char **argv)
{
    if (argc != 2)
        errx(1, "usage: embed-symbols prog.elf");
    struct program program = {.path = argv[1], .file = open(argv[1], O_RDWR)};
    if (program.file < 0)
        err(1, "cannot open %s", program.path);
    elf_version(EV_CURRENT);
    program.elf = elf_begin(program.file, ELF_C_READ, NULL);
    program.header = elf32_getehdr(program.elf);
    if (!program.header)
        errx(1, "%s is not a 32-bit ELF file", program.path);

    // A stripped program, or one with a linker script of its own, goes without names.
    Elf_Scn *symtab = find_section(&program, ".symtab");
    Elf_Scn *empty = find_section(&program, BULK_SYMBOLS_SECTION);
    if (empty) {
        struct bulk_symbols *table = build_table(&program, symtab);
        replace_table(&program, empty, table);
        free(table);
        load_placed_sections(&program, elf32_getshdr(empty)->sh_addr);
    }
    elf_end(program.elf);
    if (close(program.file) != 0)
        err(1, "cannot write %s", program.path);
    return 0;
}
