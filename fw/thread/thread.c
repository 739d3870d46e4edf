// The life of a thread: creation, exit and joining.
#include "thread/thread.h"

#include "kernel/heap.h"

#include <stdlib.h>
#include <string.h>

#define SERVICE_STACK_BYTES 4096

LINE_ALIGNED _Atomic(struct bulk_thread *) bulk_newest_thread;
struct bulk_thread_hooks bulk_thread_hooks;

static struct {
    LINE_ALIGNED atomic_uint lock;
    unsigned created;
    atomic_uint live; // not counting services
} threads;

__attribute__((used)) static void run_thread(struct bulk_thread *self)
{
    OUTERMOST_FRAME();
    bulk_current = &self->strand;
    bulk_stacks_enter(self);
    bulk_strand_begin();
    // A signal may have come before there was a hart to interrupt.
    if (atomic_load(&self->pending_signals))
        bulk_signals_deliver();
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
    FOR_EACH_THREAD(thread)
    {
        unsigned owner = load_acquire(&thread->owner);
        if ((owner == OWNER_NONE || (owner == OWNER_ITSELF && load_acquire(&thread->ended))) &&
            thread->memory.stack_bytes >= stack_bytes) {
            bulk_strands_settle();
            return thread;
        }
    }
    return NULL;
}

// Others walk the list without a lock, so a record's link never changes once it is there.
static struct bulk_thread *find_record(size_t stack_bytes)
{
    struct bulk_thread *thread = recycle(stack_bytes);
    bool is_new = !thread;
    if (is_new) {
        thread = bulk_heap_allocate(sizeof *thread, BULK_LINE_BYTES);
        if (!thread || !bulk_stacks_allocate(&thread->memory, stack_bytes)) {
            bulk_heap_release(thread);
            return NULL;
        }
        thread->older = load_relaxed(&bulk_newest_thread);
    }
    // By words, since the library's memset() goes by bytes.
    for (uint32_t *word = &thread->number; word < (uint32_t *)(thread + 1); word++)
        *word = 0;
    thread->strand = (struct bulk_strand){
        .context = {.ra = (uintptr_t)enter_thread, .saved = {(uintptr_t)thread}}};
    if (is_new)
        store_release(&bulk_newest_thread, thread);
    return thread;
}

// The caller has the lock.
static struct bulk_thread *make_thread(const pthread_attr_t *attributes, void *(*function)(void *),
                                       void *argument)
{
    size_t stack_bytes = attributes->__stack_size;
    struct bulk_thread *thread = find_record(
        stack_bytes ? stack_bytes : bulk_stacks_default_size(load_relaxed(&threads.live)));
    if (!thread)
        return NULL;
    thread->strand.affinity = attributes->__affinity & all_harts();
    thread->number = threads.created++;
    thread->function = function;
    thread->argument = argument;
    thread->given_stack = attributes->__stack;
    thread->given_stack_bytes = stack_bytes;
    bool is_detached = attributes->__detach_state == PTHREAD_CREATE_DETACHED;
    store_relaxed(&thread->owner, is_detached ? OWNER_ITSELF : OWNER_JOINER);
    bulk_stacks_prepare(thread);
    return thread;
}

static void count_as_live(struct bulk_thread *thread)
{
    atomic_fetch_add(&threads.live, 1);
    store_release(&thread->takes_signals, true);
}

struct bulk_thread *bulk_thread_create_first(void *(*function)(void *))
{
    struct bulk_thread *thread =
        make_thread(&(pthread_attr_t){.__affinity = UINT64_MAX}, function, NULL);
    if (thread)
        count_as_live(thread);
    return thread;
}

int bulk_thread_create_service(void *(*function)(void *), const char *name)
{
    const pthread_attr_t attributes = {.__affinity = UINT64_MAX,
                                       .__stack_size = SERVICE_STACK_BYTES,
                                       .__detach_state = PTHREAD_CREATE_DETACHED};
    bulk_lock_quietly(&threads.lock);
    struct bulk_thread *thread = make_thread(&attributes, function, NULL);
    bulk_unlock_quietly(&threads.lock);
    if (!thread)
        return EAGAIN;
    thread->is_service = true;
    strlcpy(thread->name, name, sizeof thread->name);
    store_relaxed(&thread->blocked_signals, UINT_MAX);
    bulk_strand_launch(&thread->strand);
    return 0;
}

int pthread_create(pthread_t *handle, const pthread_attr_t *given, void *(*function)(void *),
                   void *argument)
{
    struct bulk_thread *self = bulk_self();
    pthread_attr_t attributes = given ? *given : (pthread_attr_t){0};
    int scheduling = attributes.__inherit == PTHREAD_EXPLICIT_SCHED
                         ? bulk_scheduling_of(attributes.__policy, attributes.__priority)
                         : load_relaxed(&self->scheduling);
    if (!attributes.__affinity)
        attributes.__affinity = self->strand.affinity;
    if (!(attributes.__affinity & all_harts()) || scheduling < 0)
        return EINVAL;
    bulk_lock_quietly(&threads.lock);
    struct bulk_thread *thread = make_thread(&attributes, function, argument);
    if (thread) {
        store_relaxed(&thread->scheduling, scheduling);
        store_relaxed(&thread->blocked_signals, load_relaxed(&self->blocked_signals));
        count_as_live(thread);
    }
    bulk_unlock_quietly(&threads.lock);
    if (!thread)
        return EAGAIN;
    *handle = (pthread_t)thread;
    bulk_strand_launch(&thread->strand);
    return 0;
}

void pthread_exit(void *result)
{
    struct bulk_thread *self = bulk_self();
    self->cancel_disabled = true;
    self->deferrals = 0;
    self->result = result;
    store_release(&self->using, NULL); // it may have been cancelled at a barrier
    while (self->cleanup)
        __bulk_cleanup_pop(self->cleanup, true);
    bulk_keys_destroy();
    if (self->robust)
        bulk_mutex_abandon_robust();
    bulk_signals_leave();
    bulk_thread_hooks.thread_ends();
    if (atomic_fetch_sub(&threads.live, 1) == 1)
        bulk_thread_hooks.exit(EXIT_SUCCESS);
    bulk_strand_end(&self->ended);
}

static int join(pthread_t handle, void **result, uint64_t deadline)
{
    struct bulk_thread *thread = (struct bulk_thread *)handle;
    unsigned owner = OWNER_JOINER;
    if (thread == bulk_self())
        return load_relaxed(&thread->owner) == OWNER_ITSELF ? EINVAL : EDEADLK;
    if (!thread || !atomic_compare_exchange_strong(&thread->owner, &owner, OWNER_JOINING))
        return !thread || owner == OWNER_NONE ? ESRCH : EINVAL;

    int error = 0;
    while (!load_acquire(&thread->ended) && error != ETIMEDOUT && error != ECANCELED)
        error = deadline ? bulk_wait(&thread->ended, 0, deadline, WAIT_CANCELLABLE) : ETIMEDOUT;
    if (error == ETIMEDOUT || error == ECANCELED) {
        store_release(&thread->owner, OWNER_JOINER);
        if (error == ECANCELED)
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
    pthread_testcancel();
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
    pthread_testcancel();
    return bulk_deadline(time, &deadline) ? EINVAL : join(thread, result, deadline);
}

int pthread_detach(pthread_t thread)
{
    unsigned owner = OWNER_JOINER;
    if (!thread)
        return ESRCH;
    if (atomic_compare_exchange_strong(&((struct bulk_thread *)thread)->owner, &owner,
                                       OWNER_ITSELF))
        return 0;
    return owner == OWNER_NONE ? ESRCH : EINVAL;
}

struct bulk_thread *bulk_thread_of(pthread_t handle)
{
    struct bulk_thread *thread = (struct bulk_thread *)handle;
    return thread && load_acquire(&thread->owner) != OWNER_NONE ? thread : NULL;
}

pthread_t pthread_self(void)
{
    return (pthread_t)bulk_self();
}

int pthread_equal(pthread_t a, pthread_t b)
{
    return a == b;
}

// fork() always fails, so the handlers would never run.
int pthread_atfork(void (*prepare)(void), void (*parent)(void), void (*child)(void))
{
    (void)prepare, (void)parent, (void)child;
    return 0;
}

// A user has only a few instructions to go, once it has a hart.
void bulk_await_users(const void *object)
{
    full_fence();
    FOR_EACH_THREAD(thread)
    while (load_acquire(&thread->using) == object && thread != bulk_self())
        bulk_yield();
}
