// Loops come first, from the outside in: one that fits is blocked, so that a region holds many of
// its iterations. Then a region grows forwards from each lock that is left, takes in the sections
// that follow closely, and is trimmed back to its last unlock. Loops inside sections that were too
// large for that come last.
#include "transform/region_plan.h"

#include "job/profile.h"
#include "transform/locks.h"
#include "transform/region_gain.h"

// In instructions.
#define BLOCK_LENGTH   500  // of a blocked loop's first regions
#define LONGEST_REGION 4000 // well short of the hardware's limit, since counts are guesses
#define LONGEST_GAP    40   // between two sections that share a region
#define BEGIN_COST     24   // the wait for the commit of the chunk before
#define COUNTER_COST   2    // for each iteration of a blocked loop
#define HAND_OVER_COST 60   // of moving a section's data to another hart

// Of an iteration without locks. A smaller gain is not worth the squashes that a region may bring.
#define LEAST_SHARE     0.04
#define MOST_ITERATIONS 256
#define CONTENDED       0.1 // of a site's acquisitions

struct planner {
    const struct survey *survey;
    const struct map *contention;
    struct plan plan;
    bool everywhere;
    double most_lines;
    double *gains; // by block index; negative until it is known
    double *gaps;  // by block index: the instructions since the region's last section
};

// Written lines fall into sets at random, and one full set is an overflow.
static double most_lines(const struct options *options)
{
    double lines = (double)options->l1_size / REGION_LINE_BYTES, ways = options->l1_ways;
    return 2 + lines * (ways - 1) / ways / 6;
}

static void miss(struct planner *planner, const struct piece *piece, const char *reason)
{
    PUSH(planner->plan.misses, (struct miss){piece, reason});
}

static const double *measured_contention(const struct planner *planner, const struct piece *piece)
{
    return piece->lock ? map_get(planner->contention, lock_site_name(piece->lock)) : NULL;
}

static bool is_contended(const struct planner *planner, const struct piece *piece)
{
    const double *share = measured_contention(planner, piece);
    return share && *share >= CONTENDED;
}

static bool is_in_section(const struct piece *piece, const struct piece *first)
{
    return piece->lock || piece->held > first->held;
}

static bool has_locks(const struct planner *planner, const struct loop *loop)
{
    FOR_EACH (block, loop->blocks)
        if (piece_of(planner->survey, block)->lock)
            return true;
    return false;
}

static bool has_inner_locks(const struct planner *planner, const struct loop *loop)
{
    FOR_EACH (child, loop->children)
        if (has_locks(planner, child))
            return true;
    return false;
}

static struct cost scaled(struct cost cost, double factor)
{
    return (struct cost){cost.instructions * factor, cost.lines * factor};
}

static struct cost sum(struct cost a, struct cost b)
{
    return (struct cost){a.instructions + b.instructions, a.lines + b.lines};
}

static struct cost cost_in(const struct region *region, const struct piece *piece)
{
    const struct piece *first = region->pieces.count ? region->pieces.items[0] : piece;
    return scaled(piece->cost, survey_frequency(piece->block, first->block));
}

static const char *excess(const struct planner *planner, struct cost cost)
{
    if (cost.lines > planner->most_lines)
        return "more writes than the cache can hold";
    return cost.instructions > LONGEST_REGION ? "more instructions than a region should run" : NULL;
}

static bool is_open_ended(const struct planner *planner, const struct region *region,
                          const struct loop *loop)
{
    return !loop_trips(loop) &&
           piece_of(planner->survey, loop->header)->held <= region->pieces.items[0]->held;
}

// How many loops of unknown length lie one inside the other, from this one down.
static unsigned open_depth(const struct planner *planner, const struct region *region,
                           const struct loop *loop)
{
    unsigned deepest = 0;
    FOR_EACH (child, loop->children)
        deepest = MAX(deepest, open_depth(planner, region, child));
    return deepest + is_open_ended(planner, region, loop);
}

// Why the region cannot hold every iteration of a loop, or NULL.
static const char *refuse_whole_loop(const struct planner *planner, const struct region *region,
                                     const struct loop *loop)
{
    if (is_open_ended(planner, region, loop)) {
        if (!region->is_nest)
            return "a loop of unknown length";
        // A region that holds locks keeps other threads waiting, so it takes fewer chances.
        const struct loop *outer = region->pieces.items[0]->block->loop;
        if (open_depth(planner, region, loop) > (has_locks(planner, outer) ? 1 : 2))
            return "nested loops of unknown length";
    }
    struct cost cost = region->cost;
    FOR_EACH (block, loop->blocks)
        cost = sum(cost, cost_in(region, piece_of(planner->survey, block)));
    const char *reason = excess(planner, cost);
    if (reason)
        return format("a loop with %s", reason);
    return survey_waits(planner->survey, loop) ? "a loop that waits for another thread" : NULL;
}

// Why the region cannot take in a piece that follows it, or NULL.
static const char *refuse(const struct planner *planner, const struct region *region,
                          const struct piece *piece)
{
    const struct piece *first = region->pieces.items[0];
    const struct loop *loop = piece->block->loop;
    if (piece->obstacle)
        return piece->obstacle;
    if (piece->region)
        return "the next region";
    if (piece->held <= first->held && is_contended(planner, first))
        return "the end of a contended section";
    if (piece->held <= first->held && is_contended(planner, piece))
        return "a contended section";
    if (loop && loop->header == piece->block)
        return refuse_whole_loop(planner, region, loop);
    return excess(planner, sum(region->cost, cost_in(region, piece)));
}

// Whether a path that is not in the region leads to the piece. Such a path runs the original.
static bool has_side_entry(const struct planner *planner, const struct region *region,
                           const struct piece *piece)
{
    FOR_EACH (predecessor, piece->block->predecessors)
        if (predecessor->index < piece->block->index && piece != region->pieces.items[0] &&
            (piece_of(planner->survey, predecessor)->region != region ||
             piece_of(planner->survey, predecessor)->has_side_entry))
            return true;
    return false;
}

static void add(const struct planner *planner, struct region *region, struct piece *piece)
{
    region->cost = sum(region->cost, cost_in(region, piece));
    region->cuts |= is_contended(planner, piece);
    piece->region = region;
    PUSH(region->pieces, piece);
    piece->has_side_entry = has_side_entry(planner, region, piece);
}

// Takes what can be reached from `first`, without leaving `within` if that is not NULL.
static struct region *grow(struct planner *planner, struct piece *first, const struct loop *within)
{
    struct region *region = NEW(struct region);
    region->is_nest = within != NULL;
    unsigned last = first->block->index;
    for (struct piece *piece = first; piece <= &planner->survey->pieces[last]; piece++) {
        bool follows = piece == first;
        double gap = 0;
        FOR_EACH (predecessor, piece->block->predecessors) {
            if (piece_of(planner->survey, predecessor)->region == region) {
                follows = true;
                gap = MAX(gap, planner->gaps[predecessor->index]);
            }
        }
        if (!follows || (within && !loop_contains(within, piece->block)))
            continue;
        gap = is_in_section(piece, first) ? 0 : gap + cost_in(region, piece).instructions;
        const char *reason = piece == first ? NULL : refuse(planner, region, piece);
        if (!reason && !within && !planner->everywhere && gap > LONGEST_GAP)
            reason = "the end of its last section";
        // Threads meet in such a section on purpose, and would squash each other's regions.
        if (!reason && !within && !planner->everywhere && piece->may_wait)
            reason = "a section that may wait for a condition";
        if (!reason && !within && piece != first && piece->lock && piece->held <= first->held &&
            has_side_entry(planner, region, piece))
            reason = "a section that other paths reach too";
        if (reason) {
            region->end = region->end ? region->end : reason;
            continue;
        }
        add(planner, region, piece);
        planner->gaps[piece->block->index] = gap;
        FOR_EACH (successor, piece->block->successors)
            last = MAX(last, successor->index);
    }
    return region;
}

static bool is_goal(const struct planner *planner, const struct piece *piece,
                    const struct loop *loop)
{
    if (!loop)
        return piece->unlock || (planner->everywhere && (piece->racy || piece->lock));
    FOR_EACH (successor, piece->block->successors)
        if (successor == loop->header)
            return true;
    return false;
}

// Keeps the pieces that lead to the loop's next iteration, or without a loop to something useful.
static void trim(const struct planner *planner, struct region *region, const struct loop *loop)
{
    piece_list grown = region->pieces, kept = {0};
    struct map leads = {0};
    FOR_EACH (piece, grown)
        if (is_goal(planner, piece, loop) && map_add(&leads, piece))
            PUSH(kept, piece);
    // A section that leaves the loop, as by `break`, is still worth finishing.
    bool repeats = kept.count > 0;
    FOR_EACH (piece, grown)
        if (repeats && piece->unlock && map_add(&leads, piece))
            PUSH(kept, piece);
    FOR_EACH (piece, kept) {
        FOR_EACH (predecessor, piece->block->predecessors) {
            struct piece *before = piece_of(planner->survey, predecessor);
            if (piece != grown.items[0] && before->region == region && map_add(&leads, before))
                PUSH(kept, before);
        }
    }
    *region = (struct region){.end = region->end};
    FOR_EACH (piece, grown) {
        piece->region = NULL;
        if (map_get(&leads, piece))
            add(planner, region, piece);
    }
    free(grown.items);
    free(kept.items);
    map_free(&leads);
}

static void discard(struct region *region)
{
    FOR_EACH (piece, region->pieces)
        piece->region = NULL;
    free(region->pieces.items);
    free(region);
}

// The instructions that one iteration saves in a region.
static double gain_of(const struct planner *planner, const struct region *region,
                      const struct loop *loop)
{
    double gain = -COUNTER_COST;
    FOR_EACH (piece, region->pieces) {
        double *own = &planner->gains[piece->block->index];
        if (*own < 0)
            *own = piece_gain(planner->survey, piece);
        gain += *own * survey_frequency(piece->block, loop->header);
    }
    return gain;
}

// Without a profile: threads that write under one global lock meet in its sections. A region of
// many iterations would then take turns for the work between the sections, too.
static bool would_serialise(const struct planner *planner, const struct region *region)
{
    bool has_global_lock = false, has_long_work = false, writes = false;
    double inside = 0;
    FOR_EACH (piece, region->pieces) {
        has_global_lock |= piece->lock && LLVMIsAConstant(LLVMGetOperand(piece->lock, 0)) &&
                           !measured_contention(planner, piece);
        const struct loop *loop = piece->block->loop;
        has_long_work |=
            piece_at && loop->header == piece->block && is_open_ended(planner, region, loop);
        if (is_in_section(piece, region->pieces.items[0])) {
            inside += cost_in(region, piece).instructions;
            writes |= piece->writes;
        }
    }
    return has_global_lock && writes &&
           (has_long_work || region->cost.instructions > 2 * inside + HAND_OVER_COST);
}

// Sets the number of iterations. Returns why the loop is better left alone, or NULL.
static const char *size_blocks(const struct planner *planner, struct region *region,
                               const struct loop *loop)
{
    if (!region->pieces.count)
        return format("each iteration meets %s", region->end);
    if (region->cuts)
        return "it has a contended section";
    bool writes = false;
    FOR_EACH (piece, region->pieces)
        writes |= piece->writes;
    if (!writes && survey_waits(planner->survey, loop))
        return "it waits for another thread";

    double by_length = BLOCK_LENGTH / MAX(region->cost.instructions, 1);
    double by_lines = planner->most_lines / MAX(region->cost.lines, 1.0 / MOST_ITERATIONS);
    region->iterations = MAX(1, (unsigned)MIN(MIN(by_length, by_lines), MOST_ITERATIONS));
    double by_limit = LONGEST_REGION / MAX(region->cost.instructions, 1);
    region->most_iterations = MAX(1, (unsigned)MIN(MIN(by_limit, by_lines), MOST_ITERATIONS));
    region->end = by_lines < by_length ? "it fits the cache" : "a squash loses little";
    if (planner->everywhere)
        return NULL;
    if (region->iterations < 2 && gain_of(planner, region, loop) < BEGIN_COST)
        return "one iteration fills a region";
    if (would_serialise(planner, region))
        return "its lock is global, and most of its work is outside the section";
    if (!has_locks(planner, loop) &&
        gain_of(planner, region, loop) < LEAST_SHARE * region->cost.instructions)
        return "it would gain nothing";
    unsigned trips = loop_trips(loop);
    double together = MIN(region->iterations, trips ? trips : 2 * ASSUMED_TRIPS);
    return gain_of(planner, region, loop) * together > BEGIN_COST ? NULL : "it would gain nothing";
}

// Whether each iteration of the loop runs this inner one, unless that has nothing to count through.
static bool always_enters(const struct planner *planner, const struct loop *loop,
                          const struct loop *inner)
{
    const struct block *guard = inner->header->dominator->dominator;
    return guard && cfg_dominates(guard, loop->latches.items[0]) &&
           !survey_waits(planner->survey, inner);
}

// Without them the region would hold only the rare paths, and begin in vain on the others.
static bool keeps_inner_loops(const struct planner *planner, const struct region *region,
                              const struct loop *loop)
{
    FOR_EACH (child, loop->children)
        if (piece_of(planner->survey, child->header)->region != region &&
            (has_locks(planner, child) || !has_locks(planner, loop) ||
             always_enters(planner, loop, child)))
            return false;
    return true;
}

// A guess at an inner loop's length may be far too low. Its pieces are set free, so that the Safe
// Version has regions of its own.
static void release_inner_loops(const struct planner *planner, struct region *region,
                                const struct loop *loop)
{
    FOR_EACH (child, loop->children) {
        if (piece_of(planner->survey, child->header)->region != region)
            continue;
        if (!is_open_ended(planner, region, child)) {
            release_inner_loops(planner, region, child);
            continue;
        }
        region->is_nest = true;
        // That loop may well fill a region alone. If not, the number grows as the program runs.
        if (has_locks(planner, child) || open_depth(planner, region, child) > 1) {
            region->iterations = 1;
            region->end = "a squash loses little";
        }
        FOR_EACH (block, child->blocks)
            if (piece_of(planner->survey, block)->region == region)
                piece_of(planner->survey, block)->region = NULL;
    }
}

static void block_loop(struct planner *planner, const struct loop *loop)
{
    struct piece *header = piece_of(planner->survey, loop->header);
    bool is_shared = false;
    FOR_EACH (block, loop->blocks)
        is_shared |=
            piece_of(planner->survey, block)->racy || piece_of(planner->survey, block)->lock;
    if (header->region || !is_shared)
        return;
    if (header->obstacle) {
        miss(planner, header, format("loop not blocked: it starts with %s", header->obstacle));
        return;
    }
    struct region *region = grow(planner, header, loop);
    trim(planner, region, loop);
    const char *reason = size_blocks(planner, region, loop);
    if (!reason && !keeps_inner_loops(planner, region, loop))
        reason = has_inner_locks(planner, loop) ? "a loop inside it has the locks"
                                                : "a loop inside it does not fit";
    if (reason) {
        miss(planner, header, format("loop not blocked: %s", reason));
        discard(region);
        return;
    }
    release_inner_loops(planner, region, loop);
    // An iteration that has left the region may still come to a lock.
    FOR_EACH (piece, region->pieces)
        if (piece->has_side_entry)
            piece->region = NULL;
    region->end = format("%u iteration%s at first, so that %s", region->iterations,
                         region->iterations == 1 ? "" : "s", region->end);
    region->purpose = region->is_nest ? "a blocked loop nest" : "a blocked loop";
    PUSH(planner->plan.regions, region);
}

static void enclose(struct planner *planner, struct piece *first)
{
    if (first->may_wait && !planner->everywhere) {
        miss(planner, first, "lock kept: its section may wait for a condition");
        return;
    }
    struct region *region = grow(planner, first, NULL);
    unsigned grown = region->pieces.count;
    trim(planner, region, NULL);
    if (!region->pieces.count) {
        miss(planner, first,
             format("lock kept: its section meets %s",
                    region->end ? region->end : "the next iteration of a loop"));
        discard(region);
        return;
    }
    region->purpose = region->cuts  ? "a contended section"
                      : first->lock ? "a critical section"
                                    : "shared accesses";
    if (!region->end || (region->pieces.count < grown && !planner->everywhere))
        region->end =
            planner->everywhere ? "the next iteration of a loop" : "the end of its last section";
    PUSH(planner->plan.regions, region);
}

struct plan plan_regions(const struct survey *survey, const struct map *contention)
{
    enum region_policy policy = options_region_policy(survey->program->options);
    const struct cfg *cfg = survey->cfg;
    struct planner planner = {
        .survey = survey,
        .contention = contention,
        .everywhere = policy == REGIONS_ALL || policy == REGIONS_SAFE,
        .most_lines = most_lines(survey->program->options),
        .gains = NEW_ARRAY(double, cfg->blocks.count),
        .gaps = NEW_ARRAY(double, cfg->blocks.count),
    };
    FOR_EACH (block, cfg->blocks)
        planner.gains[block->index] = -1;
    FOR_EACH (loop, cfg->loops)
        if (!piece_of(survey, loop->header)->held)
            block_loop(&planner, loop);
    FOR_EACH (block, cfg->blocks)
        if (piece_of(survey, block)->lock && !piece_of(survey, block)->region &&
            !planner.everywhere)
            enclose(&planner, piece_of(survey, block));
    FOR_EACH (block, cfg->blocks) {
        struct piece *piece = piece_of(survey, block);
        if (piece->held && block->loop && block->loop->header == block)
            block_loop(&planner, block->loop);
        if (planner.everywhere && !piece->region && !piece->obstacle &&
            is_goal(&planner, piece, NULL))
            enclose(&planner, piece);
    }
    free(planner.gains);
    free(planner.gaps);
    return planner.plan;
}

static int compare_pieces(const void *a, const void *b)
{
    const struct piece *first = *(struct piece *const *)a, *second = *(struct piece *const *)b;
    return (first > second) - (first < second);
}

bool region_has(const struct region *region, const struct piece *piece)
{
    return bsearch(&piece, region->pieces.items, region->pieces.count, sizeof(struct piece *),
                   compare_pieces);
}

void plan_free(struct plan *plan)
{
    FOR_EACH (region, plan->regions)
        discard(region);
    free(plan->regions.items);
    free(plan->misses.items);
}
