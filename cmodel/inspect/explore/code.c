// Finds the library's functions by their names. A program without symbols is explored all the same,
// access by access, which takes more schedules.
#include "code.h"

#include <bulk/system.h>

#include <fnmatch.h>

// The first pattern that matches counts.
static const struct {
    const char *pattern;
    enum role role;
} patterns[] = {
    {"exit", ROLE_EXIT},
    {"_[eE]xit", ROLE_EXIT},
    {"quick_exit", ROLE_EXIT},
    {"abort", ROLE_FAIL},
    {"__assert*", ROLE_FAIL},
    {"bulk_fatal", ROLE_FAIL},
    {"pthread_exit", ROLE_THREAD_EXIT},
    {"pthread_create", ROLE_CREATE},
    {"pthread_*join*", ROLE_JOIN},
    {"sched_yield", ROLE_YIELD},
    {"pthread_yield", ROLE_YIELD},
    {"thrd_yield", ROLE_YIELD},
    {"*sleep", ROLE_SLEEP},

    {"pthread_*attr_*", ROLE_NONE},
    {"pthread_rwlock_*rdlock", ROLE_READ_LOCK},
    {"pthread_rwlock_*wrlock", ROLE_WRITE_LOCK},
    {"pthread_rwlock_unlock", ROLE_READ_WRITE_UNLOCK},
    {"pthread_mutex_lock", ROLE_LOCK},
    {"pthread_spin_lock", ROLE_LOCK},
    {"mtx_lock", ROLE_LOCK},
    {"pthread_*_unlock", ROLE_UNLOCK},
    {"mtx_unlock", ROLE_UNLOCK},
    {"pthread_mutex_*", ROLE_SYNC},
    {"pthread_spin_*", ROLE_SYNC},
    {"pthread_rwlock_*", ROLE_SYNC},
    {"pthread_cond_*", ROLE_SYNC},
    {"pthread_barrier_*", ROLE_SYNC},
    {"sem_open", ROLE_STREAM},
    {"sem_unlink", ROLE_STREAM},
    {"sem_*", ROLE_SYNC},
    {"mtx_*", ROLE_SYNC},
    {"cnd_*", ROLE_SYNC},
    {"bulk_*_lock_slowly", ROLE_SLOW_LOCK},
    {"bulk_mutex_unlock_owned", ROLE_UNLOCK},

    // The order of the lines on standard output cannot make a run fail.
    {"printf", ROLE_QUIET},
    {"putchar", ROLE_QUIET},
    {"puts", ROLE_QUIET},
    {"vf*f", ROLE_STREAM},
    {"f[gp][eu]t[cs]", ROLE_STREAM},
    {"[gp][eu]tc", ROLE_STREAM},
    {"ungetc", ROLE_STREAM},
    {"getdelim", ROLE_STREAM},
    {"fread", ROLE_STREAM},
    {"fwrite", ROLE_STREAM},
    {"fseek", ROLE_STREAM},
    {"ftell", ROLE_STREAM},
    {"fflush", ROLE_STREAM},
    // The streams' entry points in programs from release 0.1.0.
    {"__wrap_puts", ROLE_QUIET},
    {"__wrap_*", ROLE_STREAM},

    {"malloc", ROLE_MALLOC},
    {"calloc", ROLE_CALLOC},
    {"realloc", ROLE_REALLOC},
    {"free", ROLE_FREE},
    {"bulk_heap_allocate", ROLE_MALLOC},
    {"bulk_heap_*", ROLE_HEAP},
    {"bulk_malloc_leave", ROLE_HEAP},
};

bool bulk_code_is_library(const char *file)
{
    return !fnmatch("fw/*/*", file, 0) || !fnmatch("./fw/*/*", file, 0) ||
           strstr(file, "/newlib/libc/");
}

void bulk_code_table_init(struct code_table *table, const struct bulk_program *program)
{
    uint64_t end = BULK_RAM_BASE;
    for (size_t i = 0; i < program->segment_count; i++) {
        uint64_t data_end = (uint64_t)program->segments[i].address + program->segments[i].data_size;
        if (program->segments[i].data_size && data_end > end)
            end = data_end;
    }
    table->base = BULK_RAM_BASE;
    table->words = (end - BULK_RAM_BASE + 3) / 4;
    table->bytes = bulk_allocate(table->words, 1);
}

static enum role role_by_name(const char *name)
{
    for (size_t i = 0; i < BULK_COUNT(patterns); i++)
        if (!fnmatch(patterns[i].pattern, name, 0))
            return patterns[i].role;
    return ROLE_NONE;
}

static bool is_in_library(const struct bulk_program *program, const struct bulk_symbol *symbol)
{
    int line;
    const char *file = symbol ? bulk_program_line(program, symbol->address, &line) : NULL;
    return file && bulk_code_is_library(file);
}

// A program may have a sem_wait() or a malloc() of its own, and the bug may be inside it. The
// firmware's debugging information tells the two apart, unless it has been stripped.
void bulk_code_find_roles(struct code_table *roles, const struct bulk_program *program)
{
    bool has_sources = is_in_library(program, bulk_program_find(program, "bulk_boot"));
    for (size_t i = 0; i < program->symbol_count; i++) {
        const struct bulk_symbol *symbol = &program->symbols[i];
        enum role role = symbol->is_code ? role_by_name(symbol->name) : ROLE_NONE;
        if (role == ROLE_NONE || code_lookup(roles, symbol->address))
            continue;
        if (!has_sources || is_in_library(program, symbol))
            code_mark(roles, symbol->address, role);
    }
}
