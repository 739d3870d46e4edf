/* picolibc's limits, and those of the firmware. */
#ifndef BULK_LIMITS_H
#define BULK_LIMITS_H

#include_next <limits.h>

#include <bulk/stubs.h>

#define PTHREAD_DESTRUCTOR_ITERATIONS       4
#define PTHREAD_KEYS_MAX                    128
#define PTHREAD_STACK_MIN                   4096
#define SEM_VALUE_MAX                       INT_MAX
#define TIMER_MAX                           32
#define DELAYTIMER_MAX                      INT_MAX
#define HOST_NAME_MAX                       64
#define _POSIX_PATH_MAX                     256
#define _POSIX_NAME_MAX                     14
#define _POSIX_SEM_NSEMS_MAX                256
#define _POSIX_SEM_VALUE_MAX                32767
#define _POSIX_THREAD_KEYS_MAX              128
#define _POSIX_THREAD_THREADS_MAX           64
#define _POSIX_THREAD_DESTRUCTOR_ITERATIONS 4
#ifndef SSIZE_MAX
#define SSIZE_MAX INT_MAX
#endif

#endif
