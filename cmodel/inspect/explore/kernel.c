// The firmware's own scheduler runs, so a schedule is a run of the real machine and can be
// replayed. The explorer only steers it, as a debugger could.
//
// Code with interrupts disabled runs to its end at once. So whenever a thread is chosen, each hart
// either sleeps or holds a thread that can go on, and the scheduler's data is consistent. To run a
// thread that has no hart, the explorer moves it to the head of the ready queue, ends the turn of
// some hart, and interrupts that hart. The program's clock does not jump for this.
//
// In a program without the firmware, each hart is a thread, which is blocked while it sleeps.
#include "run.h"
#include "story.h"

#include <bulk/system.h>

#include <stdlib.h>

enum {
    TIMER_BIT = 1 << BULK_IRQ_TIMER,
    // No more threads are created between two looks at the scheduler, unless its data is damaged.
    MOST_NEW_THREADS = 1024,
    // A handler that does not clear its interrupt must not keep the explorer in here.
    MOST_ROUNDS = 16,
};

static uint64_t peek_wide(const struct run *run, uint32_t address)
{
    return (uint64_t)run_peek(run, address + 4) << 32 | run_peek(run, address);
}

static bool is_asleep(const struct run *run, unsigned hart)
{
    return run->state.asleep >> hart & 1;
}

static uint32_t hart_record(const struct run *run, unsigned hart)
{
    return run_peek(run, run->subject->layout.harts + 4 * hart);
}

static uint32_t running_record(const struct run *run, unsigned hart)
{
    uint32_t record = hart_record(run, hart);
    return record ? run_peek(run, record + run->subject->layout.running) : 0;
}

// The threads

void bulk_kernel_forget_threads(struct run *run)
{
    while (run->live_count)
        free(run->live[--run->live_count]);
    run->thread_count = run->parked_count = 0;
    run->current = NULL;
}

struct thread *bulk_kernel_add_thread(struct run *run, unsigned id)
{
    if (id >= run->thread_capacity) {
        run->thread_capacity = 2 * id + 16;
        run->threads = bulk_reallocate(run->threads, run->thread_capacity, sizeof(struct thread *));
        run->live = bulk_reallocate(run->live, run->thread_capacity, sizeof(struct thread *));
    }
    while (run->thread_count <= id)
        run->threads[run->thread_count++] = NULL;
    struct thread *thread = bulk_allocate(1, sizeof *thread);
    *thread = (struct thread){
        .id = id,
        .parent = run->current ? run->current->id : id,
        .born = ++run->era,
        .hart = NO_HART,
        .deadline = NEVER,
        .until_tick = TICK_INSTRUCTIONS,
        .last_ran = run->state.instructions,
    };
    run->tally.has_threads |= run->live_count > 0;
    return run->threads[id] = run->live[run->live_count++] = thread;
}

// Returns NULL if the record makes no sense.
static struct thread *thread_of(struct run *run, uint32_t record)
{
    const struct bulk_thread_layout *layout = &run->subject->layout;
    uint32_t id = run_peek(run, record + layout->number);
    if (id < run->thread_count && run->threads[id])
        return run->threads[id]->record == record ? run->threads[id] : NULL;
    if (!record || id > run->thread_count + MOST_NEW_THREADS)
        return NULL;
    struct thread *thread = bulk_kernel_add_thread(run, id);
    thread->record = record;
    thread->function = run_peek(run, record + layout->function);
    bulk_strategy_admit(run, thread);
    if (run->story)
        bulk_story_create(run, thread);
    return thread;
}

static void remove_thread(struct run *run, unsigned index)
{
    struct thread *thread = run->live[index];
    if (run->story)
        bulk_story_end_thread(run, thread);
    bulk_polling_unpark(run, thread);
    run->fingerprint += mix(thread->history, thread->id);
    run->threads[thread->id] = NULL;
    run->live_count--;
    memmove(&run->live[index], &run->live[index + 1],
            (run->live_count - index) * sizeof(struct thread *));
    if (run->current == thread)
        run->current = NULL;
    run->must_choose = true;
    free(thread);
}

static void set_blocked(struct run *run, struct thread *thread, bool blocked, uint64_t deadline)
{
    uint64_t now = run_cycle(run);
    if (blocked == thread->blocked)
        return;
    thread->blocked = blocked;
    run->must_choose = true;
    if (blocked) {
        thread->blocked_at = now;
        thread->deadline = deadline;
        run->tally.has_timers |= deadline != NEVER;
        bulk_polling_restart(&thread->poll);
        bulk_strategy_block(run, thread);
    } else {
        thread->last_ran = run->state.instructions;
    }

    bool expired = !blocked && now >= thread->deadline;
    uint64_t slept =
        thread->deadline > thread->blocked_at ? thread->deadline - thread->blocked_at : 0;
    if (expired && run->plan.method == METHOD_PLAIN && slept > run->tally.longest_sleep)
        run->tally.longest_sleep = slept;
    if (expired)
        thread->history = mix(thread->history, thread->arrivals);
}

static void follow_firmware(struct run *run)
{
    const struct bulk_thread_layout *layout = &run->subject->layout;
    for (unsigned i = 0; i < run->live_count; i++)
        run->live[i]->hart = NO_HART;
    for (unsigned hart = 0; hart < run->state.devices.harts; hart++) {
        uint32_t record = running_record(run, hart);
        struct thread *thread = record && !is_asleep(run, hart) ? thread_of(run, record) : NULL;
        if (thread)
            thread->hart = (int)hart;
    }
    uint32_t record = run_peek(run, layout->first_ready);
    run->has_ready_queue = record;
    for (unsigned seen = 0; record && seen <= run->live_count && thread_of(run, record); seen++)
        record = run_peek(run, record + layout->next);

    for (unsigned i = run->live_count; i--;) {
        struct thread *thread = run->live[i];
        uint32_t state = run_peek(run, thread->record + layout->state);
        if (state == layout->ended_state)
            remove_thread(run, i);
        else
            set_blocked(run, thread, state == layout->blocked_state,
                        peek_wide(run, thread->record + layout->deadline));
    }
}

static uint64_t alarm_of(const struct run *run, unsigned hart)
{
    return run->harts[hart].mie & TIMER_BIT ? devices_alarm(&run->state.devices, hart) : NEVER;
}

static void follow_harts(struct run *run)
{
    for (unsigned hart = 0; hart < run->state.devices.harts; hart++) {
        if (hart == run->thread_count) {
            bulk_kernel_add_thread(run, hart)->hart = (int)hart;
            bulk_strategy_admit(run, run->threads[hart]);
        }
        set_blocked(run, run->threads[hart], is_asleep(run, hart), alarm_of(run, hart));
        if (is_asleep(run, hart))
            run->threads[hart]->deadline = alarm_of(run, hart);
    }
}

// The harts

// Returns whether the hart had anything to do.
static bool serve_hart(struct run *run, struct bulk_hart *hart)
{
    uint32_t mip = devices_mip(&run->state.devices, hart->id, run_cycle(run));
    if (mip & hart->mie)
        run->state.asleep &= ~(UINT64_C(1) << hart->id);
    if (is_asleep(run, hart->id))
        return false;
    uint32_t cause = bulk_hart_interrupt(hart, mip);
    if (cause)
        bulk_harts_interrupt(run, hart, cause);
    if (!run->subject->has_firmware)
        return false;
    // A thread that has disabled interrupts itself goes on only when it is chosen.
    if (!cause && (hart->mstatus & BULK_MSTATUS_MIE || running_record(run, hart->id)))
        return false;
    bulk_harts_run_kernel(run, hart);
    return true;
}

void bulk_kernel_settle(struct run *run)
{
    unsigned harts = run->state.devices.harts;
    bool is_busy = true;
    for (unsigned round = 0; is_busy && round < MOST_ROUNDS; round++) {
        is_busy = false;
        for (unsigned hart = 0; hart < harts && !run->ending; hart++)
            is_busy |= serve_hart(run, &run->harts[hart]);
    }
    run->next_alarm = is_busy ? 0 : NEVER;
    for (unsigned hart = 0; hart < harts; hart++)
        if (alarm_of(run, hart) < run->next_alarm)
            run->next_alarm = alarm_of(run, hart);
    if (run->subject->has_firmware)
        follow_firmware(run);
    else
        follow_harts(run);
}

static void move_to_head(struct run *run, uint32_t record)
{
    const struct bulk_thread_layout *layout = &run->subject->layout;
    uint32_t first = run_peek(run, layout->first_ready), previous = first;
    for (unsigned seen = 0; previous && previous != record && seen < run->live_count; seen++) {
        uint32_t next = run_peek(run, previous + layout->next);
        if (next == record) {
            bulk_harts_poke(run, previous + layout->next, run_peek(run, record + layout->next));
            bulk_harts_poke(run, record + layout->next, first);
            bulk_harts_poke(run, layout->first_ready, record);
            if (run_peek(run, layout->last_ready) == record)
                bulk_harts_poke(run, layout->last_ready, previous);
            return;
        }
        previous = next;
    }
}

// The thread that has waited longest, of those on a hart that `affinity` allows.
static const struct thread *choose_victim(const struct run *run, uint64_t affinity)
{
    const struct thread *victim = NULL;
    for (unsigned i = 0; i < run->live_count; i++) {
        const struct thread *thread = run->live[i];
        if (thread->hart != NO_HART && affinity >> thread->hart & 1 &&
            run->harts[thread->hart].mstatus & BULK_MSTATUS_MIE &&
            (!victim || thread->last_ran < victim->last_ran))
            victim = thread;
    }
    return victim;
}

void bulk_kernel_dispatch(struct run *run, struct thread *thread)
{
    const struct bulk_thread_layout *layout = &run->subject->layout;
    const struct thread *victim =
        choose_victim(run, peek_wide(run, thread->record + layout->affinity));
    if (!victim)
        return;
    struct bulk_hart *hart = &run->harts[victim->hart];
    move_to_head(run, thread->record);
    bulk_harts_poke(run, hart_record(run, hart->id) + layout->turn_ends, 0);
    bulk_harts_poke(run, hart_record(run, hart->id) + layout->turn_ends + 4, 0);
    bulk_harts_interrupt(run, hart, BULK_INTERRUPT | BULK_IRQ_TIMER);
    bulk_harts_run_kernel(run, hart);
    bulk_kernel_settle(run);
}

// A waiter stops spinning when it sees that other threads want a hart. The kernel only ever adds to
// the count and takes from it.
void bulk_kernel_stop_spinning(struct run *run)
{
    uint32_t backlog = run->subject->layout.backlog;
    bulk_harts_poke(run, backlog, run_peek(run, backlog) + 1);
}
