// Dominators come from the iterative algorithm of Cooper, Harvey and Kennedy, run on a plain graph
// of indices so that the reversed graph gives post-dominators.
#include "analysis/cfg.h"

#define NONE UINT32_MAX

struct graph {
    unsigned count;
    index_list *out, *in;
};

static struct graph graph_new(unsigned count)
{
    return (struct graph){count, NEW_ARRAY(index_list, count), NEW_ARRAY(index_list, count)};
}

static void graph_connect(struct graph *graph, unsigned from, unsigned to)
{
    if (graph->in[to].count && LAST(graph->in[to]) == from)
        return;
    PUSH(graph->out[from], to);
    PUSH(graph->in[to], from);
}

static void graph_free(struct graph *graph)
{
    for (unsigned i = 0; i < graph->count; i++) {
        free(graph->out[i].items);
        free(graph->in[i].items);
    }
    free(graph->out);
    free(graph->in);
}

// Successors are visited last to first, which keeps the reversed order close to the source's.
static index_list post_order(const struct graph *graph, unsigned root)
{
    index_list order = {0}, stack = {0};
    unsigned *visited_edges = NEW_ARRAY(unsigned, graph->count);
    bool *seen = NEW_ARRAY(bool, graph->count);
    seen[root] = true;
    PUSH(stack, root);
    while (stack.count) {
        unsigned node = LAST(stack);
        index_list out = graph->out[node];
        if (visited_edges[node] == out.count) {
            PUSH(order, POP(stack));
            continue;
        }
        unsigned next = out.items[out.count - ++visited_edges[node]];
        if (!seen[next]) {
            seen[next] = true;
            PUSH(stack, next);
        }
    }
    free(stack.items);
    free(visited_edges);
    free(seen);
    return order;
}

static unsigned common_dominator(unsigned a, unsigned b, const unsigned *dominator,
                                 const unsigned *rank)
{
    while (a != b) {
        if (rank[a] < rank[b])
            a = dominator[a];
        else
            b = dominator[b];
    }
    return a;
}

// Each node's immediate dominator; the root's is itself, and an unreached node's is NONE.
static unsigned *find_dominators(const struct graph *graph, unsigned root)
{
    index_list order = post_order(graph, root);
    unsigned *rank = NEW_ARRAY(unsigned, graph->count);
    unsigned *dominator = NEW_ARRAY(unsigned, graph->count);
    memset(dominator, 0xff, graph->count * sizeof *dominator);
    for (unsigned i = 0; i < order.count; i++)
        rank[order.items[i]] = i;
    dominator[root] = root;
    for (bool changed = true; changed;) {
        changed = false;
        for (unsigned i = order.count - 1; i-- > 0;) {
            unsigned node = order.items[i], best = NONE;
            FOR_EACH (from, graph->in[node])
                if (dominator[from] != NONE)
                    best = best == NONE ? from : common_dominator(from, best, dominator, rank);
            changed |= dominator[node] != best;
            dominator[node] = best;
        }
    }
    free(order.items);
    free(rank);
    return dominator;
}

// How many loops hold both ends of an edge.
static unsigned depth_of_edge(const struct block *from, const struct block *to)
{
    const struct loop *loop = from ? from->loop : NULL;
    while (loop && !loop_contains(loop, to))
        loop = loop->parent;
    return loop ? loop->depth : 0;
}

// A post-order in which each loop's blocks stay together. It needs the loops, from a `draft` of the
// graph. Otherwise all that follows a loop could seem to run before its later rounds.
static index_list order_by_loops(const struct graph *graph, const LLVMBasicBlockRef *refs,
                                 const struct cfg *draft)
{
    struct graph sorted = graph_new(graph->count);
    for (unsigned node = 0; node < graph->count; node++) {
        const struct block *from = cfg_block(draft, refs[node]);
        for (unsigned depth = from && from->loop ? from->loop->depth + 1 : 1; depth--;)
            FOR_EACH (target, graph->out[node])
                if (depth_of_edge(from, cfg_block(draft, refs[target])) == depth)
                    graph_connect(&sorted, node, target);
    }
    index_list order = post_order(&sorted, 0);
    graph_free(&sorted);
    return order;
}

static void find_blocks(struct cfg *cfg, const struct cfg *draft)
{
    unsigned count = LLVMCountBasicBlocks(cfg->function);
    LLVMBasicBlockRef *refs = NEW_ARRAY(LLVMBasicBlockRef, count);
    LLVMGetBasicBlocks(cfg->function, refs);
    struct map position = {0};
    for (unsigned i = 0; i < count; i++)
        map_put(&position, refs[i], &refs[i]);

    struct graph graph = graph_new(count);
    for (unsigned i = 0; i < count; i++) {
        LLVMValueRef branch = LLVMGetBasicBlockTerminator(refs[i]);
        for (unsigned s = 0; s < LLVMGetNumSuccessors(branch); s++) {
            LLVMBasicBlockRef *target = map_get(&position, LLVMGetSuccessor(branch, s));
            graph_connect(&graph, i, target - refs);
        }
    }

    index_list order = draft ? order_by_loops(&graph, refs, draft) : post_order(&graph, 0);
    for (unsigned i = order.count; i-- > 0;) {
        struct block *block = NEW(struct block);
        *block = (struct block){.ref = refs[order.items[i]], .index = cfg->blocks.count};
        PUSH(cfg->blocks, block);
        map_put(&cfg->block_of, block->ref, block);
    }
    unsigned *dominator = find_dominators(&graph, 0);
    FOR_EACH (block, cfg->blocks) {
        unsigned node = order.items[order.count - 1 - block->index];
        block->dominator = node ? cfg_block(cfg, refs[dominator[node]]) : NULL;
        FOR_EACH (target, graph.out[node]) {
            struct block *successor = cfg_block(cfg, refs[target]);
            PUSH(block->successors, successor);
            PUSH(successor->predecessors, block);
        }
    }
    free(dominator);
    free(order.items);
    graph_free(&graph);
    map_free(&position);
    free(refs);
}

static void number_dominator_tree(struct cfg *cfg)
{
    for (unsigned i = cfg->blocks.count; i-- > 0;) {
        struct block *block = cfg->blocks.items[i];
        block->dominated++;
        if (block->dominator)
            block->dominator->dominated += block->dominated;
    }
    unsigned *next_free = NEW_ARRAY(unsigned, cfg->blocks.count);
    FOR_EACH (block, cfg->blocks) {
        if (block->dominator) {
            block->first_dominated = next_free[block->dominator->index];
            next_free[block->dominator->index] += block->dominated;
        }
        next_free[block->index] = block->first_dominated + 1;
    }
    free(next_free);
}

static void find_post_dominators(struct cfg *cfg)
{
    unsigned exit = cfg->blocks.count;
    struct graph reversed = graph_new(exit + 1);
    FOR_EACH (block, cfg->blocks) {
        if (!block->successors.count)
            graph_connect(&reversed, exit, block->index);
        FOR_EACH (successor, block->successors)
            graph_connect(&reversed, successor->index, block->index);
    }
    unsigned *dominator = find_dominators(&reversed, exit);
    FOR_EACH (block, cfg->blocks)
        if (dominator[block->index] < exit)
            block->post_dominator = cfg->blocks.items[dominator[block->index]];
    free(dominator);
    graph_free(&reversed);
}

// Walks back from the latches. Inner loops are already known, and are adopted whole.
static void claim_loop_body(struct loop *loop)
{
    block_list work = {0};
    loop->header->loop = loop;
    FOR_EACH (latch, loop->latches)
        PUSH(work, latch);
    while (work.count) {
        struct block *block = POP(work);
        struct loop *outermost = block->loop;
        while (outermost && outermost->parent)
            outermost = outermost->parent;
        if (outermost == loop)
            continue;
        if (outermost) {
            outermost->parent = loop;
            block = outermost->header;
        } else {
            block->loop = loop;
        }
        FOR_EACH (predecessor, block->predecessors)
            PUSH(work, predecessor);
    }
    free(work.items);
}

static void find_loops(struct cfg *cfg)
{
    for (unsigned i = cfg->blocks.count; i-- > 0;) {
        struct loop found = {.header = cfg->blocks.items[i]};
        FOR_EACH (predecessor, found.header->predecessors)
            if (cfg_dominates(found.header, predecessor))
                PUSH(found.latches, predecessor);
        if (found.latches.count)
            claim_loop_body(memcpy(NEW(struct loop), &found, sizeof found));
    }
    FOR_EACH (block, cfg->blocks) {
        struct loop *loop = block->loop;
        if (loop && loop->header == block) {
            PUSH(cfg->loops, loop);
            loop->depth = loop->parent ? loop->parent->depth + 1 : 1;
            if (loop->parent)
                PUSH(loop->parent->children, loop);
        }
        for (; loop; loop = loop->parent)
            PUSH(loop->blocks, block);
    }
}

static struct cfg *build(LLVMValueRef function, const struct cfg *draft)
{
    struct cfg *cfg = NEW(struct cfg);
    cfg->function = function;
    find_blocks(cfg, draft);
    number_dominator_tree(cfg);
    find_loops(cfg);
    return cfg;
}

struct cfg *cfg_build(LLVMValueRef function)
{
    struct cfg *draft = build(function, NULL), *cfg = draft;
    if (draft->loops.count) {
        cfg = build(function, draft);
        cfg_free(draft);
    }
    find_post_dominators(cfg);
    return cfg;
}

void cfg_free(struct cfg *cfg)
{
    FOR_EACH (loop, cfg->loops) {
        free(loop->children.items);
        free(loop->blocks.items);
        free(loop->latches.items);
        free(loop);
    }
    FOR_EACH (block, cfg->blocks) {
        free(block->predecessors.items);
        free(block->successors.items);
        free(block);
    }
    free(cfg->loops.items);
    free(cfg->blocks.items);
    map_free(&cfg->block_of);
    free(cfg);
}

struct block *cfg_block(const struct cfg *cfg, LLVMBasicBlockRef ref)
{
    return map_get(&cfg->block_of, ref);
}

struct block *cfg_block_of(const struct cfg *cfg, LLVMValueRef instruction)
{
    return cfg_block(cfg, LLVMGetInstructionParent(instruction));
}

bool cfg_dominates(const struct block *a, const struct block *b)
{
    return b->first_dominated - a->first_dominated < a->dominated;
}

bool cfg_post_dominates(const struct block *a, const struct block *b)
{
    while (b && b != a)
        b = b->post_dominator;
    return b;
}

bool loop_contains(const struct loop *loop, const struct block *block)
{
    const struct loop *around = block->loop;
    while (around && around->depth > loop->depth)
        around = around->parent;
    return around == loop;
}
