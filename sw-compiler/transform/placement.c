// It starts from too many fences: one before each access that waits, and one at each edge of a loop
// and after each block's accesses. Then it drops them one by one, the most often run first, for as
// long as a dataflow check finds every delay covered, and weakens the rest in the same way. So a
// fence stays in a loop only if none outside can do its work.
#include "transform/placement.h"

// How many points the checks of one function may visit. Past it, fences stay as they are.
#define WORK_PER_POINT 2000

// The origins of the accesses that no fence yet orders before a later one, by [their kind][its].
struct pending {
    uint64_t fresh[2][2], released[2][2];
};

struct placement {
    const struct body *body;
    point_list points;
    struct pending *at_block;
    uint8_t at_entry;
    int64_t work_left;

    const struct point *uncovered; // by the last check
    uint64_t uncovered_origins;
};

static uint64_t pending_origins(const struct pending *pending, struct fence kinds)
{
    uint64_t origins = 0;
    for (int before = 0; before < 2; before++)
        for (int after = 0; after < 2; after++)
            if (kinds.before >> before & kinds.after >> after & 1)
                origins |= pending->fresh[before][after] | pending->released[before][after];
    return origins;
}

static void pass_fence(struct pending *pending, struct fence fence)
{
    for (int before = 0; fence.before && before < 2; before++)
        for (int after = 0; after < 2; after++)
            if (fence.before >> before & fence.after >> after & 1)
                pending->fresh[before][after] = pending->released[before][after] = 0;
}

static void leave(struct pending *pending, uint8_t kinds, uint64_t origin)
{
    for (int before = 0; before < 2; before++)
        for (int after = 0; kinds >> before & 1 && after < 2; after++)
            pending->fresh[before][after] |= origin;
}

// Returns the origins that the point's accesses may overtake and must not.
static uint64_t pass_point(struct pending *pending, const struct point *point)
{
    pass_fence(pending, point->added);
    pass_fence(pending, point->implied);
    if (point->acquires)
        memset(pending->released, 0, sizeof pending->released);
    for (int after = 0; point->absorbs && after < 2; after++) {
        pending->fresh[0][after] &= ~point->absorbs;
        pending->released[0][after] &= ~point->absorbs;
    }
    uint64_t overtaken = 0;
    if (point->needs)
        overtaken = pending_origins(pending, (struct fence){KIND_BOTH, point->needs});
    leave(pending, point->leaves, point->origin);
    for (int i = 0; point->releases && i < 4; i++) {
        pending->released[i / 2][i % 2] |= pending->fresh[i / 2][i % 2];
        pending->fresh[i / 2][i % 2] = 0;
    }
    return overtaken & point->waits_for;
}

static bool merge(struct pending *into, const struct pending *from)
{
    struct pending old = *into;
    for (int i = 0; i < 4; i++) {
        into->fresh[i / 2][i % 2] |= from->fresh[i / 2][i % 2];
        into->released[i / 2][i % 2] |= from->released[i / 2][i % 2];
    }
    return memcmp(&old, into, sizeof old) != 0;
}

static bool ends_block(const struct point *point)
{
    return point->step == LAST(point->step->body->steps_in[point->step->block->index]);
}

static bool covers_every_delay(struct placement *placement)
{
    struct pending *at_block = placement->at_block;
    memset(at_block, 0, placement->body->cfg->blocks.count * sizeof *at_block);
    leave(&at_block[0], placement->at_entry, ORIGIN_OTHER);
    for (bool again = true; again;) {
        again = false;
        const struct point *point = placement->points.items;
        FOR_EACH (block, placement->body->cfg->blocks) {
            struct pending pending = at_block[block->index];
            do {
                placement->work_left--;
                placement->uncovered = point;
                if ((placement->uncovered_origins = pass_point(&pending, point)))
                    return false;
            } while (!ends_block(point++));
            FOR_EACH (next, block->successors)
                again |= merge(&at_block[next->index], &pending) && next->index <= block->index;
        }
    }
    return true;
}

static void blame(const struct placement *placement, struct point *fenced, uint64_t origins,
                  const struct point *second)
{
    fenced->second = second;
    fenced->first = NULL;
    origins &= ~ORIGIN_OTHER;
    for (unsigned i = 0; origins && !fenced->first; i++)
        if (placement->points.items[i].origin & origins)
            fenced->first = &placement->points.items[i];
}

static bool try_fence(struct placement *placement, struct point *point, struct fence weaker)
{
    if (placement->work_left < 0)
        return false;
    struct fence old = point->added;
    point->added = weaker.before && weaker.after ? weaker : (struct fence){0};
    if (covers_every_delay(placement))
        return true;
    if (!point->added.before)
        blame(placement, point, placement->uncovered_origins, placement->uncovered);
    point->added = old;
    return false;
}

// Takes from each fence what has nothing to order. It needs one check, whatever the size.
static void trim(struct placement *placement)
{
    if (!covers_every_delay(placement))
        fatal("internal error: a delay in '%s' has no fence", ir_name(placement->body->function));
    struct point *point = placement->points.items;
    FOR_EACH (block, placement->body->cfg->blocks) {
        struct pending pending = placement->at_block[block->index];
        do {
            struct fence *fence = &point->added;
            for (unsigned kind = KIND_READ; kind <= KIND_WRITE; kind++)
                if (!pending_origins(&pending, (struct fence){kind, fence->after}))
                    fence->before &= ~kind;
            if (fence->before && !point->second)
                blame(placement, point, pending_origins(&pending, *fence), point);
            pass_point(&pending, point);
        } while (!ends_block(point++));
    }
}

static unsigned depth_of(const struct block *block)
{
    return block->loop ? block->loop->depth : 0;
}

// A rank: deeper loops run more often, and within one, the blocks that every round passes.
static unsigned heat_of(const struct point *point)
{
    const struct block *block = point->step->block;
    const struct block *head =
        block->loop ? block->loop->header : point->step->body->cfg->blocks.items[0];
    bool always = block->loop ? cfg_dominates(block, block->loop->latches.items[0])
                              : cfg_post_dominates(block, head);
    // Among equals the fence just before an access stays, which gives stores most time to finish.
    return depth_of(block) * 4 + always * 2 + !point->needs;
}

static int hotter_first(const void *left, const void *right)
{
    const struct point *a = *(struct point *const *)left, *b = *(struct point *const *)right;
    return heat_of(a) != heat_of(b) ? (int)heat_of(b) - (int)heat_of(a) : (a > b) - (a < b);
}

static bool borders_loop(const struct block *block)
{
    bool borders = false;
    FOR_EACH (next, block->successors)
        borders |= depth_of(next) > depth_of(block);
    FOR_EACH (previous, block->predecessors)
        borders |= depth_of(previous) > depth_of(block);
    return borders;
}

static void improve(struct placement *placement)
{
    VECTOR(struct point *) fenced = {0};
    bool block_leaves = false;
    for (unsigned i = 0; i < placement->points.count; i++) {
        struct point *point = &placement->points.items[i];
        bool is_spare = ends_block(point) && (block_leaves || borders_loop(point->step->block)) &&
                        point->step->block->successors.count;
        block_leaves = !ends_block(point) && (block_leaves || point->leaves);
        if (point->needs || is_spare) {
            point->added = (struct fence){KIND_BOTH, KIND_BOTH};
            PUSH(fenced, point);
        }
    }
    if (fenced.count)
        qsort(fenced.items, fenced.count, sizeof(struct point *), hotter_first);
    FOR_EACH (point, fenced)
        try_fence(placement, point, (struct fence){0});
    FOR_EACH (point, fenced) {
        struct fence *fence = &point->added;
        for (unsigned kind = KIND_WRITE; kind >= KIND_READ && fence->before == KIND_BOTH; kind--)
            try_fence(placement, point, (struct fence){KIND_BOTH & ~kind, fence->after});
        for (unsigned kind = KIND_READ; kind <= KIND_WRITE && fence->after == KIND_BOTH; kind++)
            try_fence(placement, point, (struct fence){fence->before, KIND_BOTH & ~kind});
    }
    free(fenced.items);
}

void placement_choose(const struct body *body, point_list points, uint8_t at_entry)
{
    struct placement placement = {
        .body = body,
        .points = points,
        .at_block = NEW_ARRAY(struct pending, body->cfg->blocks.count),
        .at_entry = at_entry,
        .work_left = (int64_t)WORK_PER_POINT * points.count,
    };
    // A check takes about two passes, and a fence about three checks.
    if (points.count < WORK_PER_POINT / 4)
        improve(&placement);
    else
        for (struct point *point = points.items; point < points.items + points.count; point++)
            point->added = (struct fence){point->needs ? KIND_BOTH : 0, point->needs};
    trim(&placement);
    free(placement.at_block);
}
