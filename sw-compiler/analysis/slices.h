// Arrays that the threads of a team split by their numbers: `a[id]`, `a[id * 8 + i]` with i below
// 8, or `a[i]` with i going from id in steps of the team's size.
#ifndef BULKCC_ANALYSIS_SLICES_H
#define BULKCC_ANALYSIS_SLICES_H

#include "analysis/threads.h"

// The numbers, or the offsets in an object, `per_thread * id + x + per_round * size * k`, for
// low <= x <= high and any k. `id` is the thread's number in `team`, and below `size`.
struct slice {
    bool is_known, is_address;
    const struct team *team; // NULL if per_thread and per_round are 0
    int64_t per_thread, per_round, low, high;
    bool is_mains; // no other thread makes the access
};

struct slices *slices_start(const struct threads *threads);

// The bytes that the access may touch.
struct slice slice_of(struct slices *slices, const struct step *step, struct access access);
// Whether two threads never touch the same byte of an object with these.
bool slices_disjoint(struct slice a, struct slice b);

#endif
