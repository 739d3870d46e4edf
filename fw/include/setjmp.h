/* picolibc's <setjmp.h>, with the jumps that restore the mask of signals. */
#ifndef BULK_SETJMP_H
#define BULK_SETJMP_H

#include_next <setjmp.h>

#include <sys/cdefs.h>

#if __POSIX_VISIBLE
typedef struct {
    jmp_buf __registers;
    unsigned long __mask;
    int __has_mask;
} sigjmp_buf[1];

void *__bulk_save_mask(sigjmp_buf, int);
void siglongjmp(sigjmp_buf, int) __attribute__((__noreturn__));

#define sigsetjmp(buffer, saves) setjmp(__bulk_save_mask(buffer, saves))
#define _setjmp                  setjmp
#define _longjmp                 longjmp
#endif

#endif
