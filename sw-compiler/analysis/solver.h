// The constraint graph of the points-to analysis. It knows nothing of LLVM's instructions.
#ifndef BULKCC_ANALYSIS_SOLVER_H
#define BULKCC_ANALYSIS_SOLVER_H

#include "analysis/place.h"

// A set of places: those of one value, or those stored in one cell.
struct node {
    place_list places;
    unsigned propagated; // how many of them the rules have seen
    VECTOR(struct rule) rules;
    bool saturated, queued;
};

// Memory, as seen by accesses of one size at one place. What is stored through a cell is loaded
// through every cell that overlaps it.
struct cell {
    struct place *place;
    uint32_t size;
    struct node stored, loaded;
};

struct solver {
    object_list objects;
    unsigned place_count;
    // Holds the unknown place, and makes external whatever flows into it.
    struct node outside;

    // Either may add rules.
    void (*on_call)(struct solver *solver, void *call, struct object *callee);
    void (*on_external_function)(struct solver *solver, struct object *function);

    VECTOR(struct node *) queue;
    object_list newly_external;
    uint64_t work;
};

void solver_start(struct solver *solver);
struct object *solver_new_object(struct solver *solver, enum object_kind kind, LLVMValueRef site);
struct place *solver_place(struct solver *solver, struct object *object, struct shape shape);

void solver_add(struct solver *solver, struct node *node, struct place *place);
void solver_copy(struct solver *solver, struct node *to, struct node *from);
void solver_offset(struct solver *solver, struct node *to, struct node *from, struct shape step);
void solver_load(struct solver *solver, struct node *to, struct node *address, uint32_t size);
void solver_store(struct solver *solver, struct node *address, uint32_t size, struct node *from);
// Has on_call told of each object that `callee` points to, perhaps more than once.
void solver_call(struct solver *solver, struct node *callee, void *call);

void solver_run(struct solver *solver);

#endif
