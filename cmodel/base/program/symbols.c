// Names for addresses: the symbol table through libelf, and source lines through libdw.
#include "symbols.h"

#include <bulk/system.h>

#include <ctype.h>
#include <elfutils/libdw.h>
#include <gelf.h>
#include <stdlib.h>

// Of the symbols at one address the largest sorts last, where the search finds it.
static int compare_symbols(const void *left, const void *right)
{
    const struct bulk_symbol *a = left, *b = right;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    if (a->size != b->size)
        return a->size < b->size ? -1 : 1;
    return (a->name > b->name) - (a->name < b->name);
}

// Mapping symbols ($x, $d) and the assembler's local labels mean nothing to a reader.
static bool names_a_place(const GElf_Sym *symbol, const char *name)
{
    unsigned type = GELF_ST_TYPE(symbol->st_info);
    return (type == STT_FUNC || type == STT_OBJECT || type == STT_NOTYPE) &&
           symbol->st_shndx != SHN_UNDEF && name && name[0] && name[0] != '$' &&
           strncmp(name, ".L", 2) != 0;
}

static void read_table(struct bulk_program *program, Elf_Data *table, size_t strings)
{
    size_t count = table->d_size / sizeof(Elf32_Sym);
    program->symbols = bulk_allocate(count, sizeof *program->symbols);
    GElf_Sym symbol;
    GElf_Shdr home;
    for (size_t i = 0; i < count && gelf_getsym(table, (int)i, &symbol); i++) {
        const char *name = elf_strptr(program->elf, strings, symbol.st_name);
        if (!names_a_place(&symbol, name))
            continue;
        program->symbols[program->symbol_count++] = (struct bulk_symbol){
            .name = name,
            .address = symbol.st_value,
            .size = symbol.st_size,
            .is_code = GELF_ST_TYPE(symbol.st_info) != STT_OBJECT &&
                       gelf_getshdr(elf_getscn(program->elf, symbol.st_shndx), &home) &&
                       home.sh_flags & SHF_EXECINSTR,
        };
    }
    qsort(program->symbols, program->symbol_count, sizeof *program->symbols, compare_symbols);
}

static uint32_t address_of(const struct bulk_program *program, const char *name)
{
    const struct bulk_symbol *symbol = bulk_program_find(program, name);
    return symbol ? symbol->address : 0;
}

void bulk_program_read_symbols(struct bulk_program *program)
{
    Elf_Scn *section = NULL;
    while (!program->symbols && (section = elf_nextscn(program->elf, section))) {
        GElf_Shdr header;
        Elf_Data *table;
        if (gelf_getshdr(section, &header) && header.sh_type == SHT_SYMTAB &&
            (table = elf_getdata(section, NULL)))
            read_table(program, table, header.sh_link);
    }
    program->tohost = address_of(program, "tohost");
    program->fromhost = address_of(program, "fromhost");
    program->dwarf = dwarf_begin_elf(program->elf, DWARF_C_READ, NULL);
}

const struct bulk_symbol *bulk_program_find(const struct bulk_program *program, const char *name)
{
    for (size_t i = 0; program && i < program->symbol_count; i++)
        if (!strcmp(program->symbols[i].name, name))
            return &program->symbols[i];
    return NULL;
}

// How many symbols start at or below the address.
static size_t count_up_to(const struct bulk_program *program, uint32_t address)
{
    size_t low = 0, high = program->symbol_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (program->symbols[middle].address <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool in_one_segment(const struct bulk_program *program, uint32_t first, uint32_t second)
{
    for (size_t i = 0; i < program->segment_count; i++) {
        const struct bulk_segment *segment = &program->segments[i];
        if (first - segment->address < segment->size && second - segment->address < segment->size)
            return true;
    }
    return false;
}

const struct bulk_symbol *bulk_program_symbol_at(const struct bulk_program *program,
                                                 uint32_t address)
{
    size_t count = program ? count_up_to(program, address) : 0;
    if (count == 0)
        return NULL;
    // A function or variable wins over the labels inside it.
    size_t sized = count;
    while (sized && program->symbols[sized - 1].size == 0)
        sized--;
    if (sized && address - program->symbols[sized - 1].address < program->symbols[sized - 1].size)
        return &program->symbols[sized - 1];
    // A label has no size, and reaches to the next symbol.
    const struct bulk_symbol *label = &program->symbols[count - 1];
    return label->size == 0 && in_one_segment(program, label->address, address) ? label : NULL;
}

// Searches the units one by one, because clang writes no .debug_aranges.
const char *bulk_program_line(const struct bulk_program *program, uint32_t pc, int *line)
{
    if (!program || !program->dwarf || pc < BULK_RAM_BASE)
        return NULL;
    Dwarf_CU *unit = NULL;
    Dwarf_Die root;
    while (dwarf_get_units(program->dwarf, unit, &unit, NULL, NULL, &root, NULL) == 0) {
        Dwarf_Line *row = dwarf_haspc(&root, pc) == 1 ? dwarf_getsrc_die(&root, pc) : NULL;
        if (row && dwarf_lineno(row, line) == 0 && *line > 0)
            return dwarf_linesrc(row, NULL, NULL);
    }
    return NULL;
}

struct bulk_place bulk_program_place(const struct bulk_program *program, uint32_t address)
{
    struct bulk_place place;
    const struct bulk_symbol *symbol = bulk_program_symbol_at(program, address);
    if (!symbol) {
        snprintf(place.text, sizeof place.text, "0x%08x", address);
        return place;
    }
    char offset[16] = "", source[128] = "";
    if (address != symbol->address)
        snprintf(offset, sizeof offset, "+0x%x", address - symbol->address);
    int line;
    const char *file = symbol->is_code ? bulk_program_line(program, address, &line) : NULL;
    if (file)
        snprintf(source, sizeof source, ", %.100s:%d", basename(file), line);
    snprintf(place.text, sizeof place.text, "0x%08x (%.120s%s%s)", address, symbol->name, offset,
             source);
    for (char *c = place.text; *c; c++)
        *c = iscntrl((unsigned char)*c) ? '?' : *c;
    return place;
}
