// What scheduler.c and wait.c share. All but the lock functions need the lock held.
#ifndef BULK_FW_SCHEDULER_H
#define BULK_FW_SCHEDULER_H

#include "kernel/kernel.h"

struct bulk_hart {
    LINE_ALIGNED struct bulk_context idle;
    unsigned id;
    bool sliced;                 // its timer will end the current turn
    struct bulk_strand *running; // NULL when idle
    struct bulk_strand *handed;  // given to it while it was idle
    struct bulk_strand *timers;  // blocked here with a deadline, earliest first
    uint64_t turn_began, turn_ends;
    uint64_t alarm; // what its mtimecmp holds
    uint64_t ticks_run;
};

extern struct bulk_hart *bulk_harts[BULK_MAX_HARTS];

struct bulk_scheduler {
    LINE_ALIGNED atomic_uint lock;
    LINE_ALIGNED uint64_t idle_harts;
    struct bulk_strand *first_ready, *last_ready;
    char *hart_memory;
};

extern struct bulk_scheduler bulk_scheduler;

// How many strands are ready but have no hart. Waiters read it, without the lock, to stop spinning.
struct bulk_backlog {
    LINE_ALIGNED atomic_uint strands;
};

extern struct bulk_backlog bulk_backlog;

// Also disables interrupts; returns what to pass to the unlock.
uint32_t bulk_scheduler_lock(void);
void bulk_scheduler_unlock(uint32_t interrupts);

void bulk_make_ready(struct bulk_strand *strand);
// Gives up the hart. Returns, with the lock held, when the current strand runs again.
void bulk_leave_hart(enum bulk_run_state state);

void bulk_unblock(struct bulk_strand *strand, int reason);
void bulk_wake_locked(const atomic_uint *word, unsigned count);

void bulk_switch(struct bulk_context *from, const struct bulk_context *to);
void bulk_interrupt(void);

#endif
