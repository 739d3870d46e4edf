// Chooses few and weak fences that cover the delays of one function. It knows nothing of LLVM.
#ifndef BULKCC_TRANSFORM_PLACEMENT_H
#define BULKCC_TRANSFORM_PLACEMENT_H

#include "analysis/races.h"

// Sets of access kinds, as in the instruction.
struct fence {
    uint8_t before, after;
};

// The first 63 points of a function that leave something pending have a bit each.
#define ORIGIN_OTHER (UINT64_C(1) << 63)

// A step that matters to the order of accesses. Its parts act in the order of these fields.
struct point {
    const struct step *step;
    struct fence added;   // the result
    struct fence implied; // what the step's own code orders
    bool acquires;        // it orders whatever an earlier point released before all that follows
    uint64_t absorbs;     // origins that the hardware keeps before it, and that it stands for
    uint8_t needs;        // the kinds of its accesses that must wait...
    uint64_t waits_for;   // ...for the pending accesses of these origins

    uint8_t leaves; // the kinds that are pending after it
    uint64_t origin;
    bool releases;

    // A delay that only `added` covers. `first` is NULL if its origin is ORIGIN_OTHER.
    const struct point *first, *second;
};

typedef VECTOR(struct point) point_list;

// `points` are in the order of their steps, and include every terminator. `at_entry` are the kinds
// that may be pending when the function starts.
void placement_choose(const struct body *body, point_list points, uint8_t at_entry);

#endif
