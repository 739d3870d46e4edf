// The values that an integer can have, as far as its own arithmetic and the tests on the way to it
// show. Nothing is concluded from the length of an array that it indexes.
#ifndef BULKCC_ANALYSIS_RANGES_H
#define BULKCC_ANALYSIS_RANGES_H

#include "ir/ir.h"

// Both ends belong to it. The integer is read as signed.
struct range {
    int64_t low, high;
};

// The range of `value` where the instruction `user` runs. `user` may be NULL or a constant.
struct range range_of(LLVMValueRef value, LLVMValueRef user);

#endif
