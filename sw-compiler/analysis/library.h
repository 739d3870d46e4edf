// What the analyses know of the C library, the firmware and LLVM's intrinsics.
//
// A function that is not listed is assumed to do anything with whatever it is given.
#ifndef BULKCC_ANALYSIS_LIBRARY_H
#define BULKCC_ANALYSIS_LIBRARY_H

#include "ir/ir.h"

enum library_role {
    ROLE_PLAIN,         // does only what its arguments' letters say
    ROLE_INTERIOR,      // returns a pointer into its first argument
    ROLE_PARSE,         // stores a pointer into its first argument through its second
    ROLE_COPY,          // (to, from, bytes); returns `to`
    ROLE_FILL,          // (to, byte, bytes); returns `to`
    ROLE_ALLOCATE,      // returns new memory
    ROLE_REALLOCATE,    // returns new memory, with the contents of its first argument
    ROLE_ALLOCATE_INTO, // stores a pointer to new memory through its first argument
    ROLE_SORT,          // qsort
    ROLE_SEARCH,        // bsearch
    ROLE_ONCE,          // calls its second argument
    ROLE_SPAWN,         // pthread_create
    ROLE_JOIN,          // pthread_join
    ROLE_THREAD_EXIT,   // pthread_exit
    ROLE_SET_SPECIFIC,  // pthread_setspecific
    ROLE_GET_SPECIFIC,  // pthread_getspecific
    ROLE_KEY_CREATE,    // pthread_key_create
    ROLE_TASK,          // bulk_schedule and bulk_run_tasks
    ROLE_LOCK,          // takes the mutex or spin lock whose first word it is given
    ROLE_UNLOCK,
};

// What a function does through one argument. It keeps none but the last kind.
enum library_use {
    USE_NONE = '-',
    USE_READS = 'r', // text or numbers
    USE_WRITES = 'w',
    USE_UPDATES = 'u',
    USE_EXPORTS = 'x', // reads bytes that may be a pointer's
    USE_IMPORTS = 'i', // writes such bytes
    USE_SYNCHRONIZES = 's',
    USE_KEEPS = 'k',
};

struct library_function {
    const char *names; // separated by spaces; a final dot stands for any suffix
    enum library_role role;
    const char *uses; // a letter for each argument; the last one repeats
    bool fits_region; // as a rule it neither waits nor does I/O, and it always returns
};

// NULL unless `value` is a direct call of a known function that the program does not define.
const struct library_function *library_call(LLVMValueRef value);
bool library_call_is(LLVMValueRef value, enum library_role role);
enum library_use library_use_of(const struct library_function *function, unsigned argument);

#endif
