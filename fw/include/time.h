/* picolibc's <time.h>, with the clock of C11. */
#ifndef BULK_TIME_H
#define BULK_TIME_H

#include_next <time.h>

#ifndef CLOCK_MONOTONIC_RAW
#define CLOCK_MONOTONIC_RAW ((clockid_t)5)
#endif

#define TIME_UTC 1
int timespec_get(struct timespec *, int);

#endif
