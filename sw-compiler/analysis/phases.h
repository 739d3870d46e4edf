// Barrier analysis: which steps have a barrier between them, whichever threads run them?
#ifndef BULKCC_ANALYSIS_PHASES_H
#define BULKCC_ANALYSIS_PHASES_H

#include "analysis/threads.h"

struct phases *phases_analyse(const struct threads *threads);

bool phases_separate(const struct phases *phases, const struct step *a, const struct step *b);

#endif
