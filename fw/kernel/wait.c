// Waiting for a word to change, in the manner of a futex. Every blocking call is built on this.
//
// The queues link the strands themselves, so no other thread ever touches a waiter's stack.
#include "kernel/scheduler.h"

#include <errno.h>

#define QUEUES 16

// About the cost of blocking and being woken, so that waiting never costs much over twice the best.
#define SPINS 256

static struct {
    LINE_ALIGNED struct bulk_strand *first[QUEUES];
} queues;

static struct bulk_strand **queue_for(const atomic_uint *word)
{
    uintptr_t address = (uintptr_t)word;
    return &queues.first[(address >> 2 ^ address >> 6 ^ address >> 10) % QUEUES];
}

static void add_timer(struct bulk_strand *strand)
{
    struct bulk_strand **link = &strand->hart->timers;
    while (*link && (*link)->deadline <= strand->deadline)
        link = &(*link)->next_timer;
    strand->next_timer = *link;
    *link = strand;
}

// The hart's alarm may then ring for nothing, which costs less than resetting it.
static void remove_timer(struct bulk_strand *strand)
{
    struct bulk_strand **link = &strand->hart->timers;
    while (*link != strand)
        link = &(*link)->next_timer;
    *link = strand->next_timer;
}

static void unblock_at(struct bulk_strand **link, int reason)
{
    struct bulk_strand *strand = *link;
    *link = strand->next;
    if (strand->deadline != FOREVER)
        remove_timer(strand);
    strand->wake_reason = reason;
    bulk_make_ready(strand);
}

void bulk_unblock(struct bulk_strand *strand, int reason)
{
    struct bulk_strand **link = queue_for(strand->awaited);
    while (*link != strand)
        link = &(*link)->next;
    unblock_at(link, reason);
}

static int block(const atomic_uint *word, uint64_t deadline)
{
    struct bulk_strand *self = bulk_current, **link = queue_for(word);
    while (*link)
        link = &(*link)->next;
    *link = self;
    self->next = NULL;
    self->awaited = word;
    self->deadline = deadline;
    if (deadline != FOREVER)
        add_timer(self);
    bulk_leave_hart(STRAND_BLOCKED);
    return self->wake_reason;
}

int bulk_wait(const atomic_uint *word, unsigned value, uint64_t deadline, enum bulk_wait_kind kind)
{
    int reason = 0;
    uint32_t interrupts = bulk_scheduler_lock();
    if (load_relaxed(word) == value && !bulk_hooks.needs_attention(kind))
        reason = deadline != FOREVER && bulk_now() >= deadline ? ETIMEDOUT : block(word, deadline);
    bulk_scheduler_unlock(interrupts);

    if (!bulk_hooks.needs_attention(kind))
        return reason;
    // This thread may leave for good, and must not take with it a wake-up meant for one waiter.
    bulk_wake(word, 1);
    int attended = bulk_hooks.attend(kind);
    return attended ? attended : reason;
}

void bulk_wake_locked(const atomic_uint *word, unsigned count)
{
    for (struct bulk_strand **link = queue_for(word); *link && count;) {
        if ((*link)->awaited == word) {
            unblock_at(link, 0);
            count--;
        } else {
            link = &(*link)->next;
        }
    }
}

void bulk_wake(const atomic_uint *word, unsigned count)
{
    uint32_t interrupts = bulk_scheduler_lock();
    bulk_wake_locked(word, count);
    bulk_scheduler_unlock(interrupts);
}

bool bulk_spin_while(const atomic_uint *word, unsigned mask, unsigned value)
{
    for (unsigned spins = 0; spins < SPINS; spins++) {
        bulk_pause();
        if ((load_relaxed(word) & mask) != value)
            return true;
        // The thread that will change the word may be the one that is waiting for a hart.
        if (load_relaxed(&bulk_backlog.strands))
            break;
    }
    return false;
}
