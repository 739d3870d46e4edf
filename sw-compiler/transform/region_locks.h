// Lock elision: what becomes of the lock operations in a region's atomic version.
#ifndef BULKCC_TRANSFORM_REGION_LOCKS_H
#define BULKCC_TRANSFORM_REGION_LOCKS_H

#include "transform/region_alias.h"
#include "transform/region_hoist.h"

// The locks that a region holds without having written their words form a stack. Its depth at
// each point is known here, and its contents only when the program runs.
struct elision {
    const struct region *region;
    unsigned *depths; // on entering each piece, from the region's first
    value_list stack; // a local for each depth
    struct aliases aliases;
    struct hoisting hoisting;
    bool is_paired; // it releases only what it took, by the same depth on every path
};

// Asks the points-to analysis, so it comes before any change to the function's values.
struct elision elision_plan(const struct survey *survey, const struct region *region);
void elision_free(struct elision *elision);

// Builds the writes to lock words that an edge needs. `to` is NULL if the edge ends the region.
void elision_follow_edge(const struct elision *elision, const struct piece *from,
                         const struct piece *to, LLVMBasicBlockRef edge, LLVMValueRef like);
// Replaces the copies of the lock operations. It splits blocks, so it comes after the edges.
void elision_rewrite(const struct elision *elision, const struct program *program,
                     const struct map *copies);

// Goes to the Safe Version, and ends the block.
void build_squash(LLVMBuilderRef builder);

#endif
