// Reader-writer locks. Readers may always join other readers, so a thread can take the lock twice.
#include "thread/thread.h"

#define AWAITED 1U
#define WRITER  2U
#define READER  4U

int pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attributes)
{
    (void)attributes;
    *lock = (pthread_rwlock_t)PTHREAD_RWLOCK_INITIALIZER;
    return 0;
}

int pthread_rwlock_destroy(pthread_rwlock_t *lock)
{
    return atomic_load(&lock->__word) >= WRITER ? EBUSY : 0;
}

// A deadline of 0 only tries.
static int take(pthread_rwlock_t *lock, unsigned role, uint64_t deadline)
{
    unsigned obstacles = role == READER ? WRITER : ~AWAITED;
    if (deadline != FOREVER)
        full_fence();
    for (;;) {
        unsigned word = load_acquire(&lock->__word);
        if (!(word & obstacles)) {
            if (atomic_compare_exchange_weak(&lock->__word, &word, word + role))
                break;
        } else if (!deadline) {
            return EBUSY;
        } else if (load_relaxed(&lock->__writer) == pthread_self()) {
            return EDEADLK;
        } else if (!bulk_spin_while(&lock->__word, ~AWAITED, word & ~AWAITED) &&
                   atomic_compare_exchange_weak(&lock->__word, &word, word | AWAITED) &&
                   bulk_wait(&lock->__word, word | AWAITED, deadline, WAIT_PLAIN) == ETIMEDOUT) {
            return ETIMEDOUT;
        }
    }
    full_fence();
    if (role == WRITER)
        store_relaxed(&lock->__writer, pthread_self());
    return 0;
}

static int take_by(pthread_rwlock_t *lock, unsigned role, const struct timespec *time)
{
    uint64_t deadline;
    if (bulk_deadline(time, &deadline))
        return take(lock, role, 0) ? EINVAL : 0;
    return take(lock, role, deadline ? deadline : 1);
}

int pthread_rwlock_rdlock(pthread_rwlock_t *lock)
{
    return take(lock, READER, FOREVER);
}

int pthread_rwlock_tryrdlock(pthread_rwlock_t *lock)
{
    return take(lock, READER, 0);
}

int pthread_rwlock_timedrdlock(pthread_rwlock_t *lock, const struct timespec *time)
{
    return take_by(lock, READER, time);
}

int pthread_rwlock_wrlock(pthread_rwlock_t *lock)
{
    return take(lock, WRITER, FOREVER);
}

int pthread_rwlock_trywrlock(pthread_rwlock_t *lock)
{
    return take(lock, WRITER, 0);
}

int pthread_rwlock_timedwrlock(pthread_rwlock_t *lock, const struct timespec *time)
{
    return take_by(lock, WRITER, time);
}

int pthread_rwlock_clockrdlock(pthread_rwlock_t *lock, clockid_t clock, const struct timespec *time)
{
    return bulk_is_wait_clock(clock) ? pthread_rwlock_timedrdlock(lock, time) : EINVAL;
}

int pthread_rwlock_clockwrlock(pthread_rwlock_t *lock, clockid_t clock, const struct timespec *time)
{
    return bulk_is_wait_clock(clock) ? pthread_rwlock_timedwrlock(lock, time) : EINVAL;
}

int pthread_rwlock_unlock(pthread_rwlock_t *lock)
{
    unsigned word = load_relaxed(&lock->__word), rest;
    if (word < WRITER)
        return EPERM;
    if (word & WRITER)
        store_relaxed(&lock->__writer, 0);
    do
        rest = word < 2 * READER ? 0 : word - READER;
    while (!atomic_compare_exchange_weak(&lock->__word, &word, rest));
    full_fence();
    if (word & AWAITED && !rest)
        bulk_wake(&lock->__word, WAKE_ALL);
    return 0;
}
