// Which accesses may race, and which pairs of those must keep their order: the delay set.
#ifndef BULKCC_ANALYSIS_RACES_H
#define BULKCC_ANALYSIS_RACES_H

#include "analysis/code.h"
#include "driver/options.h"

enum {
    KIND_READ = 1,
    KIND_WRITE = 2,
    KIND_BOTH = KIND_READ | KIND_WRITE,
};

struct races {
    const struct code *code;
    enum analysis_level level;
    const struct threads *threads;
    struct verdict *verdicts; // by step
};

// Needs the escape analysis. `is_closed` says that no unseen code starts threads of its own.
struct races *races_find(LLVMModuleRef module, const struct points_to *points_to,
                         enum analysis_level level, bool is_closed);

// The kinds of the step's accesses that may race.
uint8_t races_kinds(const struct races *races, const struct step *step);
// A step that it may race with. NULL if that is unseen code, or the level does not look for one.
const struct step *races_rival(const struct races *races, const struct step *step);
// Whether another thread could tell if the racy step `second` overtook the racy step `first`.
bool races_is_delay(const struct races *races, const struct step *first, const struct step *second);

#endif
