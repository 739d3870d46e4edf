// The scheduler's interface: threads, waiting on a word, and reports of fatal errors.
#ifndef BULK_FW_KERNEL_H
#define BULK_FW_KERNEL_H

#include "kernel/floating.h"
#include "kernel/machine.h"

// struct bulk_context, for assembly.
#define CONTEXT_RA          0
#define CONTEXT_SP          4
#define CONTEXT_TP          8
#define CONTEXT_STACK_LIMIT 12
#define CONTEXT_SAVED       16
#define CONTEXT_FCSR        64
#define CONTEXT_IS_DIRTY    68
#define CONTEXT_FLOATING    72

// struct bulk_hooks, for assembly.
#define HOOKS_REPORT_TRAP 8

#define EXIT_ABORT        134 // as a shell gives for SIGABRT
#define EXIT_DOUBLE_FAULT 139 // as for a wild pointer, the usual cause

#ifndef __ASSEMBLER__

#include <bulk/chunk.h>
#include <limits.h>
#include <stdatomic.h>

#define FOREVER UINT64_MAX

#define COUNT(array) (sizeof(array) / sizeof *(array))

#define load_relaxed(object)         atomic_load_explicit(object, memory_order_relaxed)
#define load_acquire(object)         atomic_load_explicit(object, memory_order_acquire)
#define store_relaxed(object, value) atomic_store_explicit(object, value, memory_order_relaxed)
#define store_release(object, value) atomic_store_explicit(object, value, memory_order_release)

// What a function call preserves. The rest is on the thread's stack, if it was interrupted.
struct bulk_context {
    uintptr_t ra, sp, tp;
    uintptr_t stack_limit; // zero where the machine has no mstacklimit
    uintptr_t saved[12];
#ifdef __riscv_flen
    uint32_t fcsr, is_dirty; // see floating.h
    double floating[12];
#endif
};

_Static_assert(offsetof(struct bulk_context, ra) == CONTEXT_RA, "see switch.S");
_Static_assert(offsetof(struct bulk_context, sp) == CONTEXT_SP, "see switch.S");
_Static_assert(offsetof(struct bulk_context, tp) == CONTEXT_TP, "see switch.S");
_Static_assert(offsetof(struct bulk_context, stack_limit) == CONTEXT_STACK_LIMIT, "see switch.S");
_Static_assert(offsetof(struct bulk_context, saved) == CONTEXT_SAVED, "see switch.S");
#ifdef __riscv_flen
_Static_assert(offsetof(struct bulk_context, fcsr) == CONTEXT_FCSR, "see switch.S");
_Static_assert(offsetof(struct bulk_context, is_dirty) == CONTEXT_IS_DIRTY, "see switch.S");
_Static_assert(offsetof(struct bulk_context, floating) == CONTEXT_FLOATING, "see switch.S");
#endif

enum bulk_run_state {
    STRAND_READY,
    STRAND_RUNNING,
    STRAND_BLOCKED,
    STRAND_ENDED
};

// The part of a thread that the scheduler knows. The scheduler's lock guards all of it.
struct bulk_strand {
    struct bulk_context context;
    enum bulk_run_state state;
    struct bulk_hart *hart;   // where it runs, or last ran
    struct bulk_strand *next; // in the ready queue or a wait queue
    const atomic_uint *awaited;
    struct bulk_strand *next_timer;
    int wake_reason;
    uint64_t deadline;
    uint64_t affinity;
    uint64_t ticks_run; // up to the start of its current turn
};

extern _Thread_local struct bulk_strand *bulk_current;

// scheduler.c

bool bulk_scheduler_init(void);
_Noreturn void bulk_scheduler_start(struct bulk_strand *first);
_Noreturn void bulk_hart_main(struct bulk_hart *hart);

// Makes a new strand ready, with the caller's floating-point environment. Its context's `ra` must
// first call bulk_strand_begin().
void bulk_strand_launch(struct bulk_strand *strand);
void bulk_strand_begin(void);
// Ends the current strand, sets *ended to 1 and wakes those who wait on it.
_Noreturn void bulk_strand_end(atomic_uint *ended);
// Returns once every strand that has announced its end is off its stack.
void bulk_strands_settle(void);
// Makes the strand call the hook `attend` soon, whatever it is doing.
void bulk_strand_poke(struct bulk_strand *strand);
void bulk_strand_set_affinity(struct bulk_strand *strand, uint64_t harts);
uint64_t bulk_strand_affinity(const struct bulk_strand *strand);
// Where it runs or last ran. Unless it is blocked, that may change at once.
unsigned bulk_strand_hart(const struct bulk_strand *strand);
// The time spent running by one strand or, with NULL, by all.
uint64_t bulk_ticks_run(const struct bulk_strand *strand);
void bulk_yield(void);

// wait.c

enum bulk_wait_kind {
    WAIT_PLAIN,
    WAIT_CANCELLABLE
};

// Blocks while *word is `value`. Returns 0 (look at the word again), ETIMEDOUT, EINTR after a
// signal handler, or, from a cancellable wait, ECANCELED: the caller tidies up and then exits.
int bulk_wait(const atomic_uint *word, unsigned value, uint64_t deadline, enum bulk_wait_kind kind);

// Wakes the longest waiters. The word itself is not touched, and may have been freed.
#define WAKE_ALL UINT_MAX
void bulk_wake(const atomic_uint *word, unsigned count);

// Spins a short while for (*word & mask) to differ from `value`, and says whether it did.
bool bulk_spin_while(const atomic_uint *word, unsigned mask, unsigned value);

// The kernel calls the layers above it only through these, which boot sets before all else.
struct bulk_hooks {
    // Whether the current thread has a signal to handle, or has been cancelled.
    LINE_ALIGNED bool (*needs_attention)(enum bulk_wait_kind kind);
    // Runs its handlers and asynchronous cancellation. Returns 0, EINTR or ECANCELED.
    int (*attend)(enum bulk_wait_kind kind);
    // These two do not return.
    void (*report_trap)(uintptr_t ra, uintptr_t sp);
    void (*report_deadlock)(void);
    // Writes out what stdout holds, without its lock, for a program that is about to be stopped.
    void (*salvage_output)(void);
};

_Static_assert(offsetof(struct bulk_hooks, report_trap) == HOOKS_REPORT_TRAP, "see switch.S");

extern struct bulk_hooks bulk_hooks;

// misaligned.c. Does the load or store that has just trapped, with the thread's registers, and
// moves mepc past it. Returns false if it is not one that can be emulated.
bool bulk_emulate_misaligned(uint32_t registers[32]);

// fatal.c. The formats know %s, %u, %x and %p, with no flags.

// Prints one line on standard error and stops the machine.
__attribute__((format(printf, 2, 3))) _Noreturn void bulk_fatal(int status, const char *format,
                                                                ...);
// A longer report begins with the first of these, and ends with bulk_halt().
void bulk_begin_last_words(void);
__attribute__((format(printf, 1, 2))) void bulk_say(const char *format, ...);

#endif
#endif
