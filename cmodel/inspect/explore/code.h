// What the explorer knows about each instruction of the program: which library functions begin
// there, from the symbols, and whether it has touched shared data, from earlier runs.
#ifndef BULK_EXPLORE_CODE_H
#define BULK_EXPLORE_CODE_H

#include <bulk/program.h>

// The role of a library function. From ROLE_QUIET on, no other thread runs during a call unless
// the caller has to wait, so the call is one step of a schedule.
enum role {
    ROLE_NONE,
    ROLE_EXIT,        // other threads may run first
    ROLE_FAIL,        // reports a failure and ends the program
    ROLE_THREAD_EXIT, // may be called inside the library, and runs the user's code again

    ROLE_QUIET,     // its place among the other threads' steps does not matter
    ROLE_SLOW_LOCK, // follows an attempt that was inlined into the program
    ROLE_STREAM,
    ROLE_CREATE,
    ROLE_JOIN,
    ROLE_YIELD,
    ROLE_SLEEP,
    ROLE_SYNC, // from here to ROLE_UNLOCK, a0 is a synchronisation object
    ROLE_LOCK,
    ROLE_READ_LOCK,
    ROLE_WRITE_LOCK,
    ROLE_READ_WRITE_UNLOCK,
    ROLE_UNLOCK,

    ROLE_HEAP, // from here on, the allocator, which may touch free blocks
    ROLE_MALLOC,
    ROLE_CALLOC,
    ROLE_REALLOC,
    ROLE_FREE,
};

static inline bool role_is_atomic(enum role role)
{
    return role >= ROLE_QUIET;
}

static inline bool role_has_object(enum role role)
{
    return role >= ROLE_SYNC && role <= ROLE_UNLOCK;
}

static inline bool role_is_allocator(enum role role)
{
    return role >= ROLE_HEAP;
}

enum {
    MARK_SHARED = 1, // it has conflicted with an access of another thread
    MARK_RACY = 2,   // and no lock kept the two apart
};

// A byte for each instruction word. A table of zeros is valid, and covers nothing.
struct code_table {
    uint32_t base, words;
    uint8_t *bytes;
};

static inline unsigned code_lookup(const struct code_table *table, uint32_t pc)
{
    uint32_t index = (pc - table->base) / 4;
    return index < table->words ? table->bytes[index] : 0;
}

static inline void code_mark(struct code_table *table, uint32_t pc, unsigned marks)
{
    uint32_t index = (pc - table->base) / 4;
    if (index < table->words)
        table->bytes[index] |= marks;
}

// Makes a table of zeros that covers the program's code. Release `bytes` with free().
void bulk_code_table_init(struct code_table *table, const struct bulk_program *program);
void bulk_code_find_roles(struct code_table *roles, const struct bulk_program *program);

// Whether a source file is the firmware's or the C library's.
bool bulk_code_is_library(const char *file);

#endif
