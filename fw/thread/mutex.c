// Mutexes and spin locks, past the paths in fast_locks.c.
//
// A recursive or error-checking mutex has a word that is never zero, so that neither the fast path
// nor lock elision takes it. Its real lock is the inner word.
#include "thread/thread.h"

#define SPIN_ROUNDS 4

static bool try_word(atomic_uint *word)
{
    return !atomic_fetch_or_explicit(word, LOCK_HELD, memory_order_acquire);
}

int bulk_lock_contended(atomic_uint *word, uint64_t deadline)
{
    for (unsigned round = 0; round < SPIN_ROUNDS && bulk_spin_while(word, LOCK_HELD, LOCK_HELD);
         round++)
        if (try_word(word))
            return 0;
    while (atomic_exchange_explicit(word, LOCK_HELD | LOCK_AWAITED, memory_order_acquire))
        if (bulk_wait(word, LOCK_HELD | LOCK_AWAITED, deadline, WAIT_PLAIN) == ETIMEDOUT)
            return ETIMEDOUT;
    return 0;
}

// A deadline of 0 only tries.
static int lock(pthread_mutex_t *mutex, uint64_t deadline)
{
    atomic_uint *word = mutex->__type ? &mutex->__inner : &mutex->__word;
    if (mutex->__type && load_relaxed(&mutex->__owner) == pthread_self()) {
        if (mutex->__type == PTHREAD_MUTEX_ERRORCHECK)
            return deadline ? EDEADLK : EBUSY;
        if (mutex->__depth == USHRT_MAX)
            return EAGAIN;
        mutex->__depth++;
        return 0;
    }
    int error = try_word(word) ? 0 : deadline ? bulk_lock_contended(word, deadline) : EBUSY;
    if (!error && mutex->__type)
        store_relaxed(&mutex->__owner, pthread_self());
    return error;
}

int bulk_mutex_lock_slowly(pthread_mutex_t *mutex)
{
    return lock(mutex, FOREVER);
}

int pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    return lock(mutex, 0);
}

int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *time)
{
    uint64_t deadline;
    if (bulk_deadline(time, &deadline))
        return lock(mutex, 0) ? EINVAL : 0;
    return lock(mutex, deadline ? deadline : 1);
}

int bulk_mutex_unlock_owned(pthread_mutex_t *mutex)
{
    bool is_owner = load_relaxed(&mutex->__owner) == pthread_self();
    if (!is_owner || mutex->__depth) {
        // bulkcc counts on an unlock and a later lock to be a full fence together.
        atomic_thread_fence(memory_order_seq_cst);
        if (!is_owner)
            return EPERM;
        mutex->__depth--;
        return 0;
    }
    store_relaxed(&mutex->__owner, 0);
    bulk_unlock(&mutex->__inner);
    return 0;
}

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes)
{
    int type = attributes ? attributes->__type : PTHREAD_MUTEX_DEFAULT;
    *mutex = (pthread_mutex_t){.__word = type ? __BULK_MUTEX_OWNED : 0, .__type = type};
    return 0;
}

int pthread_mutex_destroy(pthread_mutex_t *mutex)
{
    return load_relaxed(mutex->__type ? &mutex->__inner : &mutex->__word) ? EBUSY : 0;
}

// The holder may be waiting for a hart.
void bulk_spin_lock_slowly(pthread_spinlock_t *lock)
{
    do {
        while (!bulk_spin_while(lock, LOCK_HELD, LOCK_HELD))
            bulk_yield();
    } while (!try_word(lock));
}

int pthread_spin_trylock(pthread_spinlock_t *lock)
{
    return try_word(lock) ? 0 : EBUSY;
}

int pthread_spin_init(pthread_spinlock_t *lock, int shared)
{
    (void)shared;
    atomic_init(lock, 0);
    return 0;
}

int pthread_spin_destroy(pthread_spinlock_t *lock)
{
    return load_relaxed(lock) ? EBUSY : 0;
}
