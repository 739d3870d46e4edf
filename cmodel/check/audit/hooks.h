// The addresses in the code at which the audit acts, in a table that costs one look for each step.
#ifndef BULK_AUDIT_HOOKS_H
#define BULK_AUDIT_HOOKS_H

#include "tables.h"

enum bulk_hook_kind {
    BULK_HOOK_FUNCTION, // the entry of one of the program's functions; `index` is its object
    BULK_HOOK_LIBRARY,  // the entry of a library function; `index` is its rule
    BULK_HOOK_PROBE,    // `index` is the site
    BULK_HOOK_MARK,     // `index` is the enum bulk_mark
};

// The events of the firmware's marks.h, with their values.
enum bulk_mark {
    BULK_MARK_THREAD,         // handle, tp, stack, bytes
    BULK_MARK_SHARED_STACK,   // stack, bytes
    BULK_MARK_HANDLER,        // signal
    BULK_MARK_TASK_START,     // slot
    BULK_MARK_TASK_END,       // slot
    BULK_MARK_TASK_SUCCESSOR, // slot
    BULK_MARK_TASK_ORDER,     // first slot, second slot
    BULK_MARKS
};

enum {
    BULK_MARK_VALUES = 4
};

struct bulk_hook {
    uint32_t next; // at the same address, in the order of the kinds; hook 0 ends the list
    uint32_t kind, index;
    uint8_t registers[BULK_MARK_VALUES]; // that hold a mark's values
};

struct bulk_hooks {
    uint32_t *first; // for each instruction from the start of RAM
    uint32_t instructions;
    struct bulk_hook *all;
    uint32_t count, capacity;
};

bool bulk_hooks_find(struct bulk_hooks *hooks, const struct bulk_program *program,
                     const struct bulk_tables *tables, struct bulk_error *error);
void bulk_hooks_free(struct bulk_hooks *hooks);

static inline uint32_t bulk_hooks_at(const struct bulk_hooks *hooks, uint32_t pc)
{
    uint32_t instruction = (pc - BULK_RAM_BASE) / 4;
    return instruction < hooks->instructions ? hooks->first[instruction] : 0;
}

#endif
