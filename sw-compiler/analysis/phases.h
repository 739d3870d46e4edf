// Barrier analysis: which steps have a barrier between them, whichever threads run them?
#ifndef BULKCC_ANALYSIS_PHASES_H
#define BULKCC_ANALYSIS_PHASES_H

#include "analysis/locksets.h"
#include "analysis/threads.h"

// `is_closed` is as for races_find().
struct phases *phases_analyse(const struct threads *threads, const struct locksets *locksets,
                              bool is_closed);

bool phases_separate(const struct phases *phases, const struct step *a, const struct step *b);

#endif
