// Condition variables: a queue of threads, each of which waits on a word of its own. So a waiter
// never touches the variable again once it has been signalled.
//
// A wait never ends without a signal, a time-out or a cancellation. bulkcc counts on that.
//
// A waiter that times out or is cancelled has to take itself out of the queue, and a broadcast may
// have done that already, and released a thread that now destroys the variable. So the one leaving
// and the one broadcasting both name it in their `using`, and pthread_cond_destroy() waits for
// them.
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
    // Once the broadcasts have ended, each waiter is either signalled or has been seen leaving.
    bulk_await_users(condition);
    bulk_await_users(condition);
    return atomic_load(&condition->__first) ? EBUSY : 0;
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
        atomic_store(&self->using, condition);
        bool has_left = atomic_load(&self->signalled) < SIGNALLED && withdraw(condition, self);
        store_release(&self->using, NULL);
        if (has_left)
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
    pthread_testcancel();
    // A cancellation must find the thread out of the queue, and with the mutex held again.
    bool cancel_at_once = self->cancel_at_once;
    self->cancel_at_once = false;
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
    int lock_error = pthread_mutex_lock(mutex);
    if (depth && lock_error != ENOTRECOVERABLE)
        mutex->__depth = depth;
    self->cancel_at_once = cancel_at_once;
    if (error == ECANCELED || cancel_at_once)
        pthread_testcancel();
    return lock_error ? lock_error : error;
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

int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock,
                           const struct timespec *time)
{
    return bulk_is_wait_clock(clock) ? pthread_cond_timedwait(condition, mutex, time) : EINVAL;
}

static int notify(pthread_cond_t *condition, bool all)
{
    // A caller that does not hold the mutex still needs its earlier stores to come before this
    // load.
    if (!atomic_load(&condition->__first))
        return 0;
    struct bulk_thread *self = bulk_self();
    if (all)
        store_relaxed(&self->using, condition);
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
    if (all)
        store_release(&self->using, NULL);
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
