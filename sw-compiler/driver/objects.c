// The objects of release 0.1.0 are bare bitcode, and are read like those of object_writer.c.
#include "driver/objects.h"

#include "driver/archive.h"
#include "ir/target.h"

#include <gelf.h>

#define BITCODE_MAGIC "BC\xc0\xde"

static bool starts_with(struct bytes bytes, const char *magic)
{
    return bytes.size >= strlen(magic) && memcmp(bytes.data, magic, strlen(magic)) == 0;
}

static struct unit *index_definitions(struct unit *unit)
{
    for (unsigned i = 0; i < unit->symbols.count; i++)
        if (unit->symbols.items[i].defined)
            map_put(&unit->definitions, unit->symbols.items[i].name, &unit->symbols.items[i]);
    return unit;
}

// Adds what the assembly outside functions defines: each label that it also declares global. They
// count as weak, since the assembler will report a second definition itself.
static void add_assembly_symbols(struct unit *unit)
{
    size_t length;
    const char *text = LLVMGetModuleInlineAsm(unit->module, &length);
    for (const char *at = text; (at = strstr(at, ".glob"));) {
        at += strcspn(at, " \t");
        at += strspn(at, " \t");
        const char *name = intern(format("%.*s", (int)strcspn(at, " \t\n;,"), at));
        if (*name && strstr(text, format("%s:", name)))
            PUSH(unit->symbols,
                 (struct symbol){.name = name, .defined = true, .weak = true, .is_code = true});
    }
}

static const char *abi_of_module(LLVMModuleRef module)
{
    LLVMMetadataRef flag = LLVMGetModuleFlag(module, "target-abi", strlen("target-abi"));
    unsigned length = 0;
    const char *text =
        flag ? LLVMGetMDString(LLVMMetadataAsValue(LLVMGetGlobalContext(), flag), &length) : NULL;
    return text ? format("%.*s", (int)length, text) : NULL;
}

struct unit *unit_of_module(LLVMModuleRef module, const char *name)
{
    struct unit *unit = NEW(struct unit);
    *unit = (struct unit){.name = name, .module = module, .abi = abi_of_module(module)};
    add_assembly_symbols(unit);
    struct map in_assembly = {0};
    FOR_EACH (symbol, unit->symbols)
        map_add(&in_assembly, symbol.name);
    value_list symbols = ir_symbols(module);
    FOR_EACH (symbol, symbols) {
        LLVMLinkage linkage = LLVMGetLinkage(symbol);
        if (ir_is_local_symbol(symbol) || after_prefix(ir_name(symbol), "llvm.") ||
            map_get(&in_assembly, intern(ir_name(symbol))))
            continue;
        // A C99 inline definition leaves the real one to another file.
        bool is_inline = linkage == LLVMAvailableExternallyLinkage;
        PUSH(unit->symbols,
             (struct symbol){
                 .name = intern(ir_name(symbol)),
                 .defined = !LLVMIsDeclaration(symbol) && !is_inline,
                 .weak = linkage != LLVMExternalLinkage && !is_inline,
                 .common = linkage == LLVMCommonLinkage,
                 .is_code = LLVMGetTypeKind(LLVMGlobalGetValueType(symbol)) == LLVMFunctionTypeKind,
             });
    }
    free(symbols.items);
    map_free(&in_assembly);
    return index_definitions(unit);
}

bool has_placeholder(struct symbol symbol)
{
    return !strpbrk(symbol.name, "\"\\\n\1") && symbol.name[0] != '.';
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
        bool common = symbol.st_shndx == SHN_COMMON;
        PUSH(unit->symbols, (struct symbol){
                                .name = intern(name),
                                .defined = symbol.st_shndx != SHN_UNDEF,
                                .weak = GELF_ST_BIND(symbol.st_info) == STB_WEAK || common,
                                .common = common,
                                .is_code = GELF_ST_TYPE(symbol.st_info) == STT_FUNC,
                            });
    }
}

static bool is_rv32(const GElf_Ehdr *header)
{
    return header->e_machine == EM_RISCV && header->e_ident[EI_CLASS] == ELFCLASS32;
}

static void check_header(Elf *elf, const char *name)
{
    GElf_Ehdr header;
    if (!elf || !gelf_getehdr(elf, &header))
        damaged(name);
    if (!is_rv32(&header))
        fatal("%s was compiled for another machine, not for RV32", name);
    if (header.e_type != ET_REL)
        fatal("%s is a linked program, not an object file", name);
    if (header.e_flags & EF_RISCV_RVC)
        fatal("%s uses compressed instructions, which the machine lacks", name);
}

static const char *abi_of_elf(Elf *elf)
{
    switch (elf32_getehdr(elf)->e_flags & EF_RISCV_FLOAT_ABI) {
    case EF_RISCV_FLOAT_ABI_SOFT:
        return "ilp32";
    case EF_RISCV_FLOAT_ABI_SINGLE:
        return "ilp32f";
    case EF_RISCV_FLOAT_ABI_DOUBLE:
        return "ilp32d";
    default:
        return "ilp32q";
    }
}

static LLVMModuleRef read_modules(const Elf_Data *section, const char *name)
{
    LLVMModuleRef joined = NULL;
    const char *at = section->d_buf, *end = at + section->d_size;
    do {
        uint32_t size;
        if ((size_t)(end - at) < sizeof size)
            damaged(name);
        memcpy(&size, at, sizeof size);
        at += sizeof size;
        if ((size_t)(end - at) < size)
            damaged(name);
        LLVMModuleRef module = target_parse_bitcode(at, size, name);
        if (joined)
            target_link(joined, module);
        else
            joined = module;
        at += size;
    } while (at < end);
    return joined;
}

// `wrapper` has the placeholders. A tool that renames or hides them does not change the bitcode.
static struct unit *unit_of_modules(const Elf_Data *section, const struct unit *wrapper)
{
    struct unit *unit = unit_of_module(read_modules(section, wrapper->name), wrapper->name);
    FOR_EACH (symbol, unit->symbols) {
        const struct symbol *placeholder = map_get(&wrapper->definitions, symbol.name);
        if (symbol.defined && has_placeholder(symbol) &&
            (!placeholder || placeholder->weak != symbol.weak))
            fatal("%s: a tool has changed or removed the symbol '%s', which cannot be done to "
                  "bitcode: compile the file again",
                  unit->name, symbol.name);
    }
    return unit;
}

static struct unit *unit_of_elf(Elf *elf, struct bytes bytes, const char *name)
{
    check_header(elf, name);
    size_t section_names;
    if (!elf_nextscn(elf, NULL) || elf_getshdrstrndx(elf, &section_names))
        damaged(name);
    struct unit *unit = NEW(struct unit);
    *unit = (struct unit){.name = name, .native = bytes};
    const Elf_Data *modules = NULL, *bitcode = NULL;
    bool has_native_code = false;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        GElf_Shdr header;
        const char *title =
            gelf_getshdr(section, &header) ? elf_strptr(elf, section_names, header.sh_name) : NULL;
        if (!title)
            damaged(name);
        unit->is_compiled |= equal(title, ".comment");
        if (header.sh_flags & SHF_EXECINSTR && header.sh_size)
            unit->abi = abi_of_elf(elf);
        has_native_code |= header.sh_flags & SHF_ALLOC && header.sh_size &&
                           !after_prefix(title, PLACEHOLDER_SECTION);
        if (header.sh_type != SHT_SYMTAB && !is_one_of(title, MODULES_SECTION " " BITCODE_SECTION))
            continue;
        Elf_Data *data = elf_getdata(section, NULL);
        if (!data || !data->d_buf)
            damaged(name);
        if (header.sh_type == SHT_SYMTAB)
            read_symbol_table(unit, elf, data, header.sh_link);
        else
            *(equal(title, MODULES_SECTION) ? &modules : &bitcode) = data;
    }
    index_definitions(unit);
    if (modules && has_native_code)
        fatal("%s joins bitcode with native code: put the objects in an archive, not through ld -r",
              name);
    if (modules)
        return unit_of_modules(modules, unit);
    return bitcode ? unit_of_bitcode(bitcode->d_buf, bitcode->d_size, name) : unit;
}

static Elf *open_elf(struct bytes bytes)
{
    elf_version(EV_CURRENT);
    return elf_memory(bytes.data, bytes.size);
}

// NULL if the bytes are no kind of object.
static struct unit *unit_of_bytes(struct bytes bytes, const char *name)
{
    if (starts_with(bytes, BITCODE_MAGIC))
        return unit_of_bitcode(bytes.data, bytes.size, name);
    if (!starts_with(bytes, ELFMAG))
        return NULL;
    Elf *elf = open_elf(bytes);
    struct unit *unit = unit_of_elf(elf, bytes, name);
    elf_end(elf);
    return unit;
}

void units_read(const char *path, unit_list *units)
{
    struct bytes file = file_read(path);
    if (!is_archive(file)) {
        PUSH(*units, unit_of_bytes(file, path));
        if (!LAST(*units))
            fatal("%s is not an object file or an archive; use -x c if it is C", path);
        return;
    }
    member_list members = archive_members(file, path);
    FOR_EACH (member, members) {
        struct unit *unit = unit_of_bytes(member.bytes, member.name);
        if (unit) {
            unit->optional = true;
            PUSH(*units, unit);
        }
    }
    free(file.data);
}

static bool is_foreign_elf(struct bytes bytes)
{
    GElf_Ehdr header;
    Elf *elf = starts_with(bytes, ELFMAG) ? open_elf(bytes) : NULL;
    bool is_foreign = elf && gelf_getehdr(elf, &header) && !is_rv32(&header);
    elf_end(elf);
    return is_foreign;
}

bool is_for_another_machine(const char *path)
{
    struct bytes file = file_read(path);
    // Debian's libm.a, for one, is a linker script.
    bool is_foreign = after_prefix(file.data, "/* GNU ld script") || is_foreign_elf(file);
    member_list members = is_archive(file) ? archive_members(file, path) : (member_list){0};
    FOR_EACH (member, members) {
        is_foreign |= is_foreign_elf(member.bytes);
        free(member.bytes.data);
    }
    free(file.data);
    return is_foreign;
}
