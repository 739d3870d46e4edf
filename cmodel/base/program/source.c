// An address in the source's own terms, from DWARF: inlined calls, members and elements.
#include <bulk/program.h>

#include <ctype.h>
#include <dwarf.h>
#include <elfutils/libdw.h>
#include <stdarg.h>
#include <stdio.h>

enum {
    // Bounds each descent, since a damaged type may contain itself.
    MOST_LEVELS = 64,
};

static bool read_number(Dwarf_Die *die, unsigned name, Dwarf_Word *value)
{
    Dwarf_Attribute attribute;
    return dwarf_formudata(dwarf_attr_integrate(die, name, &attribute), value) == 0;
}

// Moves `die` along its siblings until it has the tag.
static bool skip_to_tag(Dwarf_Die *die, int tag)
{
    while (dwarf_tag(die) != tag)
        if (dwarf_siblingof(die, die) != 0)
            return false;
    return true;
}

static bool first_child(Dwarf_Die *parent, int tag, Dwarf_Die *child)
{
    return dwarf_child(parent, child) == 0 && skip_to_tag(child, tag);
}

static bool next_child(int tag, Dwarf_Die *child)
{
    return dwarf_siblingof(child, child) == 0 && skip_to_tag(child, tag);
}

// Code

// Moves `scope` to its child that holds the pc.
static bool narrow(Dwarf_Die *scope, uint32_t pc)
{
    Dwarf_Die child;
    for (int end = dwarf_child(scope, &child); !end; end = dwarf_siblingof(&child, &child)) {
        if (dwarf_haspc(&child, pc) == 1) {
            *scope = child;
            return true;
        }
    }
    return false;
}

// Finds the function at the pc, and then those inlined into it, outermost first.
static size_t find_functions(Dwarf *dwarf, uint32_t pc, Dwarf_Die *root, Dwarf_Die *functions)
{
    size_t count = 0;
    Dwarf_CU *unit = NULL;
    while (!count && dwarf_get_units(dwarf, unit, &unit, NULL, NULL, root, NULL) == 0) {
        Dwarf_Die scope = *root;
        if (dwarf_haspc(root, pc) != 1)
            continue;
        while (count < MOST_LEVELS && narrow(&scope, pc))
            if (dwarf_tag(&scope) != DW_TAG_lexical_block)
                functions[count++] = scope;
    }
    return count;
}

static struct bulk_frame call_site(Dwarf_Die *root, Dwarf_Die *inlined)
{
    Dwarf_Files *files;
    Dwarf_Word file, line;
    if (!read_number(inlined, DW_AT_call_file, &file) ||
        !read_number(inlined, DW_AT_call_line, &line) || dwarf_getsrcfiles(root, &files, NULL) != 0)
        return (struct bulk_frame){0};
    return (struct bulk_frame){.file = dwarf_filesrc(files, file, NULL, NULL), .line = (int)line};
}

size_t bulk_program_frames(const struct bulk_program *program, uint32_t pc,
                           struct bulk_frame *frames, size_t capacity)
{
    const struct bulk_symbol *symbol = bulk_program_symbol_at(program, pc);
    frames[0] = (struct bulk_frame){.function = symbol ? symbol->name : NULL};
    frames[0].file = bulk_program_line(program, pc, &frames[0].line);

    Dwarf_Die root, functions[MOST_LEVELS];
    size_t depth = program && program->dwarf && pc >= BULK_RAM_BASE
                       ? find_functions(program->dwarf, pc, &root, functions)
                       : 0;
    size_t count = 0;
    for (; count < depth && count < capacity; count++) {
        if (count)
            frames[count] = call_site(&root, &functions[depth - count]);
        frames[count].function = dwarf_diename(&functions[depth - count - 1]);
    }
    return count ? count : 1;
}

// Data

__attribute__((format(printf, 2, 3))) static void append(struct bulk_place *name,
                                                         const char *format, ...)
{
    size_t length = strlen(name->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name->text + length, sizeof name->text - length, format, arguments);
    va_end(arguments);
}

static bool lies_at(Dwarf_Die *variable, uint32_t address)
{
    Dwarf_Attribute location, indexed;
    Dwarf_Op *operations;
    size_t count;
    if (!dwarf_attr(variable, DW_AT_location, &location) ||
        dwarf_getlocation(&location, &operations, &count) != 0 || count != 1)
        return false;
    Dwarf_Addr found = operations[0].atom == DW_OP_addr ? operations[0].number : 0;
    if (operations[0].atom == DW_OP_addrx &&
        dwarf_getlocation_attr(&location, operations, &indexed) == 0)
        dwarf_formaddr(&indexed, &found);
    return found == address;
}

// Looks inside functions too, for their static variables.
static bool find_in_scope(Dwarf_Die *scope, uint32_t address, unsigned level, Dwarf_Die *variable)
{
    Dwarf_Die child;
    for (int end = dwarf_child(scope, &child); !end; end = dwarf_siblingof(&child, &child)) {
        int tag = dwarf_tag(&child);
        if (tag == DW_TAG_variable && lies_at(&child, address)) {
            *variable = child;
            return true;
        }
        if ((tag == DW_TAG_subprogram || tag == DW_TAG_lexical_block) && level < MOST_LEVELS &&
            find_in_scope(&child, address, level + 1, variable))
            return true;
    }
    return false;
}

static bool find_variable(Dwarf *dwarf, uint32_t address, Dwarf_Die *variable)
{
    Dwarf_CU *unit = NULL;
    Dwarf_Die root;
    while (dwarf && dwarf_get_units(dwarf, unit, &unit, NULL, NULL, &root, NULL) == 0)
        if (find_in_scope(&root, address, 0, variable))
            return true;
    return false;
}

// The type of a variable, a member or an array's elements, without typedefs and qualifiers.
static bool read_type(Dwarf_Die *die, Dwarf_Die *type, Dwarf_Word *size)
{
    Dwarf_Attribute attribute;
    return dwarf_formref_die(dwarf_attr_integrate(die, DW_AT_type, &attribute), type) &&
           dwarf_peel_type(type, type) == 0 && dwarf_aggregate_size(type, size) == 0 && *size;
}

// A part of a variable, and an offset in it.
struct part {
    Dwarf_Die type;
    Dwarf_Word size, offset;
};

static bool enter_element(struct part *part, struct bulk_place *name)
{
    struct part element;
    if (!read_type(&part->type, &element.type, &element.size))
        return false;
    element.offset = part->offset;
    Dwarf_Word stride = part->size, count;
    Dwarf_Die range;
    for (bool more = first_child(&part->type, DW_TAG_subrange_type, &range); more;
         more = next_child(DW_TAG_subrange_type, &range)) {
        if (read_number(&range, DW_AT_upper_bound, &count))
            count++;
        else if (!read_number(&range, DW_AT_count, &count))
            count = 0;
        stride = count && count <= stride ? stride / count : element.size;
        append(name, "[%u]", (unsigned)(element.offset / stride));
        element.offset %= stride;
    }
    *part = element;
    return true;
}

// A member whose name is reserved belongs to the inside of a library's type, such as a mutex.
static bool enter_member(struct part *part, struct bulk_place *name)
{
    Dwarf_Die member;
    for (bool more = first_child(&part->type, DW_TAG_member, &member); more;
         more = next_child(DW_TAG_member, &member)) {
        struct part inner;
        Dwarf_Word start;
        const char *label = dwarf_diename(&member);
        if (!read_number(&member, DW_AT_data_member_location, &start) ||
            !read_type(&member, &inner.type, &inner.size) || part->offset - start >= inner.size)
            continue;
        if (label && !strncmp(label, "__", 2)) {
            part->offset = 0;
            return false;
        }
        if (label)
            append(name, ".%s", label);
        inner.offset = part->offset - start;
        *part = inner;
        return true;
    }
    return false;
}

static bool enter(struct part *part, uint32_t size, struct bulk_place *name)
{
    int tag = dwarf_tag(&part->type);
    if (tag == DW_TAG_array_type)
        return enter_element(part, name);
    return tag == DW_TAG_structure_type && (size || part->offset) && enter_member(part, name);
}

struct bulk_place bulk_program_variable(const struct bulk_program *program, uint32_t address,
                                        uint32_t size)
{
    struct bulk_place name = {""};
    const struct bulk_symbol *symbol = bulk_program_symbol_at(program, address);
    if (!symbol || symbol->is_code || !symbol->size)
        return name;
    struct part part = {.offset = address - symbol->address};
    Dwarf_Die variable;
    bool is_described = find_variable(program->dwarf, symbol->address, &variable) &&
                        dwarf_diename(&variable) && read_type(&variable, &part.type, &part.size);
    append(&name, "%.120s", is_described ? dwarf_diename(&variable) : symbol->name);
    for (unsigned level = 0; is_described && level < MOST_LEVELS; level++)
        if (!enter(&part, size, &name))
            break;
    if (part.offset)
        append(&name, "+%u", (unsigned)part.offset);
    for (char *c = name.text; *c; c++)
        *c = iscntrl((unsigned char)*c) ? '?' : *c;
    return name;
}
