// Cancellation, and the choice of when a thread attends to that and to its signals.
//
// The kernel asks at each interrupt and around each wait. A cancellable wait only returns
// ECANCELED, so that its caller can tidy up first. Asynchronous cancellation acts anywhere else.
#include "thread/thread.h"

static bool must_cancel(const struct bulk_thread *self, enum bulk_wait_kind kind)
{
    return load_relaxed(&self->cancelled) && !self->cancel_disabled &&
           (kind == WAIT_CANCELLABLE || self->cancel_at_once);
}

bool bulk_thread_needs_attention(enum bulk_wait_kind kind)
{
    struct bulk_thread *self = bulk_self();
    if (!must_cancel(self, kind) &&
        !(load_relaxed(&self->pending_signals) & ~load_relaxed(&self->blocked_signals)))
        return false;
    if (self->deferrals)
        self->missed_attention = true;
    return !self->deferrals || kind == WAIT_CANCELLABLE;
}

int bulk_thread_attend(enum bulk_wait_kind kind)
{
    struct bulk_thread *self = bulk_self();
    if (self->deferrals)
        return !bulk_thread_needs_attention(kind) ? 0 : must_cancel(self, kind) ? ECANCELED : EINTR;
    self->missed_attention = false;
    bool was_handled = bulk_signals_deliver();
    if (kind == WAIT_PLAIN && must_cancel(self, kind))
        pthread_exit(PTHREAD_CANCELED);
    return must_cancel(self, kind) ? ECANCELED : was_handled ? EINTR : 0;
}

void bulk_lock_quietly(atomic_uint *word)
{
    bulk_defer_attention();
    bulk_lock(word);
}

void bulk_unlock_quietly(atomic_uint *word)
{
    bulk_unlock(word);
    bulk_resume_attention();
}

int pthread_cancel(pthread_t handle)
{
    struct bulk_thread *thread = bulk_thread_of(handle);
    if (!thread)
        return ESRCH;
    atomic_store(&thread->cancelled, true);
    if (thread == bulk_self())
        bulk_thread_attend(WAIT_PLAIN);
    else
        bulk_strand_poke(&thread->strand);
    return 0;
}

void pthread_testcancel(void)
{
    if (must_cancel(bulk_self(), WAIT_CANCELLABLE))
        pthread_exit(PTHREAD_CANCELED);
}

static int switch_cancellation(bool *setting, int value, int *old)
{
    if (value != 0 && value != 1)
        return EINVAL;
    if (old)
        *old = *setting;
    *setting = value;
    bulk_thread_attend(WAIT_PLAIN);
    return 0;
}

int pthread_setcancelstate(int state, int *old)
{
    return switch_cancellation(&bulk_self()->cancel_disabled, state, old);
}

int pthread_setcanceltype(int type, int *old)
{
    return switch_cancellation(&bulk_self()->cancel_at_once, type, old);
}

void __bulk_cleanup_push(struct __bulk_cleanup *cleanup, void (*routine)(void *), void *argument)
{
    *cleanup = (struct __bulk_cleanup){routine, argument, bulk_self()->cleanup};
    atomic_signal_fence(memory_order_release);
    bulk_self()->cleanup = cleanup;
}

void __bulk_cleanup_pop(struct __bulk_cleanup *cleanup, int execute)
{
    bulk_self()->cleanup = cleanup->__outer;
    if (execute)
        cleanup->__routine(cleanup->__argument);
}
