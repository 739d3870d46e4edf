// Tells LLVM which accesses of a region the points-to analysis found to be disjoint. Without that,
// one store of a char makes it read every lock word and every field again.
#ifndef BULKCC_TRANSFORM_REGION_ALIAS_H
#define BULKCC_TRANSFORM_REGION_ALIAS_H

#include "transform/region_plan.h"

struct aliases {
    struct map scope, apart; // lists of alias scopes, by load, store or lock operation
};

// Asks the points-to analysis, so it comes before any change to the function's values.
struct aliases aliases_find(const struct survey *survey, const struct region *region);
// `copy` is the region's copy of `original`, or the load that stands for a lock operation.
void aliases_apply(const struct aliases *aliases, LLVMValueRef original, LLVMValueRef copy);
void aliases_free(struct aliases *aliases);

#endif
