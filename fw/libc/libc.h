// What the files of the C library share with one another and with boot.
//
// ISO C leaves names such as `read` and `link` to the program, and the program's definition wins.
// So a function of ISO C never calls a POSIX function by its public name.
#ifndef BULK_FW_LIBC_H
#define BULK_FW_LIBC_H

#include "thread/thread.h"

static inline size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

// Turns a count, or a negated error number, into what a POSIX call returns.
static inline long bulk_posix_count(long result)
{
    return result < 0 ? bulk_posix_result((int)-result) : result;
}

// malloc.c. Gives back the blocks that the thread has cached.
void bulk_malloc_leave(void);

// exit.c. Set by the first shared mapping of a file, so that other programs link none of that code.
extern void (*_Atomic bulk_write_back_mappings)(void);

// Flushes every stream, for exit.
void bulk_streams_finish(void);
// The kernel's hook `salvage_output`.
void bulk_stdout_salvage(void);

#endif
