// The program as the concurrency analyses see it: each function's graph, with only the instructions
// that touch memory, call or branch. It is a snapshot, like the graphs.
#ifndef BULKCC_ANALYSIS_CODE_H
#define BULKCC_ANALYSIS_CODE_H

#include "analysis/cfg.h"
#include "analysis/points_to.h"

typedef VECTOR(struct step *) step_list;
typedef VECTOR(struct body *) body_list;

struct step {
    LLVMValueRef instruction;
    struct body *body;
    struct block *block;
    unsigned id;                // dense; it rises through a body in reverse post-order
    access_list accesses;       // those of accesses_of, and the allocator's and unseen code's
    body_list callees;          // what it may run in this thread
    body_list spawned;          // and in a new thread or task
    bool calls_back;            // the library runs the callees, any number of times
    const struct step *retried; // the start that this one repeats if that has failed, or NULL
    bool unknown;               // it may run unseen code
};

struct body {
    LLVMValueRef function;
    unsigned id;
    struct cfg *cfg;
    step_list steps;
    step_list *steps_in; // by block index; the last is the terminator
    unsigned *earliest;  // by block index: no path from it enters a block of a lower index
    step_list callers, spawners;
    bool has_unseen_callers;
    bool runs_once; // at most, in the whole run
    // Step numbers in main. It runs under or after `from`, and under none past `until`.
    unsigned from, until;
};

struct code {
    LLVMModuleRef module;
    const struct points_to *points_to;
    body_list bodies;
    step_list steps;
    step_list *writers; // by object
    struct body *main;  // NULL unless the firmware alone calls it
    bool has_long_jump; // so the graphs lack edges
    struct map step_of, body_of;
};

struct code *code_build(LLVMModuleRef module, const struct points_to *points_to);

// NULL for an instruction that is no step.
struct step *code_step(const struct code *code, LLVMValueRef instruction);
bool step_calls(const struct step *step, const char *names);
// Whether it is the allocator, which writes to a block only before and after its life.
bool step_allocates_or_frees(const struct step *step);
// Whether it is a call of setjmp or its like.
bool step_returns_twice(const struct step *step);
// Whether, in one call of their body, `later` may run after `earlier`. It errs towards true.
bool step_may_follow(const struct step *later, const struct step *earlier);
// Whether a path leads from just after the call `from` to `goal`, or to a return, and does not pass
// `avoided`, which may be NULL. All three are in one body.
bool step_reaches(const struct step *from, const struct step *goal, const struct step *avoided);
bool step_reaches_return(const struct step *from, const struct step *avoided);
// Whether `a` runs only in the main thread, and always before `b` or the start of its thread.
bool step_precedes_in_main(const struct code *code, const struct step *a, const struct step *b);
bool step_runs_once(const struct step *step);
bool step_dominates(const struct step *a, const struct step *b);

// The place of `pointer`, if that is one address for the whole run. Otherwise NULL.
const struct place *code_only_address(const struct code *code, LLVMValueRef pointer);

#endif
