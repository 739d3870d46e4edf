/* picolibc's <unistd.h>, with two calls of Linux. */
#ifndef BULK_UNISTD_H
#define BULK_UNISTD_H

#include_next <unistd.h>

#if __MISC_VISIBLE
long syscall(long, ...);
#endif
#if __GNU_VISIBLE
pid_t gettid(void);
#endif

#endif
