// Which accesses may race, and which pairs of those must keep their order: the delay set.
#ifndef BULKCC_ANALYSIS_RACES_H
#define BULKCC_ANALYSIS_RACES_H

#include "analysis/code.h"
#include "analysis/level.h"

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
    uint64_t *is_reached;     // by step; NULL if the level does not ask
};

// Needs the escape analysis. `is_closed` says that the module is the whole program, on the
// firmware.
struct races *races_find(LLVMModuleRef module, const struct points_to *points_to,
                         enum analysis_level level, bool is_closed);

// The kinds of the step's accesses that may race.
uint8_t races_kinds(const struct races *races, const struct step *step);
// Whether the analyses have proved that LLVM may move, merge or drop the instruction's accesses.
bool races_can_free(const struct races *races, LLVMValueRef instruction);
// For a step that has no race: the names of the analyses that kept other accesses apart from it.
const char *races_proof(const struct races *races, const struct step *step);
// Whether the analyses have relied on the step never running.
bool races_is_unreachable(const struct races *races, const struct step *step);
// A step that it may race with. NULL if that is unseen code, or the level does not look for one.
const struct step *races_rival(const struct races *races, const struct step *step);
// Whether another thread could tell if the racy step `second` overtook the racy step `first`.
bool races_is_delay(const struct races *races, const struct step *first, const struct step *second);

#endif
