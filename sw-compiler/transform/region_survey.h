// What each part of a function would cost inside an atomic region, and what cannot go in one.
#ifndef BULKCC_TRANSFORM_REGION_SURVEY_H
#define BULKCC_TRANSFORM_REGION_SURVEY_H

#include "analysis/cfg.h"
#include "transform/regions.h"

#define REGION_LINE_BYTES 32
// For a loop whose count is not a constant.
#define ASSUMED_TRIPS 8

struct cost {
    double instructions;
    double lines; // written ones: what a chunk only reads need not stay in the cache
};

// A block, cut so that a lock can only start it, an unlock only end it, and an obstacle is alone.
struct piece {
    struct block *block;
    const char *obstacle; // why no region can hold it, or NULL
    LLVMValueRef lock, unlock;
    struct cost cost; // of one execution, leaving out the lines that it writes every time
    unsigned racy;    // accesses
    bool writes;
    bool may_wait; // for a condition, in the section that its lock begins
    unsigned held; // the fewest locks that the function itself holds on entering it
    struct region *region;
    bool has_side_entry; // to that region
};

struct survey {
    struct program *program;
    struct map unfit; // the reason for each function that no region may call
    struct map costs; // of each function's calls
    // Set while regions_list_disjoint() runs; nothing is built then.
    disjoint_listener *on_disjoint;
    void *context;

    struct cfg *cfg;
    struct piece *pieces; // by block index
};

// Looks at the whole program, before any of it changes.
void survey_start(struct survey *survey, struct program *program);
// Cuts one function into pieces. Forgets the one before.
void survey_function(struct survey *survey, LLVMValueRef function);
void survey_end(struct survey *survey);

static inline struct piece *piece_of(const struct survey *survey, const struct block *block)
{
    return &survey->pieces[block->index];
}

// Asks the points-to analysis about an access of `a` and one of `b`. Whatever makes a region rely
// on the answer asks here, so that the audit hears of it.
bool survey_may_overlap(const struct survey *survey, LLVMValueRef a, struct access at_a,
                        LLVMValueRef b, struct access at_b);
// How often the block runs for each execution of `start`, which comes before it.
double survey_frequency(const struct block *block, const struct block *start);
// 0 unless it is a constant.
unsigned loop_trips(const struct loop *loop);
// Whether only another thread's write can end the loop.
bool survey_waits(const struct survey *survey, const struct loop *loop);
// Whether each iteration gives the same value, if no other thread interferes.
bool survey_is_invariant(const struct survey *survey, const struct loop *loop, LLVMValueRef value);

#endif
