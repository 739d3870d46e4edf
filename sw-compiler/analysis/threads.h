// Thread-structure analysis, after section 4 of Sura et al.: who runs each function, and which
// threads may be alive together.
#ifndef BULKCC_ANALYSIS_THREADS_H
#define BULKCC_ANALYSIS_THREADS_H

#include "analysis/flow.h"
#include "analysis/values.h"

// Sets of teams are words. Two bits are no team's.
#define MAIN_THREAD BIT(0)
#define ANY_THREAD  BIT(1) // unseen code's, or a team's past the 62nd: concurrent with everything

// The operand of pthread_create that the new thread is handed.
#define SPAWN_ARGUMENT 3

// The threads that one call of pthread_create starts, or the tasks of one bulk_run_tasks.
struct team {
    const struct step *start;
    uint64_t bit;
    uint64_t below;    // the teams that its threads start, directly or not
    uint64_t overlaps; // the teams that may be alive with one of its threads

    // A batch is one thread, or those of one run of a counted loop. A loop that only keeps a tally
    // of its rounds has no bound.
    bool has_loop;
    struct count loop;
    bool is_one_batch; // at a time, started by the main thread

    const struct step *join; // the call that joins the batch, or NULL
    struct count join_loop;
};

struct threads {
    const struct code *code;
    struct team teams[64]; // by bit
    uint64_t all, task_runs;
    uint64_t *of_body;
    uint64_t *alive; // by step: the paper's Concurrent set, for the main thread
};

struct threads *threads_analyse(const struct code *code);

uint64_t threads_of(const struct threads *threads, const struct step *step);
// NULL unless the step starts a team.
const struct team *threads_team_of(const struct threads *threads, const struct step *start);
// Whether two threads may be at these steps at once. Two tasks of one bulk_run_tasks do not count.
bool threads_concurrent(const struct threads *threads, const struct step *a, const struct step *b);
// Whether the main thread alone runs the step, while there is no other thread that it knows of.
bool threads_is_alone(const struct threads *threads, const struct step *step);
// Whether every run of `a` happens before every run of `b`.
bool threads_always_before(const struct threads *threads, const struct step *a,
                           const struct step *b);

#endif
