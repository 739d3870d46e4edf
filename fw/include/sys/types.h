/* picolibc's types, and those of pthreads. All zeroes is a valid mutex, condition variable,
 * rwlock and once flag. The fields are the firmware's alone. */
#ifndef BULK_SYS_TYPES_H
#define BULK_SYS_TYPES_H

#include_next <sys/types.h>

typedef _Atomic(unsigned) __bulk_word;

typedef unsigned long pthread_t;
typedef unsigned pthread_key_t;
typedef __bulk_word pthread_once_t;
/* Not _Atomic, which clang would not let a program initialise with {0}. */
typedef volatile unsigned pthread_spinlock_t;

typedef struct {
    unsigned long long __affinity;
    void *__stack;
    size_t __stack_size, __guard_size;
    int __detach_state, __scope, __inherit, __policy, __priority;
} pthread_attr_t;

/* __word is zero exactly when the mutex is free and of the plain kind; lock elision relies on it.
 */
typedef struct {
    __bulk_word __word;
    __bulk_word __inner, __owner;
    unsigned short __type, __depth;
} pthread_mutex_t;

typedef struct {
    __bulk_word __lock;
    _Atomic(struct bulk_thread *) __first;
    struct bulk_thread *__last;
    clockid_t __clock;
} pthread_cond_t;

typedef struct {
    __bulk_word __word, __writer;
} pthread_rwlock_t;

/* The padding keeps arrivals out of the cache line that the waiters watch. */
typedef struct {
    __bulk_word __arrivals;
    unsigned __count, __before[7];
    __bulk_word __released;
    unsigned __after[7];
} pthread_barrier_t;

typedef struct {
    int __type;
    short __shared, __robust, __protocol, __ceiling;
} pthread_mutexattr_t;

typedef struct {
    clockid_t __clock;
    int __shared;
} pthread_condattr_t;

typedef struct {
    int __shared;
} pthread_rwlockattr_t, pthread_barrierattr_t;

#endif
