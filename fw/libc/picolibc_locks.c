// The lock that picolibc takes around its hidden state, such as the environment and the time zone.
// The only locks that it would create are those of its own streams, which are not used.
#include "thread/thread.h"

#include <sys/lock.h>

struct __lock {
    pthread_mutex_t mutex;
} __lock___libc_recursive_mutex = {PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP};

void __retarget_lock_init(_LOCK_T *lock)
{
    *lock = NULL;
}

void __retarget_lock_close(_LOCK_T lock)
{
    (void)lock;
}

void __retarget_lock_acquire(_LOCK_T lock)
{
    if (lock)
        pthread_mutex_lock(&lock->mutex);
}

int __retarget_lock_try_acquire(_LOCK_T lock)
{
    return !lock || !pthread_mutex_trylock(&lock->mutex);
}

void __retarget_lock_release(_LOCK_T lock)
{
    if (lock)
        pthread_mutex_unlock(&lock->mutex);
}

#define RECURSIVE(name)                                                                            \
    __typeof__(__retarget_lock_##name) __retarget_lock_##name##_recursive                          \
        __attribute__((alias("__retarget_lock_" #name)))
RECURSIVE(init);
RECURSIVE(close);
RECURSIVE(acquire);
RECURSIVE(try_acquire);
RECURSIVE(release);
