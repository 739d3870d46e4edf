// One function's control-flow graph, with dominators, post-dominators and natural loops.
//
// It is a snapshot: build another after changing the function's branches. Blocks that the entry
// does not reach are left out. A cycle with several entries is no loop, but like every cycle it has
// an edge to a block whose index is not higher.
#ifndef BULKCC_ANALYSIS_CFG_H
#define BULKCC_ANALYSIS_CFG_H

#include "ir/ir.h"
#include "support/map.h"

typedef VECTOR(struct block *) block_list;
typedef VECTOR(struct loop *) loop_list;

struct block {
    LLVMBasicBlockRef ref;
    unsigned index;                      // in reverse post-order
    block_list predecessors, successors; // each once
    struct block *dominator;             // immediate; NULL for the entry
    struct block *post_dominator;        // immediate; NULL if there is none
    struct loop *loop;                   // innermost; NULL outside loops
    unsigned first_dominated, dominated; // its subtree, in a pre-order of the dominator tree
};

struct loop {
    struct block *header;
    struct loop *parent;
    loop_list children;
    block_list blocks;  // in reverse post-order, those of inner loops included
    block_list latches; // the sources of its back edges
    unsigned depth;     // 1 for an outermost loop
};

struct cfg {
    LLVMValueRef function;
    block_list blocks; // in reverse post-order
    loop_list loops;   // each before the loops inside it
    struct map block_of;
};

struct cfg *cfg_build(LLVMValueRef function);
void cfg_free(struct cfg *cfg);

// NULL if unreachable.
struct block *cfg_block(const struct cfg *cfg, LLVMBasicBlockRef ref);
struct block *cfg_block_of(const struct cfg *cfg, LLVMValueRef instruction);

// A block dominates and post-dominates itself. Post-dominance is over the paths that leave the
// function, by `ret` or by `unreachable`.
bool cfg_dominates(const struct block *a, const struct block *b);
bool cfg_post_dominates(const struct block *a, const struct block *b);
bool loop_contains(const struct loop *loop, const struct block *block);

#endif
