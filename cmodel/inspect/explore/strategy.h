// Plans: what decides a schedule. Each is made from the seed, its number, and what the runs of
// earlier generations have shown.
#ifndef BULK_EXPLORE_STRATEGY_H
#define BULK_EXPLORE_STRATEGY_H

#include "code.h"

enum {
    SITE_BUCKETS = 1024, // sites are counted by their hash, modulo this
    MAX_CHANGES = 5,
};

// Sums and extremes over runs, so the order in which they are added does not matter.
struct tally {
    uint64_t runs, points;
    uint64_t shortest, longest; // in instructions
    uint64_t longest_sleep;     // in cycles; the longest timer that expired without help
    bool has_timers, has_threads;
    struct {
        uint64_t runs, visits;
    } sites[SITE_BUCKETS];
};

struct knowledge {
    struct code_table marks;
    struct tally tally;
};

// A thread's turn: it runs until it has made `arrivals` arrivals in all, or has to wait.
struct turn {
    unsigned thread;
    bool preempted; // it ended although the thread could have gone on
    uint64_t arrivals;
};

struct schedule {
    struct turn *turns;
    size_t count, capacity;
};

enum method {
    METHOD_PLAIN,
    METHOD_PCT,
    METHOD_DELAY,
    METHOD_POS,
    METHOD_SITES,
    METHOD_WALK,
    METHOD_SCRIPT,
};

struct delay {
    unsigned bucket;
    uint64_t visit;     // the one that is delayed, from 1; 0 for all
    unsigned conflicts; // how many conflicting points end the delay; 0 for none
};

struct plan {
    enum method method;
    uint64_t seed;

    unsigned change_count;
    uint64_t change_points[MAX_CHANGES]; // for PCT
    struct delay delays[MAX_CHANGES];
    uint64_t window_start;         // the point at which POS and site priorities begin
    uint64_t walk_odds;            // against a switch at a point
    const struct schedule *script; // after its end, each thread runs until it has to wait

    // These hold under every method.
    bool delays_nested_locks;
    bool splits_releases; // an unlock is a point too
    uint32_t patience;    // rounds of a loop that changes nothing shared, before it is parked
    uint64_t stall;       // cycles by which threads may be held up, so that timers expire early
    uint64_t fair_share;  // instructions for which a runnable thread may be passed over
    uint64_t limit;       // instructions
};

// The strategy's state during a run.
struct strategy {
    uint64_t random, points, top_priority;
    unsigned delayed_count;
    uint32_t visits[SITE_BUCKETS];
};

struct bulk_explore_options;
struct run;
struct thread;

void bulk_tally_add(struct tally *sum, const struct tally *part);

// Plan 0 is the plain one: round robin, in which time passes as it would on a machine.
void bulk_plan_make(struct plan *plan, const struct bulk_explore_options *options,
                    const struct knowledge *knowledge, uint64_t number);

void bulk_strategy_start(struct run *run);
// Adds the run's points to its tally.
void bulk_strategy_finish(struct run *run);

// What happens to a thread: it is created, arrives at a point, goes on from there, has blocked, or
// has been parked once more with nothing else to run.
void bulk_strategy_admit(struct run *run, struct thread *thread);
void bulk_strategy_arrive(struct run *run, struct thread *thread);
void bulk_strategy_depart(struct run *run, struct thread *thread);
void bulk_strategy_block(struct run *run, struct thread *thread);
void bulk_strategy_shuffle(struct run *run, struct thread *thread);
// Puts the thread before all others.
void bulk_strategy_promote(struct run *run, struct thread *thread);

#endif
