// The inside of the points-to analysis: points_to.c turns instructions into the solver's rules,
// calls.c does the same for calls, and numbers.c for addresses that become numbers.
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

    bool assumes_worst, is_open, has_unseen_threads;
    VECTOR(struct call *) tied_calls; // of functions with the trait MAY_BE_TIED
    value_list differences;           // subtractions of two addresses, not known to be harmless
    value_list numbered;              // pointers that became numbers
};

bool type_holds_pointers(LLVMTypeRef type);
// The node for what `value` may point to. For a value that is no pointer it is `outside`: whatever
// is turned into a number escapes, and a number turned into a pointer may point to anything.
struct node *node_of(struct points_to *analysis, LLVMValueRef value);
struct place *place_made_by(struct points_to *analysis, enum object_kind kind, LLVMValueRef site);
struct routine *routine_of(struct points_to *analysis, LLVMValueRef function);

void calls_start(struct points_to *analysis);
void calls_constrain(struct points_to *analysis, LLVMValueRef instruction);
// Adds what follows once the program has turned out to be open.
void calls_open(struct points_to *analysis);

void numbers_constrain_cast(struct points_to *analysis, LLVMValueRef cast);
// Gives away the addresses in each difference that may span two objects. True if there was one.
bool numbers_check_differences(struct points_to *analysis);
void numbers_find_landmarks(struct points_to *analysis);

#endif
