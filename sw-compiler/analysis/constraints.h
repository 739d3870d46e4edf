// The inside of the points-to analysis: points_to.c turns instructions into the solver's rules,
// and calls.c does the same for calls.
#ifndef BULKCC_ANALYSIS_CONSTRAINTS_H
#define BULKCC_ANALYSIS_CONSTRAINTS_H

#include "analysis/points_to.h"
#include "analysis/solver.h"
#include "support/map.h"

enum {
    POINTER_SIZE = 4
};

struct routine {
    struct node result;
    value_list callers;
};

struct points_to {
    struct solver solver; // first, for the solver's callbacks
    struct map nodes;     // by value
    struct map objects;   // by site
    struct map routines;  // by function
    struct map calls;     // by instruction
    struct node thread_arguments, thread_results, thread_specific;
};

bool type_holds_pointers(LLVMTypeRef type);
// The node for what `value` may point to. For a value that is no pointer it is `outside`: whatever
// is turned into a number escapes, and a number turned into a pointer may point to anything.
struct node *node_of(struct points_to *analysis, LLVMValueRef value);
struct place *place_made_by(struct points_to *analysis, enum object_kind kind, LLVMValueRef site);
struct routine *routine_of(struct points_to *analysis, LLVMValueRef function);

void calls_start(struct points_to *analysis);
void calls_constrain(struct points_to *analysis, LLVMValueRef instruction);

#endif
