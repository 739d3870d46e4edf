// An archive's index is never used: plain `ar` leaves bitcode members out of it.
#include "driver/objects.h"

#include "ir/target.h"
#include "support/map.h"

#include <ar.h>
#include <gelf.h>

#define BITCODE_MAGIC "BC\xc0\xde"
#define THIN_MAGIC    "!<thin>\n"

static bool starts_with(struct bytes bytes, const char *magic)
{
    return bytes.size >= strlen(magic) && memcmp(bytes.data, magic, strlen(magic)) == 0;
}

struct unit *unit_of_module(LLVMModuleRef module, const char *name)
{
    struct unit *unit = NEW(struct unit);
    *unit = (struct unit){.name = name, .module = module};
    value_list symbols = ir_symbols(module);
    FOR_EACH (symbol, symbols) {
        LLVMLinkage linkage = LLVMGetLinkage(symbol);
        if (ir_is_local_symbol(symbol) || after_prefix(ir_name(symbol), "llvm."))
            continue;
        // A C99 inline definition leaves the real one to another file.
        bool is_inline = linkage == LLVMAvailableExternallyLinkage;
        PUSH(unit->symbols,
             (struct symbol){intern(ir_name(symbol)), !LLVMIsDeclaration(symbol) && !is_inline,
                             linkage != LLVMExternalLinkage && !is_inline});
    }
    free(symbols.items);
    return unit;
}

static struct unit *unit_of_bitcode(const void *data, size_t size, const char *name)
{
    return unit_of_module(target_parse_bitcode(data, size, name), name);
}

static _Noreturn void damaged(const char *name)
{
    fatal("%s: damaged or cut-short object file", name);
}

static void read_symbol_table(struct unit *unit, Elf *elf, Elf_Data *table, size_t names)
{
    GElf_Sym symbol;
    for (int i = 0; gelf_getsym(table, i, &symbol); i++) {
        if (GELF_ST_BIND(symbol.st_info) == STB_LOCAL)
            continue;
        const char *name = elf_strptr(elf, names, symbol.st_name);
        if (!name)
            damaged(unit->name);
        bool weak = GELF_ST_BIND(symbol.st_info) == STB_WEAK || symbol.st_shndx == SHN_COMMON;
        PUSH(unit->symbols, (struct symbol){intern(name), symbol.st_shndx != SHN_UNDEF, weak});
    }
}

static void check_header(Elf *elf, const char *name)
{
    GElf_Ehdr header;
    if (!elf || !gelf_getehdr(elf, &header))
        damaged(name);
    if (header.e_machine != EM_RISCV || header.e_ident[EI_CLASS] != ELFCLASS32)
        fatal("%s was compiled for another machine, not for RV32", name);
    if (header.e_type != ET_REL)
        fatal("%s is a linked program, not an object file", name);
    if (header.e_flags & EF_RISCV_RVC)
        fatal("%s uses compressed instructions, which RV32IMA lacks", name);
}

static struct unit *unit_of_elf(Elf *elf, struct bytes bytes, const char *name)
{
    check_header(elf, name);
    size_t section_names;
    if (!elf_nextscn(elf, NULL) || elf_getshdrstrndx(elf, &section_names))
        damaged(name);
    struct unit *unit = NEW(struct unit);
    *unit = (struct unit){.name = name, .native = bytes};
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        GElf_Shdr header;
        if (!gelf_getshdr(section, &header))
            damaged(name);
        const char *title = elf_strptr(elf, section_names, header.sh_name);
        bool is_bitcode = title && equal(title, BITCODE_SECTION);
        if (!is_bitcode && header.sh_type != SHT_SYMTAB)
            continue;
        Elf_Data *data = elf_getdata(section, NULL);
        if (!data || !data->d_buf)
            damaged(name);
        if (is_bitcode)
            return unit_of_bitcode(data->d_buf, data->d_size, name);
        read_symbol_table(unit, elf, data, header.sh_link);
    }
    return unit;
}

// NULL if the bytes are no kind of object.
static struct unit *unit_of_bytes(Elf *elf, struct bytes bytes, const char *name)
{
    if (starts_with(bytes, BITCODE_MAGIC))
        return unit_of_bitcode(bytes.data, bytes.size, name);
    return starts_with(bytes, ELFMAG) ? unit_of_elf(elf, bytes, name) : NULL;
}

static void read_archive(Elf *archive, const char *path, size_t size, unit_list *units)
{
    size_t end = SARMAG;
    Elf *member;
    for (Elf_Cmd next = ELF_C_READ_MMAP; (member = elf_begin(-1, next, archive));) {
        const Elf_Arhdr *header = elf_getarhdr(member);
        if (!header)
            break;
        struct bytes bytes;
        bytes.data = elf_rawfile(member, &bytes.size);
        end = elf_getbase(member) + header->ar_size;
        struct unit *unit = NULL;
        if (bytes.data && end <= size)
            unit = unit_of_bytes(member, bytes, format("%s(%s)", path, header->ar_name));
        if (unit) {
            unit->optional = true;
            PUSH(*units, unit);
        }
        next = elf_next(member);
        elf_end(member);
    }
    // Members are padded to an even size.
    if (end != size && end + 1 != size)
        fatal("%s: damaged or cut-short archive", path);
}

void units_read(const char *path, unit_list *units)
{
    struct bytes bytes = file_read(path);
    if (starts_with(bytes, THIN_MAGIC))
        fatal("%s is a thin archive: make it without ar's T", path);
    elf_version(EV_CURRENT);
    Elf *elf = elf_memory(bytes.data, bytes.size);
    if (starts_with(bytes, ARMAG)) {
        read_archive(elf, path, bytes.size, units);
    } else {
        struct unit *unit = unit_of_bytes(elf, bytes, path);
        if (!unit)
            fatal("%s is not an object file or an archive; use -x c if it is C", path);
        PUSH(*units, unit);
    }
    elf_end(elf);
}
