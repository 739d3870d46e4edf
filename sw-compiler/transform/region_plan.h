// Chooses a function's atomic regions.
#ifndef BULKCC_TRANSFORM_REGION_PLAN_H
#define BULKCC_TRANSFORM_REGION_PLAN_H

#include "transform/region_survey.h"

typedef VECTOR(struct piece *) piece_list;

// Pieces that are entered at the first. Every edge that leaves them ends the region.
struct region {
    piece_list pieces;   // in reverse post-order
    unsigned iterations; // that it holds at first of the loop that it starts; 0 if it is no loop
    unsigned most_iterations;
    bool is_nest;     // it holds inner loops of unknown length, which its Safe Version blocks
    bool cuts;        // it commits as soon as it ends
    struct cost cost; // of one iteration
    const char *purpose, *end;
};

bool region_has(const struct region *region, const struct piece *piece);

// Where a region was considered and not made.
struct miss {
    const struct piece *piece;
    const char *reason;
};

struct plan {
    VECTOR(struct region *) regions; // each before those in its Safe Version
    VECTOR(struct miss) misses;
};

// `contention` is from profile_read().
struct plan plan_regions(const struct survey *survey, const struct map *contention);
void plan_free(struct plan *plan);

#endif
