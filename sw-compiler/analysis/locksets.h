// Lock analysis: which mutexes and spin locks is a thread sure to hold at each step?
#ifndef BULKCC_ANALYSIS_LOCKSETS_H
#define BULKCC_ANALYSIS_LOCKSETS_H

#include "analysis/code.h"

struct locksets *locksets_analyse(const struct code *code);

// Whether the two steps hold one lock whenever they touch the same memory.
bool locksets_exclude(const struct locksets *locksets, const struct step *a, const struct step *b);

#endif
