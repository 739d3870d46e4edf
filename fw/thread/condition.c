// Condition variables: a queue of threads, each of which waits on a word of its own. So a waiter
// never touches the variable again once it has been signalled, and that may be destroyed at once.
#include "thread/thread.h"

enum {
    SPINNING,
    ASLEEP,
    SIGNALLED
};

int pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attributes)
{
    *condition = (pthread_cond_t){.__clock = attributes ? attributes->__clock : CLOCK_REALTIME};
    return 0;
}

int pthread_cond_destroy(pthread_cond_t *condition)
{
    return load_relaxed(&condition->__first) ? EBUSY : 0;
}

// Returns false if a signal has already taken the thread out of the queue.
static bool withdraw(pthread_cond_t *condition, struct bulk_thread *self)
{
    bulk_lock(&condition->__lock);
    struct bulk_thread *previous = NULL, *waiter = load_relaxed(&condition->__first);
    for (; waiter && waiter != self; waiter = waiter->next_waiter)
        previous = waiter;
    if (waiter && previous)
        previous->next_waiter = self->next_waiter;
    else if (waiter)
        store_relaxed(&condition->__first, self->next_waiter);
    if (condition->__last == self)
        condition->__last = previous;
    bulk_unlock(&condition->__lock);
    return waiter;
}

static int await_signal(pthread_cond_t *condition, struct bulk_thread *self, uint64_t deadline)
{
    enum bulk_wait_kind kind = WAIT_CANCELLABLE;
    if (!bulk_spin_while(&self->signalled, SIGNALLED, 0))
        atomic_fetch_or(&self->signalled, ASLEEP);
    while (load_acquire(&self->signalled) < SIGNALLED) {
        int error = bulk_wait(&self->signalled, ASLEEP, deadline, kind);
        if (error != ETIMEDOUT && error != ECANCELED)
            continue;
        if (load_acquire(&self->signalled) < SIGNALLED && withdraw(condition, self))
            return error;
        deadline = FOREVER;
        kind = WAIT_PLAIN;
    }
    return 0;
}

static int wait_until(pthread_cond_t *condition, pthread_mutex_t *mutex, uint64_t deadline)
{
    struct bulk_thread *self = bulk_self();
    if (mutex->__type && load_relaxed(&mutex->__owner) != pthread_self())
        return EPERM;
    self->next_waiter = NULL;
    store_relaxed(&self->signalled, SPINNING);
    bulk_lock(&condition->__lock);
    if (load_relaxed(&condition->__first))
        condition->__last->next_waiter = self;
    else
        store_relaxed(&condition->__first, self);
    condition->__last = self;
    bulk_unlock(&condition->__lock);

    unsigned short depth = mutex->__depth;
    if (depth)
        mutex->__depth = 0;
    pthread_mutex_unlock(mutex);
    int error = await_signal(condition, self, deadline);
    pthread_mutex_lock(mutex);
    if (depth)
        mutex->__depth = depth;
    if (error == ECANCELED)
        pthread_testcancel();
    return error;
}

int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    return wait_until(condition, mutex, FOREVER);
}

int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                           const struct timespec *time)
{
    uint64_t deadline;
    return bulk_deadline(time, &deadline) ? EINVAL : wait_until(condition, mutex, deadline);
}

static int notify(pthread_cond_t *condition, bool all)
{
    if (!load_relaxed(&condition->__first))
        return 0;
    bulk_lock(&condition->__lock);
    struct bulk_thread *waiter = load_relaxed(&condition->__first);
    store_relaxed(&condition->__first, all || !waiter ? NULL : waiter->next_waiter);
    bulk_unlock(&condition->__lock);
    while (waiter) {
        struct bulk_thread *next = all ? waiter->next_waiter : NULL;
        if (atomic_exchange(&waiter->signalled, SIGNALLED) == ASLEEP)
            bulk_wake(&waiter->signalled, 1);
        waiter = next;
    }
    return 0;
}

int pthread_cond_signal(pthread_cond_t *condition)
{
    return notify(condition, false);
}

int pthread_cond_broadcast(pthread_cond_t *condition)
{
    return notify(condition, true);
}
