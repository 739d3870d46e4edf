// Hooks come from the claims, and from the symbol table: the library's functions are known by
// their names, and a mark of the firmware is a symbol such as "$bulk.shared_stack.a1.a2.7".
#include "hooks.h"
#include "library.h"

#include <bulk/hart.h>
#include <bulk/system.h>

#include <gelf.h>
#include <stdlib.h>

#define MARK_PREFIX "$bulk."

static const struct {
    const char *name;
    unsigned values;
} marks[BULK_MARKS] = {
    [BULK_MARK_THREAD] = {"thread", 4},         [BULK_MARK_SHARED_STACK] = {"shared_stack", 2},
    [BULK_MARK_HANDLER] = {"handler", 1},       [BULK_MARK_TASK_START] = {"task_start", 1},
    [BULK_MARK_TASK_END] = {"task_end", 1},     [BULK_MARK_TASK_SUCCESSOR] = {"task_successor", 1},
    [BULK_MARK_TASK_ORDER] = {"task_order", 2},
};

// The new hook comes first at its address.
static void add_hook(struct bulk_hooks *hooks, uint32_t pc, struct bulk_hook hook)
{
    uint32_t instruction = (pc - BULK_RAM_BASE) / 4;
    if (instruction >= hooks->instructions)
        return;
    if (hooks->count + 1 >= hooks->capacity) {
        hooks->capacity = 2 * hooks->capacity + 64;
        hooks->all = bulk_reallocate(hooks->all, hooks->capacity, sizeof hook);
    }
    hook.next = hooks->first[instruction];
    hooks->all[++hooks->count] = hook;
    hooks->first[instruction] = hooks->count;
}

// Moves *text past `word` and a dot, if it starts with them.
static bool skip_word(const char **text, const char *word)
{
    size_t length = strlen(word);
    if (strncmp(*text, word, length) != 0 || (*text)[length] != '.')
        return false;
    *text += length + 1;
    return true;
}

static bool parse_mark(const char *text, struct bulk_hook *hook)
{
    *hook = (struct bulk_hook){.kind = BULK_HOOK_MARK};
    while (!skip_word(&text, marks[hook->index].name))
        if (++hook->index == BULK_MARKS)
            return false;
    for (unsigned i = 0; i < marks[hook->index].values; i++)
        while (!skip_word(&text, bulk_register_name(hook->registers[i])))
            if (++hook->registers[i] == 32)
                return false;
    return true;
}

// Returns whether the firmware tells of its threads.
static bool add_marks(struct bulk_hooks *hooks, const struct bulk_program *program)
{
    bool has_threads = false;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(program->elf, section));) {
        GElf_Shdr header;
        if (!gelf_getshdr(section, &header) || header.sh_type != SHT_SYMTAB)
            continue;
        Elf_Data *table = elf_getdata(section, NULL);
        GElf_Sym symbol;
        for (int i = 0; table && gelf_getsym(table, i, &symbol); i++) {
            const char *name = elf_strptr(program->elf, header.sh_link, symbol.st_name);
            struct bulk_hook hook;
            if (name && !strncmp(name, MARK_PREFIX, strlen(MARK_PREFIX)) &&
                parse_mark(name + strlen(MARK_PREFIX), &hook)) {
                add_hook(hooks, symbol.st_value, hook);
                has_threads |= hook.index == BULK_MARK_THREAD;
            }
        }
    }
    return has_threads;
}

// A program may define a function with a library's name. Its entry then has both hooks, and the
// first, the program's, makes the second do nothing.
bool bulk_hooks_find(struct bulk_hooks *hooks, const struct bulk_program *program,
                     const struct bulk_tables *tables, struct bulk_error *error)
{
    *hooks = (struct bulk_hooks){.instructions = (bulk_program_end(program) - BULK_RAM_BASE) / 4};
    hooks->first = bulk_allocate(hooks->instructions + 1, sizeof *hooks->first);
    if (!add_marks(hooks, program))
        return bulk_fail(error, "it was built with --audit or -fsanitize=thread, which need its "
                                "symbols, and it has been stripped");
    for (uint32_t i = 0; i < tables->probe_count; i++)
        add_hook(hooks, tables->probes[i].pc,
                 (struct bulk_hook){.kind = BULK_HOOK_PROBE, .index = tables->probes[i].site});
    for (size_t i = 0; i < program->symbol_count; i++) {
        const struct bulk_symbol *symbol = &program->symbols[i];
        uint32_t rule = symbol->is_code && symbol->size ? bulk_library_rule(symbol->name) : 0;
        if (rule)
            add_hook(hooks, symbol->address,
                     (struct bulk_hook){.kind = BULK_HOOK_LIBRARY, .index = rule});
    }
    for (uint32_t i = 0; i < tables->counts[BULK_TABLE_OBJECTS]; i++)
        if (tables->objects[i].kind == BULK_OBJECT_FUNCTION)
            add_hook(hooks, tables->addresses[i],
                     (struct bulk_hook){.kind = BULK_HOOK_FUNCTION, .index = i});
    return true;
}

void bulk_hooks_free(struct bulk_hooks *hooks)
{
    free(hooks->first);
    free(hooks->all);
}
