// Reads each word that a region uses again and again once, at its start, and keeps it in a local.
// For a lock's word that is lock compression.
//
// LLVM moves a load out of a condition only if it cannot fault. In a region any load may move: a
// fault leads to the Safe Version, which reads no more than the source does.
#ifndef BULKCC_TRANSFORM_REGION_HOIST_H
#define BULKCC_TRANSFORM_REGION_HOIST_H

#include "transform/region_plan.h"

struct hoisting {
    LLVMBasicBlockRef block; // the reads, with no way in or out yet; NULL if there are none
    LLVMValueRef lock_words; // the OR of the lock words that it reads, or NULL
    struct map locals;       // by load, store or lock operation
};

// Asks the points-to analysis, so it comes before any change to the function's values. Lock words
// move only if `keeps_locks` says that nothing but the region's exits writes them.
struct hoisting hoisting_plan(const struct survey *survey, const struct region *region,
                              bool keeps_locks);
// `copy` is the region's copy of `original`. A load gives way to the local; a store updates it too.
void hoisting_apply(const struct hoisting *hoisting, LLVMValueRef original, LLVMValueRef copy);
void hoisting_free(struct hoisting *hoisting);

#endif
