// Where chunks end, as in bulk_chunker.v, which has the table of reasons. A cut comes after the
// instruction that retires in its cycle. If a required cut cannot be made yet the core stops; if a
// preferred one cannot, it runs on.
#include "core.h"

enum {
    LONGEST_LR_EXTENSION = 32
};

enum need {
    NO_CUT,
    PREFERRED,
    REQUIRED
};

void bulk_chunker_restart(struct core *core)
{
    struct chunker *chunker = &core->chunker;
    chunker->count = chunker->lr_extension = 0;
    chunker->cut_required = chunker->lr_pending = chunker->has_store = chunker->has_region = false;
    chunker->has_half = false;
    chunker->reaches_size = core->machine->chunk_size == 1;
    chunker->reaches_limit = core->order->limit == 1;
}

// A cut ends a reservation, so one that the program did not ask for waits for the sc.w. That lets a
// constrained loop finish at every chunk size.
static bool awaits_sc(const struct chunker *chunker)
{
    return chunker->lr_pending && chunker->lr_extension < LONGEST_LR_EXTENSION;
}

static bool is_cut(unsigned kind)
{
    return kind == BULK_KIND_CUT || kind == BULK_KIND_END_CUT;
}

static void follow(struct chunker *chunker, const struct instruction *retired)
{
    if (retired->kind == BULK_KIND_ACCESS) {
        unsigned op = retired->access.op;
        chunker->lr_pending = op == BULK_OP_LR || (chunker->lr_pending && op != BULK_OP_SC);
        chunker->has_store |= !bulk_op_only_reads(op);
    } else if (retired->kind == BULK_KIND_BEGIN) {
        chunker->has_region = true;
        chunker->depth++;
    } else if (retired->kind == BULK_KIND_END || retired->kind == BULK_KIND_END_CUT) {
        chunker->depth -= chunker->depth != 0;
    }
}

static enum need need_after_retirement(struct core *core, const struct retirement *now)
{
    struct chunker *chunker = &core->chunker;
    unsigned kind = now->instruction->kind;
    follow(chunker, now->instruction);

    // A hart that spins with `pause` may be waiting for an answer to its own store.
    bool ends_early = chunker->reaches_limit || core->order->hurry ||
                      (kind == BULK_KIND_PAUSE && chunker->has_store);
    bool waits = awaits_sc(chunker);
    chunker->lr_extension += ends_early && waits;
    if (chunker->depth)
        return NO_CUT;
    if (is_cut(kind) || (chunker->reaches_size && !waits))
        return REQUIRED;
    return now->begin_next || (ends_early && !waits) ? PREFERRED : NO_CUT;
}

static enum need need_without_retirement(const struct core *core, const struct retirement *now)
{
    const struct chunker *chunker = &core->chunker;
    if (!chunker->count || chunker->has_half || chunker->depth)
        return NO_CUT;
    if (chunker->cut_required || now->drains || now->overflows)
        return REQUIRED;
    if (now->instruction)
        return begin_waits(chunker, now->instruction->kind) ? REQUIRED : NO_CUT;
    return now->begin_next || (core->order->hurry && !awaits_sc(chunker)) ? PREFERRED : NO_CUT;
}

static unsigned reason(const struct chunker *chunker, const struct retirement *now)
{
    const struct instruction *ret = now->instruction;
    if (now->overflows)
        return BULK_WHY_OVERFLOW;
    if (now->drains)
        return BULK_WHY_SYSTEM;
    if (now->begin_next || (ret && (is_cut(ret->kind) || ret->kind == BULK_KIND_BEGIN)))
        return BULK_WHY_REGION;
    return now->joins_chunk && chunker->reaches_limit ? BULK_WHY_SIZE : BULK_WHY_SHARING;
}

static bool step_bulk(struct core *core, const struct retirement *now)
{
    struct chunker *chunker = &core->chunker;
    const struct bulk_bdm_outputs *order = core->order;
    // No chunk ends between the halves of a double, and only the second counts.
    if (now->joins_chunk && now->instruction->first_half) {
        if (!chunker->count)
            chunker->reaches_limit = order->limit == 1;
        chunker->has_half = true;
        return false;
    }
    enum need need =
        now->joins_chunk ? need_after_retirement(core, now) : need_without_retirement(core, now);
    if (need != NO_CUT && !chunker->cut_required)
        chunker->why = reason(chunker, now);
    chunker->cut_required = need == REQUIRED;

    if (now->joins_chunk) {
        chunker->count++;
        chunker->has_half = false;
        chunker->reaches_size = chunker->count + 1 >= core->machine->chunk_size;
        chunker->reaches_limit = chunker->count + 1 >= order->limit;
    } else if (chunk_is_empty(chunker)) {
        chunker->reaches_limit = order->limit == 1; // the limit shrinks just after a squash
    }
    return need != NO_CUT && !order->closed && !order->squash && !now->loads;
}

// Outside `bulk`, instructions count as a chunk only while they are speculative.
static bool step_conventional(struct core *core, const struct retirement *now)
{
    bool counts = now->joins_chunk && !now->instruction->first_half;
    core->chunker.count = core->order->closed ? core->chunker.count + counts : 0;
    core->chunker.why = BULK_WHY_FENCE;
    return now->speculates;
}

bool bulk_chunker_step(struct core *core, const struct retirement *now)
{
    struct chunker *chunker = &core->chunker;
    bool cuts =
        core->ordering == BULK_ORDERING_BULK ? step_bulk(core, now) : step_conventional(core, now);
    if (cuts) {
        chunker->closed_count = chunker->count;
        chunker->closed_has_region = chunker->has_region;
        bulk_chunker_restart(core);
    }
    return cuts;
}
