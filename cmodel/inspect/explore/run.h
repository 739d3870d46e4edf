// One run of a program under one schedule, and what the files that make it up share.
//
// The machine is an interpreter on flat memory, and only one thread runs at a time. A thread goes
// on until it arrives at a *point*: it is about to synchronise, or to make an access that raced in
// an earlier run. There a *plan* decides who runs next. Races that nobody has seen yet are only
// noted, and become points in later runs.
//
//     run.c       chooses threads, lets time pass, and sees the run end
//     strategy.c  makes plans, and sets the threads' priorities by them
//     harts.c     executes instructions
//     calls.c     follows calls into the library, and the blocks of the heap
//     sharing.c   follows locks, and finds the accesses that race
//     polling.c   finds threads that wait in a loop
//     kernel.c    follows the firmware's scheduler, and makes it run the chosen thread
//     snapshot.c  returns the machine to the end of the program's start-up
#ifndef BULK_EXPLORE_RUN_H
#define BULK_EXPLORE_RUN_H

#include "code.h"
#include "devices.h"
#include "sandbox.h"
#include "strategy.h"

#include <bulk/audit.h>
#include <bulk/explore.h>
#include <bulk/replay.h>
#include <bulk/threads.h>

enum {
    MAX_FRAMES = 32,
    MAX_WATCHED = 32,
    MAX_HELD_LOCKS = 256,
    NO_HART = -1,
    // A thread that has met no point for this many instructions arrives at a *tick*.
    TICK_INSTRUCTIONS = 8192,
};

// What all runs have in common.
struct subject {
    struct bulk_explore_options options;
    struct bulk_memory image; // at reset
    struct code_table roles;
    struct bulk_thread_layout layout;
    bool has_firmware; // otherwise each hart counts as a thread
    struct shared_input input;
};

// An instruction and the calls that led to it, innermost first. The rest are 0.
struct place {
    uint32_t pcs[6];
};

// A call of a library function that has a role.
struct call {
    enum role role; // ROLE_NONE if there is no such call under way
    uint32_t pc, entry, sp, a0, a1;
};

struct point {
    uint32_t site; // a hash of the instruction and its callers
    uint32_t pc, address;
    bool writes, is_call;
};

// The search for a loop in which a thread only waits; see polling.c.
struct poll {
    uint32_t site, address; // of the anchor, the point from which rounds of the loop are counted
    unsigned since, span;   // points since the anchor; how many it takes to move the anchor
    uint32_t repeats, patience;
    uint16_t locks; // held at the anchor
    uint64_t shared_hash, state_hash;
    bool paused, disturbed, is_open; // what the round has done
    unsigned watched_count;          // more than MAX_WATCHED after an overflow
    struct {
        uint32_t address, value;
    } watched[MAX_WATCHED];

    bool parked, is_stuck;
    uint32_t parked_pc;
};

struct thread {
    unsigned id, parent;
    uint32_t born; // an era of sharing.c
    uint32_t record, function;
    int hart;
    bool blocked;
    uint64_t blocked_at, deadline; // cycles

    struct {
        uint32_t pc, sp; // at the call
    } frames[MAX_FRAMES];
    unsigned depth;
    struct call library, allocator;
    bool is_failing;

    struct point point; // the last that it arrived at
    uint32_t stop_pc;   // where its own code last stopped running
    uint32_t passes_pc; // the access at which it has stopped, and which it makes next
    uint64_t arrivals;
    unsigned until_tick, probes;
    struct poll poll;
    uint64_t stack_hash, shared_hash; // sums over what its writes have changed
    uint16_t locks, write_locks;      // a bit for each that it holds, by a hash of the address
    uint64_t history;                 // a hash of whose writes it has seen

    uint64_t priority, last_ran;
    unsigned awaited_conflicts; // until a delay ends
};

struct held_lock {
    uint32_t address;
    unsigned thread;
    bool is_shared; // by readers
    struct place place;
};

enum ending {
    ENDING_NONE,
    ENDING_EXIT, // with any status
    ENDING_DEADLOCK,
    ENDING_LIMIT,
    ENDING_FREED_READ,
    ENDING_FREED_WRITE,
    ENDING_FREED_TWICE,
    ENDING_DIVISION,
    ENDING_RACE,
    ENDING_FALSE_CLAIM,
    ENDING_ABANDONED,
    ENDING_RESTART, // the sandbox was not ready for what the program wanted
};

// Who began the program's end: by a bad access, a trap, or a call such as abort().
struct culprit {
    bool is_known, trapped;
    unsigned thread;
    struct place place;
    uint32_t address; // of the access, or of the function that was called
    uint32_t cause;   // of the trap
};

// The part of a run's state that a snapshot takes by assignment.
struct machine_state {
    struct devices devices;
    uint64_t asleep;                // a bit for each hart in wfi
    uint64_t instructions, skipped; // their sum is the time, in cycles
    uint32_t freed_low, freed_high; // no word outside has been freed
};

struct snapshot;
struct story;
struct word_history;

struct run {
    const struct subject *subject;
    const struct knowledge *knowledge;
    struct plan plan;
    const struct code_table *marks; // none during start-up

    struct machine_state state;
    struct bulk_hart harts[BULK_MAX_HARTS];
    struct bulk_memory memory;
    struct bulk_memory heap; // a word for each of RAM's; see calls.c
    struct sandbox sandbox;
    uint32_t reservation; // the line of the last lr.w, or 0
    uint64_t next_alarm;
    bool wrote_tohost;
    struct snapshot *snapshot;

    struct thread **threads; // by id; NULL once it has ended
    unsigned thread_count, thread_capacity;
    struct thread **live; // in order of creation
    unsigned live_count, parked_count;
    bool has_ready_queue; // some thread waits for a hart
    struct thread *current;
    bool is_starting_up;
    bool is_mid_turn; // the current thread stands at a point, and could go on
    bool must_choose; // the current thread may no longer be the first choice

    struct held_lock held[MAX_HELD_LOCKS];
    unsigned held_count;
    struct word_history *words;
    uint32_t era, first_era;

    struct strategy strategy;
    uint64_t stall_left, fair_share, next_fairness, progress_at_last_chance;
    size_t script_position;

    // What the run found. `new_marks` and `tally` add up over runs.
    enum ending ending;
    int status;
    struct culprit culprit;
    uint64_t fingerprint; // equal for runs in which each thread saw the same writes
    struct code_table new_marks;
    struct tally tally;

    // All optional.
    struct bulk_audit *audit;
    FILE *race_reports;
    struct bulk_recorder *recorder;
    struct schedule *trace;
    struct story *story;
    bool (*should_abandon)(void *context, uint64_t instructions);
    void *context;
};

// Why a thread has stopped running.
enum stop {
    STOP_NONE,
    STOP_POINT,
    STOP_SYSTEM, // it has touched a CSR or the CLINT, which the kernel must hear of
    STOP_WAIT,   // it has blocked, been parked or ended
    STOP_END,    // of the run, or of its start-up
};

static inline uint64_t mix(uint64_t hash, uint64_t value)
{
    hash = (hash ^ value) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 29;
}

static inline uint64_t run_cycle(const struct run *run)
{
    return run->state.instructions + run->state.skipped;
}

// A word of the program's memory, which may be in any state. Elsewhere than RAM it is 0.
static inline uint32_t run_peek(const struct run *run, uint32_t address)
{
    return bulk_memory_holds(&run->memory, address)
               ? bulk_memory_load(&run->memory, address & ~3u, 4)
               : 0;
}

// The instruction that an access is attributed to: inside the library, the call.
static inline uint32_t thread_user_pc(const struct thread *thread, uint32_t pc)
{
    return thread->library.role ? thread->library.pc : pc;
}

// run.c

struct run *bulk_run_new(struct subject *subject, struct bulk_error *error);
void bulk_run_free(struct run *run);
// Runs the program to its end. The result depends on the arguments alone.
void bulk_run_execute(struct run *run, const struct knowledge *knowledge, const struct plan *plan);
// The first ending counts.
enum stop bulk_run_end(struct run *run, enum ending ending, int status);
// Ends the run because of what the thread does at `pc`.
enum stop bulk_run_fault(struct run *run, const struct thread *thread, uint32_t pc,
                         enum ending ending, uint32_t address);
// The thread is at a point. Unless `decides`, it stops there only to be parked.
enum stop bulk_run_arrive(struct run *run, struct thread *thread, struct point point, bool decides);

// snapshot.c

// Returns false if the machine is at reset, and true if its start-up has already run.
bool bulk_snapshot_restore(struct run *run);
// Call at the end of the start-up. Does nothing if the state cannot be kept.
void bulk_snapshot_take(struct run *run);
void bulk_snapshot_drop(struct run *run);

// harts.c

// Runs the thread's own code, on the hart that it has.
enum stop bulk_harts_run_thread(struct run *run, struct thread *thread);
// Runs a hart until it enables interrupts or sleeps. Returns false if it takes too long over that.
bool bulk_harts_run_kernel(struct run *run, struct bulk_hart *hart);
void bulk_harts_interrupt(struct run *run, struct bulk_hart *hart, uint32_t cause);
void bulk_harts_serve_tohost(struct run *run);
// Writes a word from outside the machine, as the host does.
void bulk_harts_poke(struct run *run, uint32_t address, uint32_t value);

// calls.c

// Follows a jump that has retired.
enum stop bulk_calls_jump(struct run *run, struct thread *thread, const struct bulk_step *step);
struct place bulk_calls_place(const struct thread *thread, uint32_t pc);
void bulk_calls_blame(struct run *run, const struct thread *thread, uint32_t pc, uint32_t address);

#define FREED_WORD UINT32_MAX

static inline bool heap_is_freed(const struct run *run, uint32_t address)
{
    return address >= run->state.freed_low && address < run->state.freed_high &&
           bulk_memory_load(&run->heap, address & ~3u, 4) == FREED_WORD;
}

// sharing.c

void bulk_sharing_init(struct run *run);
// Forgets all accesses so far: they are ordered before whatever follows.
void bulk_sharing_forget(struct run *run);
// Compares an access with the last ones to its word. Returns whether threads have shared the word.
bool bulk_sharing_access(struct run *run, struct thread *thread, uint32_t pc, uint32_t address,
                         bool writes, bool synchronises);
// The lock at the address, as held by the thread or, with NULL, by any. NULL if there is none.
struct held_lock *bulk_sharing_find_lock(struct run *run, const struct thread *thread,
                                         uint32_t address);
void bulk_sharing_acquire(struct run *run, struct thread *thread, uint32_t pc, uint32_t address,
                          bool is_shared);
void bulk_sharing_release(struct run *run, struct held_lock *lock);

// polling.c

// Returns true if it has parked the thread. With `must_be_stuck`, only an exact loop counts.
bool bulk_polling_arrive(struct run *run, struct thread *thread, const struct point *point,
                         bool must_be_stuck);
// The thread has accessed a word, which held `before` and now holds `after`.
void bulk_polling_watch(struct poll *poll, uint32_t address, uint32_t before, uint32_t after);
void bulk_polling_restart(struct poll *poll);
void bulk_polling_unpark(struct run *run, struct thread *thread);
// Unparks the threads whose words have changed.
void bulk_polling_review(struct run *run);

// kernel.c

void bulk_kernel_forget_threads(struct run *run);
struct thread *bulk_kernel_add_thread(struct run *run, unsigned id);
// Lets the harts serve their interrupts, and brings the threads' states up to date.
void bulk_kernel_settle(struct run *run);
// Gives a hart to a thread that is ready. It stays without one if no hart can be had.
void bulk_kernel_dispatch(struct run *run, struct thread *thread);
// Makes the library's waits block at once, where they would first spin.
void bulk_kernel_stop_spinning(struct run *run);

#endif
