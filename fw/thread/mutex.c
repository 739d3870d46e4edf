// Mutexes and spin locks, past the paths in fast_locks.c.
//
// A mutex that records its owner (recursive, error-checking, robust or with a priority ceiling) has
// a word that is never zero, so that neither the fast path nor lock elision takes it. Its real lock
// is the inner word.
#include "kernel/heap.h"
#include "thread/thread.h"

// In the word of a robust mutex, beside __BULK_MUTEX_OWNED. Only its holder changes them.
enum {
    INCONSISTENT = 8, // an owner has ended with it held
    UNRECOVERABLE = 16
};

#define ONLY_TRY 0 // in place of a deadline

// Those that a thread holds. A mutex has no room for a link.
struct robust_mutexes {
    unsigned count, room;
    pthread_mutex_t *held[];
};

static bool make_room_for_robust(struct bulk_thread *self)
{
    struct robust_mutexes *old = self->robust;
    unsigned count = old ? old->count : 0, room = 2 * count + 4;
    if (old && count < old->room)
        return true;
    struct robust_mutexes *list =
        bulk_heap_allocate(sizeof *list + room * sizeof(pthread_mutex_t *), HEAP_ALIGNMENT);
    if (!list)
        return false;
    *list = (struct robust_mutexes){count, room};
    for (unsigned i = 0; i < count; i++)
        list->held[i] = old->held[i];
    self->robust = list;
    bulk_heap_release(old);
    return true;
}

static void release_owned(pthread_mutex_t *mutex)
{
    store_relaxed(&mutex->__owner, 0);
    bulk_unlock(&mutex->__inner);
}

// The inner word has just been taken.
static int adopt_robust(pthread_mutex_t *mutex)
{
    unsigned state = load_relaxed(&mutex->__word);
    if (state & UNRECOVERABLE) {
        release_owned(mutex);
        return ENOTRECOVERABLE;
    }
    struct robust_mutexes *list = bulk_self()->robust;
    list->held[list->count++] = mutex;
    return state & INCONSISTENT ? EOWNERDEAD : 0;
}

static void forget_robust(pthread_mutex_t *mutex)
{
    struct robust_mutexes *list = bulk_self()->robust;
    unsigned i = --list->count;
    while (list->held[i] != mutex)
        i--;
    list->held[i] = list->held[list->count];
    if (load_relaxed(&mutex->__word) & INCONSISTENT)
        atomic_fetch_or(&mutex->__word, UNRECOVERABLE);
}

void bulk_mutex_abandon_robust(void)
{
    struct robust_mutexes *list = bulk_self()->robust;
    while (list->count) {
        pthread_mutex_t *mutex = list->held[--list->count];
        atomic_fetch_or(&mutex->__word, INCONSISTENT);
        mutex->__depth = 0;
        release_owned(mutex);
    }
    bulk_self()->robust = NULL;
    bulk_heap_release(list);
}

int pthread_mutex_consistent(pthread_mutex_t *mutex)
{
    if (!(mutex->__type & MUTEX_ROBUST) || load_relaxed(&mutex->__owner) != pthread_self())
        return EINVAL;
    return atomic_fetch_and(&mutex->__word, ~INCONSISTENT) & INCONSISTENT ? 0 : EINVAL;
}

static int take(atomic_uint *word, uint64_t deadline)
{
    return bulk_try_lock(word)    ? 0
           : deadline == ONLY_TRY ? EBUSY
                                  : bulk_lock_contended(word, deadline);
}

static int lock_owned(pthread_mutex_t *mutex, uint64_t deadline)
{
    unsigned type = mutex->__type, kind = type & MUTEX_KIND;
    if (kind != PTHREAD_MUTEX_NORMAL && load_relaxed(&mutex->__owner) == pthread_self()) {
        if (kind == PTHREAD_MUTEX_ERRORCHECK)
            return deadline == ONLY_TRY ? EBUSY : EDEADLK;
        if (mutex->__depth == USHRT_MAX)
            return EAGAIN;
        mutex->__depth++;
        return 0;
    }
    if (type & MUTEX_ROBUST && !make_room_for_robust(bulk_self()))
        return EAGAIN;
    int error = take(&mutex->__inner, deadline);
    if (error)
        return error;
    store_relaxed(&mutex->__owner, pthread_self());
    return type & MUTEX_ROBUST ? adopt_robust(mutex) : 0;
}

static int lock(pthread_mutex_t *mutex, uint64_t deadline)
{
    return mutex->__type ? lock_owned(mutex, deadline) : take(&mutex->__word, deadline);
}

int bulk_mutex_lock_slowly(pthread_mutex_t *mutex)
{
    return lock(mutex, FOREVER);
}

int pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    full_fence();
    return lock(mutex, ONLY_TRY);
}

int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *time)
{
    uint64_t deadline;
    full_fence();
    if (!bulk_deadline(time, &deadline))
        return lock(mutex, deadline == ONLY_TRY ? 1 : deadline);
    int error = lock(mutex, ONLY_TRY);
    return error == EBUSY ? EINVAL : error;
}

int pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t clock, const struct timespec *time)
{
    return bulk_is_wait_clock(clock) ? pthread_mutex_timedlock(mutex, time) : EINVAL;
}

int bulk_mutex_unlock_owned(pthread_mutex_t *mutex)
{
    bool is_owner = load_relaxed(&mutex->__owner) == pthread_self();
    if (!is_owner || mutex->__depth) {
        // bulkcc counts on an unlock and a later lock to be a full fence together.
        full_fence();
        if (!is_owner)
            return EPERM;
        mutex->__depth--;
        return 0;
    }
    if (mutex->__type & MUTEX_ROBUST)
        forget_robust(mutex);
    release_owned(mutex);
    return 0;
}

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes)
{
    unsigned type = attributes ? attributes->__type : PTHREAD_MUTEX_DEFAULT;
    if (attributes && attributes->__robust)
        type |= MUTEX_ROBUST;
    if (attributes && attributes->__protocol == PTHREAD_PRIO_PROTECT)
        type |= MUTEX_HAS_CEILING | attributes->__ceiling << MUTEX_CEILING_SHIFT;
    *mutex = (pthread_mutex_t){.__word = type ? __BULK_MUTEX_OWNED : 0, .__type = type};
    return 0;
}

int pthread_mutex_destroy(pthread_mutex_t *mutex)
{
    return atomic_load(mutex->__type ? &mutex->__inner : &mutex->__word) ? EBUSY : 0;
}

// A ceiling is only remembered, as a thread's priority is.

int pthread_mutex_getprioceiling(const pthread_mutex_t *mutex, int *ceiling)
{
    if (!(mutex->__type & MUTEX_HAS_CEILING))
        return EINVAL;
    *ceiling = mutex->__type >> MUTEX_CEILING_SHIFT;
    return 0;
}

int pthread_mutex_setprioceiling(pthread_mutex_t *mutex, int ceiling, int *old)
{
    if (!(mutex->__type & MUTEX_HAS_CEILING) || bulk_scheduling_of(SCHED_FIFO, ceiling) < 0)
        return EINVAL;
    bool is_owner = load_relaxed(&mutex->__owner) == pthread_self();
    if (!is_owner)
        bulk_lock(&mutex->__inner);
    if (old)
        *old = mutex->__type >> MUTEX_CEILING_SHIFT;
    mutex->__type = (mutex->__type & ((1 << MUTEX_CEILING_SHIFT) - 1)) | ceiling
                                                                             << MUTEX_CEILING_SHIFT;
    if (!is_owner)
        bulk_unlock(&mutex->__inner);
    return 0;
}

// The holder may be waiting for a hart.
void bulk_spin_lock_slowly(pthread_spinlock_t *lock)
{
    do {
        while (!bulk_spin_while(SPIN_WORD(lock), LOCK_HELD, LOCK_HELD))
            bulk_yield();
    } while (!bulk_try_lock(SPIN_WORD(lock)));
}

int pthread_spin_trylock(pthread_spinlock_t *lock)
{
    return atomic_fetch_or(SPIN_WORD(lock), LOCK_HELD) ? EBUSY : 0;
}

int pthread_spin_init(pthread_spinlock_t *lock, int shared)
{
    (void)shared;
    atomic_init(SPIN_WORD(lock), 0);
    return 0;
}

int pthread_spin_destroy(pthread_spinlock_t *lock)
{
    return atomic_load(SPIN_WORD(lock)) ? EBUSY : 0;
}
