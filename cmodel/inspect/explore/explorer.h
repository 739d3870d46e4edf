// What the search, the reduction and the telling of a failure share.
#ifndef BULK_EXPLORE_EXPLORER_H
#define BULK_EXPLORE_EXPLORER_H

#include "run.h"

// How a run ended.
struct outcome {
    enum ending ending;
    int status;
    uint32_t culprit_pc; // 0 if none is known
    uint64_t fingerprint, instructions;
};

struct bulk_explorer {
    struct subject subject;
    struct knowledge knowledge; // as the failing run had it
    struct run **runs;          // one for each job, made when it is first needed
    struct bulk_exploration progress;

    // The schedule that has failed.
    struct plan plan;
    struct schedule script; // the plan's, once it has been reduced
    struct outcome failure;
};

static inline struct outcome outcome_of(const struct run *run)
{
    return (struct outcome){run->ending, run->status,
                            run->culprit.is_known ? run->culprit.place.pcs[0] : 0, run->fingerprint,
                            run->state.instructions};
}

static inline bool is_same_failure(const struct outcome *a, const struct outcome *b)
{
    return a->ending == b->ending && a->status == b->status && a->culprit_pc == b->culprit_pc;
}

// Asks the caller's should_stop(), on the caller's thread. A yes is final.
bool bulk_explorer_is_interrupted(struct bulk_explorer *explorer);
// Makes a run on the caller's thread end soon after an interruption.
void bulk_explorer_attend(struct bulk_explorer *explorer, struct run *run);

#endif
