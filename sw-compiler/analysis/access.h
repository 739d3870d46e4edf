// The memory that one instruction touches, be it a load or a call of the C library.
#ifndef BULKCC_ANALYSIS_ACCESS_H
#define BULKCC_ANALYSIS_ACCESS_H

#include "ir/ir.h"

// From the pointer to the end of its object.
#define ACCESS_UNBOUNDED UINT32_MAX

struct access {
    LLVMValueRef pointer; // NULL: any external object
    uint32_t size;
    bool reads, writes;
    bool synchronizes; // the library's own use of a mutex, barrier or the like
};

#define ACCESS_TO_ANY_EXTERNAL ((struct access){NULL, ACCESS_UNBOUNDED, true, true, false})

typedef VECTOR(struct access) access_list;

// Replaces the contents of `accesses`. A call of the program's own code has none: the callee's
// instructions speak for themselves. Inline assembly and unlisted functions touch any external
// object, which all their arguments are. What a call through a pointer touches depends on its
// targets; the steps of code.h add that.
void accesses_of(LLVMValueRef instruction, access_list *accesses);

#endif
