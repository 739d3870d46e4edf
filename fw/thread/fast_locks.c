// The uncontended paths of mutexes and spin locks. bulkcc also inlines them into programs.
#include "thread/thread.h"

int pthread_mutex_lock(pthread_mutex_t *mutex)
{
    if (__builtin_expect(atomic_fetch_or_explicit(&mutex->__word, LOCK_HELD, memory_order_acquire),
                         0))
        return bulk_mutex_lock_slowly(mutex);
    return 0;
}

int pthread_mutex_unlock(pthread_mutex_t *mutex)
{
    if (__builtin_expect(mutex->__type, 0))
        return bulk_mutex_unlock_owned(mutex);
    if (__builtin_expect(
            atomic_exchange_explicit(&mutex->__word, 0, memory_order_release) != LOCK_HELD, 0))
        bulk_wake(&mutex->__word, 1);
    return 0;
}

int pthread_spin_lock(pthread_spinlock_t *lock)
{
    if (__builtin_expect(atomic_exchange_explicit(SPIN_WORD(lock), LOCK_HELD, memory_order_acquire),
                         0))
        bulk_spin_lock_slowly(lock);
    return 0;
}

// Not a plain store, which a later lock could overtake: bulkcc counts on an unlock and a later lock
// to be a full fence together. LLVM would turn an exchange whose result is unused into that store.
int pthread_spin_unlock(pthread_spinlock_t *lock)
{
    atomic_fetch_and_explicit(SPIN_WORD(lock), ~LOCK_HELD, memory_order_release);
    return 0;
}
