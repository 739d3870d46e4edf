/* picolibc's <time.h>, with the clock of C11. */
#ifndef BULK_TIME_H
#define BULK_TIME_H

#include_next <time.h>

#ifndef CLOCK_MONOTONIC_RAW
#define CLOCK_MONOTONIC_RAW ((clockid_t)5)
#endif

/* Programs for the older standards often declare `long time();` themselves, which conflicts with a
 * time_t of 64 bits. Only such a declaration has no argument, so it alone gets another name. */
#if !defined __STDC_VERSION__ || (defined _XOPEN_SOURCE && _XOPEN_SOURCE + 0 < 600)
#define __BULK_TIME_CALL time
#define __BULK_TIME_     __bulk_old_declaration_of_time
#define time(...)        __BULK_TIME_##__VA_OPT__(CALL)(__VA_ARGS__)
#endif

#define TIME_UTC 1
int timespec_get(struct timespec *, int);

#endif
