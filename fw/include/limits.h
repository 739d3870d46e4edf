/* picolibc's limits, and those of the firmware. */
#ifndef BULK_LIMITS_H
#define BULK_LIMITS_H

#include_next <limits.h>

#define PTHREAD_DESTRUCTOR_ITERATIONS 4
#define PTHREAD_KEYS_MAX              128
#define PTHREAD_STACK_MIN             4096
#define SEM_VALUE_MAX                 INT_MAX
#ifndef SSIZE_MAX
#define SSIZE_MAX INT_MAX
#endif

#endif
