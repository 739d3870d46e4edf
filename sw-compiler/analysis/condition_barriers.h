// Barriers that a program makes of a mutex, a condition variable and a counter.
#ifndef BULKCC_ANALYSIS_CONDITION_BARRIERS_H
#define BULKCC_ANALYSIS_CONDITION_BARRIERS_H

#include "analysis/locksets.h"
#include "analysis/threads.h"

typedef VECTOR(struct linear) linear_list;

struct condition_barrier {
    linear_list counts; // nobody passes until as many as the least of these have arrived
    step_list exits;    // the unlocks by which a thread passes
    step_list inside;   // the steps from each arrival to its exit
};

typedef VECTOR(struct condition_barrier) condition_barrier_list;

// `is_closed` says that the conditions are the firmware's, whose waits never end without a signal.
condition_barrier_list condition_barriers_find(const struct threads *threads,
                                               const struct locksets *locksets, bool is_closed);

#endif
