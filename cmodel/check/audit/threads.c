// The order that creating, joining, signalling and scheduling put between threads.
//
// A task is part of the thread that runs it. Its edges are those that the program asked for, not
// those of the runtime's queue.
#include "threads.h"
#include "frames.h"
#include "memory.h"

#include <bulk/system.h>

#include <stdlib.h>

enum {
    ENDED_TASKS = 0,          // the slot that no task has
    MOST_TASK_SLOTS = 1 << 20 // as in the firmware
};

struct bulk_followed_thread *bulk_thread_with_tp(const struct bulk_audit *audit, uint32_t tp)
{
    struct bulk_followed_thread *thread = audit->newest_thread;
    while (thread && thread->tp != tp)
        thread = thread->older;
    return thread;
}

struct bulk_followed_thread *bulk_thread_with_handle(const struct bulk_audit *audit,
                                                     uint32_t handle)
{
    struct bulk_followed_thread *thread = audit->newest_thread;
    while (thread && thread->handle != handle)
        thread = thread->older;
    return thread;
}

void bulk_thread_join(struct bulk_followed_thread *thread)
{
    const struct bulk_followed_thread *ended = thread->joining;
    if (!ended)
        return;
    bulk_clock_acquire(bulk_running_clock(thread), &ended->clock.now);
    bulk_clock_acquire(bulk_running_clock(thread), &ended->handlers.now);
    thread->joining = NULL;
}

void bulk_thread_follow_all(const struct bulk_audit *audit, struct bulk_followed_thread *thread)
{
    struct bulk_clock *clock = bulk_running_clock(thread);
    for (unsigned slot = 0; slot < audit->clocks.slot_count; slot++)
        if (audit->clocks.slots[slot].freed)
            bulk_vector_set(&clock->now, slot, audit->clocks.slots[slot].last_time);
    for (struct bulk_followed_thread *other = audit->newest_thread; other; other = other->older) {
        bulk_clock_acquire(clock, &other->clock.now);
        bulk_clock_acquire(clock, &other->handlers.now);
    }
}

void bulk_thread_settle_handlers(struct bulk_followed_thread *thread)
{
    if (bulk_running_clock(thread) != &thread->clock)
        return;
    if (thread->has_handlers)
        bulk_clock_release(&thread->handlers, &thread->clock.now);
    bulk_clock_tick(&thread->clock);
}

static void free_thread(struct bulk_audit *audit, struct bulk_followed_thread *thread)
{
    bulk_clock_end(&audit->clocks, &thread->clock);
    if (thread->has_handlers)
        bulk_clock_end(&audit->clocks, &thread->handlers);
    free(thread->frames);
    free(thread);
}

// A thread is forgotten when the firmware gives its record or its memory to another. Whoever is
// still in pthread_join for it has already reaped it.
static void forget_thread(struct bulk_audit *audit, struct bulk_followed_thread *ended)
{
    if (!ended)
        return;
    for (struct bulk_followed_thread **link = &audit->newest_thread; *link;) {
        if ((*link)->joining == ended)
            bulk_thread_join(*link);
        if (*link == ended)
            *link = ended->older;
        else
            link = &(*link)->older;
    }
    bulk_frame_return(audit, ended, UINT32_MAX, 0);
    free_thread(audit, ended);
}

static void forget_running_threads(struct bulk_audit *audit)
{
    memset(audit->harts, 0, audit->hart_count * sizeof *audit->harts);
}

static void create(struct bulk_audit *audit, struct bulk_followed_thread *creator, uint32_t handle,
                   uint32_t tp, uint32_t stack, uint32_t stack_size)
{
    if (creator && (creator->handle == handle || creator->tp == tp))
        return; // the program has overwritten the firmware's data
    forget_thread(audit, bulk_thread_with_handle(audit, handle));
    forget_thread(audit, bulk_thread_with_tp(audit, tp));
    forget_running_threads(audit);

    struct bulk_followed_thread *thread = bulk_allocate(1, sizeof *thread);
    *thread = (struct bulk_followed_thread){
        .number = audit->thread_count++,
        .handle = handle,
        .tp = tp,
        .stack = stack,
        .stack_size = stack_size,
        .frames = bulk_allocate(1, sizeof *thread->frames),
        .frame_capacity = 1,
        .older = audit->newest_thread,
    };
    thread->frames[0].clock = &thread->clock;
    audit->newest_thread = thread;
    bulk_memory_add_area(audit, thread, BULK_AREA_STACK, stack, stack_size);
    bulk_memory_add_area(audit, thread, BULK_AREA_TLS, tp, audit->tls_size);

    struct bulk_identity identity = {.thread = thread->number};
    if (!creator) {
        bulk_clock_start(&audit->clocks, &thread->clock, &(struct bulk_vector){0}, identity);
        return;
    }
    identity.creator = creator->number;
    identity.creation = bulk_thread_stack(creator);
    bulk_clock_start(&audit->clocks, &thread->clock, &bulk_running_clock(creator)->now, identity);
    bulk_clock_tick(bulk_running_clock(creator));
}

// A handler that interrupts a thread could as well have come earlier or later, anywhere between
// two of the thread's synchronisations. The compiler must not free an access there that the handler
// can see, so for the audit the handler has a clock of its own, which knows the thread's past only
// up to the last synchronisation. A handler that a library function runs is an ordinary call.
static void start_handler(struct bulk_audit *audit, struct bulk_followed_thread *thread)
{
    struct bulk_followed_frame *frame = bulk_top_frame(thread);
    frame->calls_handler = true;
    if (audit->verdict.checks_claims && frame->is_interrupted && frame->clock == &thread->clock) {
        struct bulk_vector past = {0};
        bulk_vector_join(&past, &thread->clock.now);
        bulk_vector_set(&past, thread->clock.slot, bulk_clock_time(&thread->clock) - 1);
        if (!thread->has_handlers)
            bulk_clock_start(&audit->clocks, &thread->handlers, &past,
                             (struct bulk_identity){.thread = thread->number, .is_handler = true});
        thread->has_handlers = true;
        bulk_clock_acquire(&thread->handlers, &past);
        bulk_vector_free(&past);
        frame->clock = &thread->handlers;
    }
    bulk_clock_acquire(frame->clock, &audit->signals);
}

// The result moves when a higher slot is first asked for.
static struct bulk_vector *task_vector(struct bulk_audit *audit, uint32_t slot)
{
    slot %= MOST_TASK_SLOTS;
    if (slot >= audit->task_slots) {
        uint32_t count = 2 * slot + 1;
        audit->tasks = bulk_reallocate(audit->tasks, count, sizeof *audit->tasks);
        while (audit->task_slots < count)
            audit->tasks[audit->task_slots++] = (struct bulk_vector){0};
    }
    return &audit->tasks[slot];
}

// The runtime no longer knows a first task that has ended, so the second follows all such tasks.
static void order_tasks(struct bulk_audit *audit, uint32_t first, uint32_t second)
{
    struct bulk_vector *predecessors = task_vector(audit, second);
    if (first == ENDED_TASKS)
        bulk_vector_join(predecessors, task_vector(audit, ENDED_TASKS));
}

void bulk_thread_mark(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                      enum bulk_mark mark, const uint32_t values[BULK_MARK_VALUES])
{
    if (mark == BULK_MARK_THREAD)
        create(audit, thread, values[0], values[1], values[2], values[3]);
    if (!thread)
        return;
    struct bulk_clock *clock = bulk_running_clock(thread);
    switch (mark) {
    case BULK_MARK_SHARED_STACK:
        bulk_memory_add_area(audit, thread, BULK_AREA_SHARED_STACK, values[0], values[1]);
        break;
    case BULK_MARK_HANDLER:
        start_handler(audit, thread);
        break;
    case BULK_MARK_TASK_START:
        bulk_clock_acquire(clock, task_vector(audit, values[0]));
        bulk_vector_clear(task_vector(audit, values[0]));
        break;
    case BULK_MARK_TASK_END:
        bulk_clock_release(clock, task_vector(audit, ENDED_TASKS));
        break;
    case BULK_MARK_TASK_SUCCESSOR:
        bulk_clock_release(clock, task_vector(audit, values[0]));
        break;
    case BULK_MARK_TASK_ORDER:
        order_tasks(audit, values[0], values[1]);
        break;
    default:
        break;
    }
}

void bulk_threads_reset(struct bulk_audit *audit)
{
    while (audit->newest_thread) {
        struct bulk_followed_thread *thread = audit->newest_thread;
        audit->newest_thread = thread->older;
        free_thread(audit, thread);
    }
    audit->thread_count = 0;
    forget_running_threads(audit);
    while (audit->task_slots)
        bulk_vector_free(&audit->tasks[--audit->task_slots]);
    free(audit->tasks);
    audit->tasks = NULL;
    bulk_vector_free(&audit->signals);
    bulk_vector_free(&audit->files);
    bulk_vector_free(&audit->exit_handlers);
}
