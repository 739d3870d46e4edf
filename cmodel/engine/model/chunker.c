// Where chunks end, checkpoints and atomic regions: bulk_chunker.v and bulk_fallback.v.
#include "parts.h"

enum {
    LONGEST_OVERRUN = 32, // instructions that a cut waits for an sc.w
    COUNTER_SQUASHES = BULK_CSR_SQUASHES - BULK_CSR_COMMITS,
    COUNTER_SQUASHED = BULK_CSR_SQUASHED_INSTRUCTIONS - BULK_CSR_COMMITS,
};

bool bulk_model_closed(const struct tile *tile)
{
    return is_bulk(tile) ? tile->bdm.out.closed || tile->ask.cut : tile->fence.speculating;
}

static void restart(struct chunker *chunker)
{
    chunker->count = chunker->overrun = 0;
    chunker->due = chunker->linked = chunker->wrote = chunker->has_region = false;
}

void bulk_model_cut(struct tile *tile, enum bulk_cut_reason why)
{
    struct chunker *chunker = &tile->core.chunker;
    bulk_monitor_cut(tile->monitor, tile->id, why);
    chunker->closed_count = chunker->count;
    chunker->closed_has_region = chunker->has_region;
    chunker->older = chunker->newer;
    chunker->newer = tile->core.hart;
    restart(chunker);
    if (!is_bulk(tile))
        return;
    tile->ask.cut = true;
    tile->l1.reserved = false;
    for (struct miss *miss = tile->l1.misses; miss < tile->l1.misses + 2; miss++)
        miss->for_closed = miss->posted_bytes;
}

void bulk_model_force_cut(struct tile *tile, enum bulk_cut_reason why)
{
    struct chunker *chunker = &tile->core.chunker;
    if (!is_bulk(tile) || !chunker->count)
        return;
    chunker->why = chunker->due ? chunker->why : why;
    chunker->due = true;
    if (!bulk_model_closed(tile))
        bulk_model_cut(tile, chunker->why);
}

static struct fallback *fallback_of(struct chunker *chunker, uint32_t pc)
{
    return &chunker->fallbacks[pc / 4 % 16];
}

// Notes an instruction that has retired into the running chunk, and cuts after it if that is due.
void bulk_model_follow(struct tile *tile, const struct bulk_step *step)
{
    struct chunker *chunker = &tile->core.chunker;
    const struct bulk_bdm_outputs *bdm = &tile->bdm.out;
    chunker->count++;
    if (!is_bulk(tile))
        return;
    bool wished = chunker->count >= bdm->limit || (bdm->hurry && !tile->ask.cut) ||
                  (step->kind == BULK_STEP_PAUSE && chunker->wrote);
    bool ends = step->kind == BULK_STEP_END_ATOMIC || step->kind == BULK_STEP_END_ATOMIC_CUT;
    chunker->wrote |= step->size && step->writes;
    chunker->linked = step->kind == BULK_STEP_LR || (chunker->linked && step->kind != BULK_STEP_SC);
    if (step->kind == BULK_STEP_BEGIN_ATOMIC) {
        chunker->region_pc = chunker->depth ? chunker->region_pc : step->pc;
        chunker->depth++;
        chunker->has_region = true;
    } else if (ends && chunker->depth) {
        struct fallback *fallback = fallback_of(chunker, chunker->region_pc);
        if (--chunker->depth == 0 && fallback->pc == chunker->region_pc)
            fallback->pc = 0;
    }
    if (chunker->depth)
        return;
    if (step->kind == BULK_STEP_CUT_CHUNK || step->kind == BULK_STEP_END_ATOMIC_CUT)
        bulk_model_force_cut(tile, BULK_CUT_BY_REGION);
    else if (wished && chunker->linked && chunker->overrun < LONGEST_OVERRUN)
        chunker->overrun++;
    else if (chunker->count >= tile->machine->chunk_size)
        bulk_model_force_cut(tile, BULK_CUT_BY_SIZE);
    else if (wished && !bulk_model_closed(tile))
        bulk_model_cut(tile, chunker->count >= bdm->limit ? BULK_CUT_BY_SIZE : BULK_CUT_BY_SHARING);
}

void bulk_model_roll_back(struct tile *tile, bool all)
{
    struct core *core = &tile->core;
    struct chunker *chunker = &core->chunker;
    core->counters[COUNTER_SQUASHES]++;
    core->counters[COUNTER_SQUASHED] += chunker->count + (all ? chunker->closed_count : 0);
    if (all)
        chunker->newer = chunker->older;
    chunker->forced &= !all;
    chunker->depth = 0;
    restart(chunker);
    core->hart = chunker->newer;
    core->planned = false;
    core->mode = CORE_RUNS;
    tile->l1.waiting = tile->l1.reserved = false;
}

void bulk_model_abort(struct tile *tile, bool to_safe_version, bool blames)
{
    struct chunker *chunker = &tile->core.chunker;
    struct fallback *fallback = fallback_of(chunker, chunker->region_pc);
    tile->ask.abort = true;
    chunker->forced = to_safe_version;
    if (!blames)
        return;
    unsigned failures = fallback->pc == chunker->region_pc ? fallback->failures : 0;
    *fallback = (struct fallback){chunker->region_pc, failures + 1,
                                  failures == 0   ? 0
                                  : failures == 1 ? 3
                                                  : 31};
}

// At an outermost beginAtomic.
bool bulk_model_falls_back(struct tile *tile)
{
    struct chunker *chunker = &tile->core.chunker;
    struct fallback *fallback = fallback_of(chunker, tile->core.hart.pc);
    bool skips = fallback->pc == tile->core.hart.pc && fallback->skips;
    fallback->skips -= skips;
    return skips || chunker->forced || tile->bdm.out.collided;
}
