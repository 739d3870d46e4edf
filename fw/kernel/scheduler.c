// Round-robin scheduling of strands on harts, built for the case that each has a hart to itself.
//
// A strand that becomes ready is handed straight to an idle hart, its previous one if possible,
// which sleeps in wfi until then. Only when none is idle does it join the ready queue, and only
// while that queue is in use do timers end turns. So a program with no more threads than harts is
// never interrupted.
//
// One spin lock guards everything, with interrupts off. It is held across a context switch and
// released by the context that runs next, so no hart can resume a strand that is still leaving
// another.
#include "kernel/scheduler.h"

#include "kernel/heap.h"

#include <errno.h>

// Long against a switch, and short enough that threads which spin on one another still get on.
#define TURN_TICKS       10000
#define HART_STACK_BYTES 1536

_Thread_local struct bulk_strand *bulk_current;
struct bulk_scheduler bulk_scheduler;
struct bulk_backlog bulk_backlog;
LINE_ALIGNED struct bulk_hart *bulk_harts[BULK_MAX_HARTS];

static void acquire(void)
{
    while (atomic_exchange_explicit(&bulk_scheduler.lock, 1, memory_order_acquire))
        while (load_relaxed(&bulk_scheduler.lock))
            bulk_pause();
    // Until its chunk commits the lock is not really taken, and all that follows could be undone.
    bulk_pause();
}

static void release(void)
{
    store_release(&bulk_scheduler.lock, 0);
    bulk_pause();
}

uint32_t bulk_scheduler_lock(void)
{
    uint32_t interrupts = interrupts_disable();
    acquire();
    return interrupts;
}

void bulk_scheduler_unlock(uint32_t interrupts)
{
    release();
    interrupts_restore(interrupts);
}

// Harts

static uint64_t hart_bit(const struct bulk_hart *hart)
{
    return (uint64_t)1 << hart->id;
}

// A hart's record is set up when the hart is first wanted, so that boot does not grow with them.
static struct bulk_hart *hart_by_id(unsigned id)
{
    if (!bulk_harts[id]) {
        char *stack =
            bulk_scheduler.hart_memory + id * (HART_STACK_BYTES + sizeof(struct bulk_hart));
        struct bulk_hart *hart = (struct bulk_hart *)(stack + HART_STACK_BYTES);
        *hart = (struct bulk_hart){.id = id};
        hart->idle.stack_limit = bulk_machine.is_openbulk ? (uintptr_t)stack : 0;
        bulk_harts[id] = hart;
    }
    return bulk_harts[id];
}

static void interrupt_hart(const struct bulk_hart *hart)
{
    fence_all();
    clint(BULK_CLINT_MSIP)[hart->id] = 1;
}

static void acknowledge_interrupt(const struct bulk_hart *hart)
{
    clint(BULK_CLINT_MSIP)[hart->id] = 0;
    fence_all();
}

// Points the hart's timer at its next event. Any hart may do this for any other. A half-written
// value can only cause an interrupt with nothing to do.
static void set_alarm(struct bulk_hart *hart)
{
    uint64_t alarm = hart->sliced ? hart->turn_ends : FOREVER;
    if (hart->timers && hart->timers->deadline < alarm)
        alarm = hart->timers->deadline;
    if (alarm == hart->alarm)
        return;
    hart->alarm = alarm;
    volatile uint32_t *mtimecmp = clint(BULK_CLINT_MTIMECMP) + 2 * hart->id;
    mtimecmp[0] = (uint32_t)alarm;
    mtimecmp[1] = alarm >> 32;
    fence_all();
}

static void expire_timers(struct bulk_hart *hart, uint64_t now)
{
    while (hart->timers && hart->timers->deadline <= now)
        bulk_unblock(hart->timers, ETIMEDOUT);
}

// The ready queue

static void count_backlog(int change)
{
    store_relaxed(&bulk_backlog.strands, load_relaxed(&bulk_backlog.strands) + change);
}

static void enqueue(struct bulk_strand *strand)
{
    strand->next = NULL;
    *(bulk_scheduler.first_ready ? &bulk_scheduler.last_ready->next : &bulk_scheduler.first_ready) =
        strand;
    bulk_scheduler.last_ready = strand;
    count_backlog(1);
}

// Takes the first ready strand that may run on the hart.
static struct bulk_strand *dequeue(const struct bulk_hart *hart)
{
    struct bulk_strand *previous = NULL, *strand = bulk_scheduler.first_ready;
    for (; strand && !(strand->affinity & hart_bit(hart)); strand = strand->next)
        previous = strand;
    if (!strand)
        return NULL;
    *(previous ? &previous->next : &bulk_scheduler.first_ready) = strand->next;
    if (bulk_scheduler.last_ready == strand)
        bulk_scheduler.last_ready = previous;
    count_backlog(-1);
    return strand;
}

static void start_slicing(uint64_t harts)
{
    uint64_t turn_ends = 0;
    for (unsigned id = 0; id < bulk_machine.harts; id++, harts >>= 1) {
        struct bulk_hart *hart = bulk_harts[id];
        if (!(harts & 1) || hart->sliced || !hart->running)
            continue;
        turn_ends = turn_ends ? turn_ends : bulk_now() + TURN_TICKS;
        hart->sliced = true;
        hart->turn_ends = turn_ends;
        set_alarm(hart);
    }
}

void bulk_make_ready(struct bulk_strand *strand)
{
    strand->state = STRAND_READY;
    uint64_t idle = bulk_scheduler.idle_harts & strand->affinity;
    if (!idle) {
        enqueue(strand);
        start_slicing(strand->affinity);
        return;
    }
    struct bulk_hart *hart = strand->hart;
    if (!hart || !(idle & hart_bit(hart)))
        hart = hart_by_id(__builtin_ctzll(idle));
    bulk_scheduler.idle_harts &= ~hart_bit(hart);
    hart->handed = strand;
    interrupt_hart(hart);
}

// Switching

// Gives the hart to `next`, or to its idle loop.
static void run(struct bulk_hart *hart, struct bulk_strand *next)
{
    struct bulk_strand *previous = hart->running;
    uint64_t now = bulk_now();
    if (previous) {
        previous->ticks_run += now - hart->turn_began;
        hart->ticks_run += now - hart->turn_began;
    }
    hart->running = next;
    hart->turn_began = now;
    hart->turn_ends = now + TURN_TICKS;
    hart->sliced = next && bulk_scheduler.first_ready;
    set_alarm(hart);
    if (next) {
        next->state = STRAND_RUNNING;
        next->hart = hart;
    }
    bulk_switch(previous ? &previous->context : &hart->idle, next ? &next->context : &hart->idle);
}

void bulk_leave_hart(enum bulk_run_state state)
{
    struct bulk_hart *hart = bulk_current->hart;
    bulk_current->state = state;
    run(hart, dequeue(hart));
}

// Lets another strand have the hart, if one wants it or if this one may not stay.
static void end_turn(void)
{
    struct bulk_strand *self = bulk_current;
    struct bulk_hart *hart = self->hart;
    struct bulk_strand *next = dequeue(hart);
    if (next || !(self->affinity & hart_bit(hart))) {
        bulk_make_ready(self);
        run(hart, next);
    } else {
        hart->sliced = false;
        set_alarm(hart);
    }
}

static bool deadlocked(void)
{
    if (bulk_scheduler.idle_harts != all_harts())
        return false;
    for (unsigned id = 0; id < bulk_machine.harts; id++)
        if (bulk_harts[id] && bulk_harts[id]->timers)
            return false;
    return true;
}

static struct bulk_strand *find_work(struct bulk_hart *hart)
{
    if (hart->timers)
        expire_timers(hart, bulk_now());
    struct bulk_strand *next = hart->handed;
    hart->handed = NULL;
    // Its affinity may have changed on the way here.
    if (next && !(next->affinity & hart_bit(hart))) {
        bulk_make_ready(next);
        next = NULL;
    }
    return next ? next : dequeue(hart);
}

static void set_private_range(void)
{
    uintptr_t base = bulk_machine.private_base, limit = bulk_machine.private_limit;
    if (!limit)
        return;
    __asm__ volatile("csrw %0, %1" : : "i"(BULK_CSR_MPRIVBASE), "r"(base) : "memory");
    __asm__ volatile("csrw %0, %1" : : "i"(BULK_CSR_MPRIVLIMIT), "r"(limit) : "memory");
}

// Runs with interrupts off; a pending one still ends wfi.
void bulk_hart_main(struct bulk_hart *hart)
{
    OUTERMOST_FRAME();
    set_private_range();
    csr_write(mie, MIP_MSIP | MIP_MTIP);
    for (;;) {
        acknowledge_interrupt(hart);
        acquire();
        for (struct bulk_strand *next; (next = find_work(hart));) {
            bulk_scheduler.idle_harts &= ~hart_bit(hart);
            run(hart, next);
        }
        bulk_scheduler.idle_harts |= hart_bit(hart);
        set_alarm(hart);
        if (deadlocked())
            bulk_hooks.report_deadlock();
        release();
        __asm__ volatile("wfi" : : : "memory");
    }
}

void bulk_interrupt(void)
{
    struct bulk_hart *hart = bulk_current->hart;
    acknowledge_interrupt(hart);
    acquire();
    uint64_t now = bulk_now();
    expire_timers(hart, now);
    if ((hart->sliced && now >= hart->turn_ends) || !(bulk_current->affinity & hart_bit(hart)))
        end_turn();
    else
        set_alarm(hart);
    release();

    if (bulk_hooks.needs_attention(WAIT_PLAIN)) {
        interrupts_restore(MSTATUS_MIE);
        bulk_hooks.attend(WAIT_PLAIN);
        interrupts_disable();
    }
}

bool bulk_scheduler_init(void)
{
    size_t bytes = bulk_machine.harts * (HART_STACK_BYTES + sizeof(struct bulk_hart));
    bulk_scheduler.hart_memory = bulk_heap_allocate(bytes, BULK_LINE_BYTES);
    bulk_scheduler.idle_harts = all_harts() & ~(uint64_t)1;
    return bulk_scheduler.hart_memory;
}

void bulk_scheduler_start(struct bulk_strand *first)
{
    struct bulk_hart *hart = hart_by_id(0);
    hart->handed = first;
    register struct bulk_hart *argument __asm__("a0") = hart;
    __asm__ volatile("mv sp, a0; tail bulk_hart_main" : : "r"(argument) : "memory");
    __builtin_unreachable();
}

// Strands

void bulk_strand_launch(struct bulk_strand *strand)
{
#ifdef __riscv_flen
    strand->context.fcsr = floating_environment();
#endif
    uint32_t interrupts = bulk_scheduler_lock();
    bulk_make_ready(strand);
    bulk_scheduler_unlock(interrupts);
}

void bulk_strand_begin(void)
{
    bulk_scheduler_unlock(MSTATUS_MIE);
}

void bulk_strand_end(atomic_uint *ended)
{
    bulk_scheduler_lock();
    store_release(ended, 1);
    bulk_wake_locked(ended, WAKE_ALL);
    bulk_leave_hart(STRAND_ENDED);
    __builtin_unreachable();
}

void bulk_strands_settle(void)
{
    bulk_scheduler_unlock(bulk_scheduler_lock());
}

void bulk_strand_poke(struct bulk_strand *strand)
{
    uint32_t interrupts = bulk_scheduler_lock();
    if (strand->state == STRAND_BLOCKED)
        bulk_unblock(strand, 0);
    else if (strand->state == STRAND_RUNNING)
        interrupt_hart(strand->hart);
    bulk_scheduler_unlock(interrupts);
}

// Offers every queued strand to the idle harts again, keeping their order.
static void requeue_all(void)
{
    struct bulk_strand *strand = bulk_scheduler.first_ready;
    bulk_scheduler.first_ready = NULL;
    store_relaxed(&bulk_backlog.strands, 0);
    while (strand) {
        struct bulk_strand *next = strand->next;
        bulk_make_ready(strand);
        strand = next;
    }
}

void bulk_strand_set_affinity(struct bulk_strand *strand, uint64_t harts)
{
    uint32_t interrupts = bulk_scheduler_lock();
    strand->affinity = harts;
    bool must_move = strand->state == STRAND_RUNNING && !(harts & hart_bit(strand->hart));
    if (strand->state == STRAND_READY)
        requeue_all();
    else if (must_move && strand == bulk_current)
        end_turn();
    else if (must_move)
        interrupt_hart(strand->hart);
    bulk_scheduler_unlock(interrupts);
    bulk_hooks.attend(WAIT_PLAIN);
}

uint64_t bulk_strand_affinity(const struct bulk_strand *strand)
{
    uint32_t interrupts = bulk_scheduler_lock();
    uint64_t harts = strand->affinity;
    bulk_scheduler_unlock(interrupts);
    return harts;
}

uint64_t bulk_ticks_run(const struct bulk_strand *strand)
{
    uint32_t interrupts = bulk_scheduler_lock();
    uint64_t now = bulk_now(), ticks = strand ? strand->ticks_run : 0;
    for (unsigned id = 0; id < bulk_machine.harts; id++) {
        const struct bulk_hart *hart = bulk_harts[id];
        if (hart && !strand)
            ticks += hart->ticks_run;
        if (hart && hart->running && (!strand || hart->running == strand))
            ticks += now - hart->turn_began;
    }
    bulk_scheduler_unlock(interrupts);
    return ticks;
}

void bulk_yield(void)
{
    bulk_pause();
    if (!load_relaxed(&bulk_backlog.strands))
        return;
    uint32_t interrupts = bulk_scheduler_lock();
    end_turn();
    bulk_scheduler_unlock(interrupts);
    bulk_hooks.attend(WAIT_PLAIN);
}

unsigned bulk_strand_hart(const struct bulk_strand *strand)
{
    return strand->hart->id;
}
