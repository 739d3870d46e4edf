// What the analyses know of the C library, the firmware and LLVM's intrinsics.
//
// A function that is not listed may do anything: keep its arguments, touch whatever is external,
// call back, pass on a thread's result, or tie a stream to the program's memory.
#ifndef BULKCC_ANALYSIS_LIBRARY_H
#define BULKCC_ANALYSIS_LIBRARY_H

#include "ir/ir.h"
#include "support/map.h"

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
    ROLE_TASK,          // bulk_schedule and bulk_run_tasks
    ROLE_LOCK,          // takes the mutex or spin lock whose first word it is given
    ROLE_UNLOCK,
    ROLE_START_LIST, // va_start
    ROLE_COPY_LIST,  // va_copy
};

// What a function does through one argument.
enum library_use {
    USE_NUMBER = '-',  // it is no pointer
    USE_NONE = '.',    // a pointer that the function does not follow, but as its role says
    USE_IGNORES = '?', // either of those
    USE_NULL = '0',    // the entry holds only if this pointer is null
    USE_READS = 'r',   // text or numbers
    USE_WRITES = 'w',
    USE_UPDATES = 'u',
    USE_EXPORTS = 'x', // reads bytes that may be a pointer's
    USE_IMPORTS = 'i', // writes such bytes
    USE_SWAPS = 'b',   // does both
    USE_SYNCHRONIZES = 's',
    USE_KEEPS = 'k', // the object becomes external

    // Only in the table; library_use_of() gives one of the above for each argument.
    USE_PRINTS = 'P', // printf's format, and the arguments after it
    USE_SCANS = 'S',  // scanf's format, and the arguments after it
    USE_REPEAT = '*', // the letter before it stands for any number of arguments
};

enum library_trait {
    // As a rule it neither waits nor does I/O, it takes no lock that the program can name, and it
    // always returns.
    FITS_REGION = 1 << 0,
    // It may read and write any external object, such as one that an earlier call kept.
    TOUCHES_EXTERNAL = 1 << 1,
    // It uses state of the library, such as a stream, that an unlisted call like fmemopen or
    // fopencookie may have tied to the program's memory or functions.
    MAY_BE_TIED = 1 << 2,
    // The names have variants that end in `f` and `l`.
    HAS_FLOAT_VARIANTS = 1 << 3,
};

struct library_function {
    const char *names; // separated by spaces; a final dot stands for any suffix
    enum library_role role;
    const char *uses; // a letter for each argument
    unsigned traits;
};

// Ends with an entry that has no names.
extern const struct library_function library_table[];

// The only functions of the firmware and picolibc through which a program can get to a new thread
// or a signal handler, separated by spaces.
extern const char library_starters[];

// Call once, before the others. The table is not trusted for the interned names in `replaced`,
// which native code defines or the linker redirects.
void library_start(LLVMModuleRef module, const struct map *replaced);

// NULL unless `value` is a direct call of a listed function that the program does not define, with
// arguments that fit the entry.
const struct library_function *library_call(LLVMValueRef value);
bool library_call_is(LLVMValueRef value, enum library_role role);
enum library_use library_use_of(LLVMValueRef call, unsigned argument);
// Whether this call of a listed function may read and write any external object.
bool library_touches_external(LLVMValueRef call);
// Whether the program uses `function`, a starter, in a way that no entry describes.
bool library_may_start_unseen_code(LLVMValueRef function);

#endif
