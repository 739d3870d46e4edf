// Threads that are started early, and wait on a condition for their first work. What the main
// thread does before it hands any over happens before all of that work.
#ifndef BULKCC_ANALYSIS_POOLS_H
#define BULKCC_ANALYSIS_POOLS_H

#include "analysis/locksets.h"
#include "analysis/threads.h"

struct pools *pools_analyse(const struct threads *threads, const struct locksets *locksets);

// Whether one step is the main thread's set-up, and other threads run the other only as work.
bool pools_separate(const struct pools *pools, const struct step *a, const struct step *b);

#endif
