// The life of a thread: creation, exit, joining and cancellation.
#include "thread/thread.h"

#include "libc/heap.h"

#include <stdlib.h>

static struct {
    LINE_ALIGNED atomic_uint lock;
    _Atomic(struct bulk_thread *) newest;
    unsigned created;
    atomic_uint live;
} threads;

struct bulk_thread *bulk_all_threads(void)
{
    return load_acquire(&threads.newest);
}

__attribute__((used)) static void run_thread(struct bulk_thread *self)
{
    OUTERMOST_FRAME();
    bulk_current = &self->strand;
    bulk_stacks_enter(&self->memory);
    bulk_strand_begin();
    pthread_exit(self->function(self->argument));
}

// A new strand's context holds its thread in s0.
__attribute__((naked)) static void enter_thread(void)
{
    __asm__("mv a0, s0; li ra, 0; tail run_thread");
}

// The record of an ended thread that nobody will join, with a stack of a fitting size.
static struct bulk_thread *recycle(size_t stack_bytes)
{
    for (struct bulk_thread *thread = bulk_all_threads(); thread; thread = thread->older) {
        unsigned owner = load_acquire(&thread->owner);
        if ((owner == OWNER_NONE || (owner == OWNER_ITSELF && load_acquire(&thread->ended))) &&
            thread->memory.stack_bytes >= stack_bytes) {
            bulk_strands_settle();
            return thread;
        }
    }
    return NULL;
}

static struct bulk_thread *find_record(size_t stack_bytes)
{
    struct bulk_thread *thread = recycle(stack_bytes);
    if (thread)
        return thread;
    thread = bulk_heap_allocate(sizeof *thread, BULK_LINE_BYTES);
    if (!thread || !bulk_stacks_allocate(&thread->memory, stack_bytes)) {
        bulk_heap_release(thread);
        return NULL;
    }
    thread->older = bulk_all_threads();
    atomic_init(&thread->owner, OWNER_NONE);
    store_release(&threads.newest, thread);
    return thread;
}

static struct bulk_thread *make_thread(const pthread_attr_t *attributes, void *(*function)(void *),
                                       void *argument)
{
    size_t stack_bytes = attributes->__stack_size;
    struct bulk_thread *thread = find_record(
        stack_bytes ? stack_bytes : bulk_stacks_default_size(load_relaxed(&threads.live)));
    if (!thread)
        return NULL;
    *thread = (struct bulk_thread){
        .strand = {.context = {.ra = (uintptr_t)enter_thread, .saved = {(uintptr_t)thread}},
                   .affinity = attributes->__affinity & all_harts()},
        .older = thread->older,
        .memory = thread->memory,
        .number = threads.created++,
        .function = function,
        .argument = argument,
        .owner =
            attributes->__detach_state == PTHREAD_CREATE_DETACHED ? OWNER_ITSELF : OWNER_JOINER,
    };
    bulk_stacks_prepare(thread);
    atomic_fetch_add(&threads.live, 1);
    return thread;
}

struct bulk_thread *bulk_thread_create_first(void *(*function)(void *))
{
    return make_thread(&(pthread_attr_t){.__affinity = UINT64_MAX}, function, NULL);
}

int pthread_create(pthread_t *handle, const pthread_attr_t *given, void *(*function)(void *),
                   void *argument)
{
    pthread_attr_t attributes = given ? *given : (pthread_attr_t){0};
    if (!attributes.__affinity)
        attributes.__affinity = bulk_self()->strand.affinity;
    if (!(attributes.__affinity & all_harts()))
        return EINVAL;
    bulk_lock(&threads.lock);
    struct bulk_thread *thread = make_thread(&attributes, function, argument);
    bulk_unlock(&threads.lock);
    if (!thread)
        return EAGAIN;
    store_relaxed(&thread->blocked_signals, load_relaxed(&bulk_self()->blocked_signals));
    *handle = (pthread_t)thread;
    bulk_strand_launch(&thread->strand);
    return 0;
}

void pthread_exit(void *result)
{
    struct bulk_thread *self = bulk_self();
    self->cancel_disabled = true;
    self->result = result;
    while (self->cleanup)
        __bulk_cleanup_pop(self->cleanup, true);
    bulk_keys_destroy();
    bulk_heap_leave();
    if (atomic_fetch_sub(&threads.live, 1) == 1)
        exit(EXIT_SUCCESS);
    bulk_strand_end(&self->ended);
}

static int join(pthread_t handle, void **result, uint64_t deadline)
{
    struct bulk_thread *thread = (struct bulk_thread *)handle;
    unsigned owner = OWNER_JOINER;
    if (thread == bulk_self())
        return EDEADLK;
    if (!thread || !atomic_compare_exchange_strong(&thread->owner, &owner, OWNER_JOINING))
        return !thread || owner == OWNER_NONE ? ESRCH : EINVAL;

    int error = 0;
    while (!load_acquire(&thread->ended) && error != ETIMEDOUT && error != ECANCELED)
        error = bulk_wait(&thread->ended, 0, deadline, WAIT_CANCELLABLE);
    if (error == ETIMEDOUT || error == ECANCELED) {
        store_release(&thread->owner, OWNER_JOINER);
        pthread_testcancel();
        return ETIMEDOUT;
    }
    if (result)
        *result = thread->result;
    store_release(&thread->owner, OWNER_NONE);
    return 0;
}

int pthread_join(pthread_t thread, void **result)
{
    return join(thread, result, FOREVER);
}

int pthread_tryjoin_np(pthread_t thread, void **result)
{
    int error = join(thread, result, 0);
    return error == ETIMEDOUT ? EBUSY : error;
}

int pthread_timedjoin_np(pthread_t thread, void **result, const struct timespec *time)
{
    uint64_t deadline;
    return bulk_deadline(time, &deadline) ? EINVAL : join(thread, result, deadline);
}

int pthread_detach(pthread_t thread)
{
    unsigned owner = OWNER_JOINER;
    if (atomic_compare_exchange_strong(&((struct bulk_thread *)thread)->owner, &owner,
                                       OWNER_ITSELF))
        return 0;
    return owner == OWNER_NONE ? ESRCH : EINVAL;
}

pthread_t pthread_self(void)
{
    return (pthread_t)bulk_self();
}

int pthread_equal(pthread_t a, pthread_t b)
{
    return a == b;
}

// Cancellation

static bool must_cancel(enum bulk_wait_kind kind)
{
    const struct bulk_thread *self = bulk_self();
    return load_relaxed(&self->cancelled) && !self->cancel_disabled &&
           (kind == WAIT_CANCELLABLE || self->cancel_at_once);
}

bool bulk_thread_needs_attention(enum bulk_wait_kind kind)
{
    const struct bulk_thread *self = bulk_self();
    return must_cancel(kind) ||
           load_relaxed(&self->pending_signals) & ~load_relaxed(&self->blocked_signals);
}

int bulk_thread_attend(enum bulk_wait_kind kind)
{
    bool signalled = bulk_signals_deliver();
    if (kind == WAIT_PLAIN && must_cancel(kind))
        pthread_exit(PTHREAD_CANCELED);
    return must_cancel(kind) ? ECANCELED : signalled ? EINTR : 0;
}

int pthread_cancel(pthread_t handle)
{
    struct bulk_thread *thread = (struct bulk_thread *)handle;
    atomic_store(&thread->cancelled, true);
    bulk_strand_poke(&thread->strand);
    return 0;
}

void pthread_testcancel(void)
{
    if (must_cancel(WAIT_CANCELLABLE))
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
    bulk_self()->cleanup = cleanup;
}

void __bulk_cleanup_pop(struct __bulk_cleanup *cleanup, int execute)
{
    bulk_self()->cleanup = cleanup->__outer;
    if (execute)
        cleanup->__routine(cleanup->__argument);
}
