// Forward dataflow over the whole program, for up to 64 facts that may hold. A call has the effect
// of its callee's summary, so one caller's facts never reach another.
#ifndef BULKCC_ANALYSIS_FLOW_H
#define BULKCC_ANALYSIS_FLOW_H

#include "analysis/code.h"

#define BIT(n)    (UINT64_C(1) << (n))
#define ALL_FACTS UINT64_MAX

// Declares `n` as the number of each bit that is set.
// NOLINTBEGIN(bugprone-macro-parentheses): `n` is a name that the macro declares
#define FOR_EACH_BIT(n, set)                                                                       \
    for (uint64_t n##_left = (set), n; n##_left && (n = __builtin_ctzll(n##_left), true);          \
         n##_left &= n##_left - 1)
// NOLINTEND(bugprone-macro-parentheses)

struct effect {
    uint64_t adds, removes; // it removes first
};

struct flow {
    struct effect *effects; // by step: its own, apart from its callees'
    // Facts that the edge from a step, a terminator, to a block removes. May be NULL.
    uint64_t (*on_edge)(const void *context, const struct step *from, const struct block *to);
    const void *context;
    uint64_t at_start;     // of main, a thread, or a function that unseen code calls
    bool within_functions; // every function starts so, and callees have no effect
};

// Returns, by step, the facts that may hold just before it.
uint64_t *flow_solve(const struct code *code, const struct flow *flow);

#endif
