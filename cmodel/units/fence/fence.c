// The fence unit. A store that cannot perform at once waits in a write buffer, and such a load is a
// pending read. A fence that follows waiting accesses starts a new epoch for the stores after it,
// and marks the waiting ones for the loads after it. The policy says what those later ones may do.
#include "drain_order.h"
#include "pending_reads.h"

#include <bulk/spec/events.h>

enum {
    EPOCHS = 8,
    TRANSFER_CYCLES = 7, // from a lazy buffer
    MOST_FAILURES = 31,  // of a buffered store, before the core has to make way for it

    // What an access may have to wait for.
    FOR_MARKED = 1,
    FOR_EARLIER_EPOCHS = 2,
    FOR_EVERYTHING = 4,

    // The sets of a fence instruction.
    AFTER_LOADS = 1 << 25,
    AFTER_STORES = 1 << 24,
    BEFORE_LOADS = 1 << 21,
    BEFORE_STORES = 1 << 20,
    MODE_SHIFT = 28,
    MODE_TSO = 8,
};

// An entry of a buffer, as a mask; 0 for none.
struct place {
    unsigned buffer, entry;
};

static bool is_lazy(const struct bulk_fence *fence)
{
    return fence->machine->write_buffers == BULK_MACHINE_LAZY;
}

void bulk_fence_init(struct bulk_fence *fence, const struct bulk_machine *machine)
{
    *fence = (struct bulk_fence){.machine = machine};
    fence->buffers[BULK_SHARED_BUFFER].depth = is_lazy(fence) ? 12 : 16;
    fence->buffers[BULK_LOCAL_BUFFER].depth = is_lazy(fence) ? 12 : 8;
}

// ---- The policies

static bool policy_is(const struct bulk_fence *fence, unsigned one, unsigned other)
{
    return fence->machine->fence == one || fence->machine->fence == other;
}

static bool is_selective(const struct bulk_fence *fence)
{
    return policy_is(fence, BULK_FENCE_SELECTIVE, BULK_FENCE_COMBINED);
}

static bool writes_ahead(const struct bulk_fence *fence)
{
    return policy_is(fence, BULK_FENCE_WRITEAHEAD, BULK_FENCE_COMBINED);
}

static bool speculates(const struct bulk_fence *fence)
{
    return writes_ahead(fence) || fence->machine->fence == BULK_FENCE_READSPEC;
}

static bool orders(const struct bulk_fence *fence)
{
    return fence->machine->fence != BULK_FENCE_FREE;
}

static bool is_exempt(const struct bulk_fence *fence, unsigned buffer)
{
    return buffer == BULK_LOCAL_BUFFER && is_selective(fence);
}

// ---- The buffers

static struct place find(const struct bulk_fence *fence, uint32_t address)
{
    for (unsigned b = 0; b < 2; b++)
        for (unsigned left = fence->buffers[b].valid; left; left &= left - 1)
            if (fence->buffers[b].entries[__builtin_ctz(left)].address == address)
                return (struct place){b, bulk_lowest(left)};
    return (struct place){0, 0};
}

const struct bulk_buffered_word *bulk_fence_find(const struct bulk_fence *fence, uint32_t address)
{
    struct place place = find(fence, address);
    return place.entry ? &fence->buffers[place.buffer].entries[__builtin_ctz(place.entry)] : NULL;
}

// An exempt buffer's entries belong to every epoch.
static unsigned in_epoch(const struct bulk_fence *fence, unsigned b, unsigned epoch)
{
    unsigned entries = fence->buffers[b].valid;
    for (unsigned left = is_exempt(fence, b) ? 0 : entries; left; left &= left - 1)
        if (fence->buffers[b].entries[__builtin_ctz(left)].epoch != epoch)
            entries &= ~bulk_lowest(left);
    return entries;
}

// Of the entries that fences apply to, is there one in the masks of the two buffers?
static bool any_ordered(const struct bulk_fence *fence, unsigned shared, unsigned local)
{
    return shared & fence->buffers[0].valid ||
           (local & fence->buffers[1].valid && !is_selective(fence));
}

static bool epoch_has_stores(const struct bulk_fence *fence, unsigned epoch)
{
    return any_ordered(fence, in_epoch(fence, 0, epoch), in_epoch(fence, 1, epoch));
}

static bool occupied(const struct bulk_fence *fence)
{
    return any_ordered(fence, ~0U, ~0U);
}

static bool anything_waits(const struct bulk_fence *fence)
{
    return occupied(fence) || fence->pending.shared;
}

static bool loads_wait(const struct bulk_fence *fence)
{
    return fence->pending.fenced ||
           any_ordered(fence, fence->buffers[0].fenced, fence->buffers[1].fenced);
}

static bool stores_wait(const struct bulk_fence *fence)
{
    return fence->head != fence->tail;
}

// Whether the core waits for a store of this buffer.
static bool is_urgent(const struct bulk_fence *fence, unsigned b, bool core_drains)
{
    bool is_fenced = loads_wait(fence) || stores_wait(fence) || fence->waits;
    if (!is_lazy(fence))
        return is_fenced || fence->overdue;
    return (is_fenced && !is_exempt(fence, b)) || fence->overdue || core_drains ||
           fence->in_the_way;
}

// The store to send to the L1 next.
static struct place pick(const struct bulk_fence *fence, bool core_drains)
{
    for (unsigned b = 0; b < 2 && !fence->transfer; b++) {
        const struct bulk_write_buffer *buffer = &fence->buffers[b];
        if (!(buffer->valid & ~buffer->parked))
            continue;
        unsigned ready = in_epoch(fence, b, fence->head) & ~buffer->parked & ~buffer->speculative;
        unsigned next =
            bulk_drain_next(buffer, ready, is_lazy(fence), is_urgent(fence, b, core_drains));
        if (next)
            return (struct place){b, next};
    }
    return (struct place){0, 0};
}

static bool has_read(const struct bulk_fence *fence, uint32_t line)
{
    for (unsigned i = 0; i < fence->read_count; i++)
        if (fence->read_lines[i] == line)
            return true;
    return false;
}

// ---- The access in W

// Whether a fence instruction orders a pair, such as AFTER_LOADS | BEFORE_STORES.
static bool orders_pair(const struct bulk_fence *fence, uint32_t instruction, uint32_t pair)
{
    bool tso_allows =
        instruction >> MODE_SHIFT == MODE_TSO && pair == (AFTER_STORES | BEFORE_LOADS);
    return orders(fence) && (instruction & pair) == pair && !tso_allows;
}

static bool needs_epoch(const struct bulk_fence *fence, uint32_t instruction)
{
    return (orders_pair(fence, instruction, AFTER_STORES | BEFORE_STORES) &&
            epoch_has_stores(fence, fence->tail)) ||
           (orders_pair(fence, instruction, AFTER_LOADS | BEFORE_STORES) &&
            fence->pending.shared & ~fence->pending.in_epoch);
}

static unsigned must_wait(const struct bulk_fence *fence, const struct bulk_access *access)
{
    bool exempt = is_exempt(fence, access->ranged), ordered = stores_wait(fence) && !exempt;
    switch (access->op) {
    case BULK_OP_LOAD:
        if (access->late) // it was let through when it was queued
            return 0;
        if (exempt || !fence->speculating)
            return !exempt && loads_wait(fence) ? FOR_MARKED : 0;
        return fence->read_count == BULK_READ_QUEUE_LINES && !has_read(fence, fence->w_address / 8)
                   ? FOR_MARKED
                   : 0;
    case BULK_OP_STORE:
        return writes_ahead(fence) ? 0 : ordered * FOR_EARLIER_EPOCHS | fence->speculating;
    case BULK_OP_FENCE:
        // There is one checkpoint, so speculation cannot wait for speculative stores.
        return (needs_epoch(fence, access->data) && (fence->tail + 1) % EPOCHS == fence->head) *
                   FOR_EARLIER_EPOCHS |
               (orders_pair(fence, access->data, AFTER_STORES | BEFORE_LOADS) &&
                any_ordered(fence, fence->buffers[0].speculative, fence->buffers[1].speculative));
    default:
        return (orders(fence) && access->release && anything_waits(fence) && !exempt) *
                   FOR_EVERYTHING |
               (ordered && access->op != BULK_OP_LR) * FOR_EARLIER_EPOCHS |
               (fence->speculating || (loads_wait(fence) && !exempt));
    }
}

static bool is_covered(const struct bulk_buffered_word *word, const struct bulk_access *access)
{
    return word && !access->behind_load && !(access->strobe & ~word->strobe);
}

// A store or an atomic that may not perform yet still fetches its line, but for a lazy buffer's.
struct bulk_l1_request bulk_fence_request(const struct bulk_fence *fence,
                                          const struct bulk_fence_inputs *in)
{
    const struct bulk_access *access = &in->w;
    if (!fence->w_drains && (!in->w_access || access->op == BULK_OP_FENCE))
        return (struct bulk_l1_request){0};
    const struct bulk_buffered_word *word = bulk_fence_find(fence, fence->w_address);
    if (fence->w_drains)
        return (struct bulk_l1_request){.valid = true,
                                        .perform = true,
                                        .op = BULK_OP_STORE,
                                        .strobe = word->strobe,
                                        .data = word->data};
    if (access->op == BULK_OP_STORE && is_lazy(fence))
        return (struct bulk_l1_request){0};

    bool needs_line = !must_wait(fence, access);
    if (access->op == BULK_OP_LOAD)
        needs_line &= !is_covered(word, access) && !fence->stale;
    else
        needs_line &= !word;
    if (access->op == BULK_OP_STORE)
        needs_line &=
            !fence->speculating && (!stores_wait(fence) || is_exempt(fence, access->ranged));
    return (struct bulk_l1_request){
        .valid = needs_line || (access->op != BULK_OP_LOAD && !word),
        .perform = needs_line && !access->behind_load,
        .demand = needs_line && access->op != BULK_OP_STORE,
        .op = access->op,
        .strobe = access->strobe,
        .data = access->data,
        .queueable = access->queueable,
    };
}

// Returns false if the store must wait for an entry, or for an older access to its word.
static bool buffer_store(struct bulk_fence *fence, const struct bulk_fence_inputs *in)
{
    struct bulk_write_buffer *buffer = &fence->buffers[in->w.ranged];
    unsigned entry = find(fence, fence->w_address).entry;
    if (in->w.behind_load)
        return false;
    if (entry) {
        unsigned alike = fence->speculating ? buffer->speculative : ~buffer->speculative;
        if (!(entry & alike & in_epoch(fence, in->w.ranged, fence->tail)))
            return false;
        fence->events |= 1 << BULK_FENCE_COMBINED_STORE;
    } else {
        entry = bulk_lowest(~buffer->valid & ((1U << buffer->depth) - 1));
        if (!entry)
            return false;
        uint32_t birth = buffer->clock - (buffer->valid != 0); // the clock has ticked already
        buffer->entries[__builtin_ctz(entry)] =
            (struct bulk_buffered_word){.address = fence->w_address, .birth = birth};
        buffer->valid |= entry;
        buffer->fenced &= ~entry;
        buffer->parked =
            (buffer->parked & ~entry) | (in->l1_missing && !is_lazy(fence) ? entry : 0);
        buffer->speculative = (buffer->speculative & ~entry) | (fence->speculating ? entry : 0);
        fence->events |= 1 << BULK_FENCE_BUFFERED;
    }
    struct bulk_buffered_word *word = &buffer->entries[__builtin_ctz(entry)];
    uint32_t mask = bulk_strobe_mask(in->w.strobe);
    word->data = (word->data & ~mask) | (in->w.data & mask);
    word->strobe |= in->w.strobe;
    word->epoch = fence->tail;
    return true;
}

// Returns whether speculation begins. A fence during one only makes it last longer.
static bool take_fence(struct bulk_fence *fence, uint32_t instruction)
{
    struct bulk_pending_reads *pending = &fence->pending;
    bool ends_epoch = needs_epoch(fence, instruction);
    if (orders_pair(fence, instruction, AFTER_LOADS | BEFORE_STORES))
        bulk_pending_join_epoch(pending, fence->tail);
    fence->tail = (fence->tail + ends_epoch) % EPOCHS;

    bool marks_stores =
        orders_pair(fence, instruction, AFTER_STORES | BEFORE_LOADS) && occupied(fence);
    bool marks_reads =
        orders_pair(fence, instruction, AFTER_LOADS | BEFORE_LOADS) && pending->shared;
    for (unsigned b = 0; marks_stores && b < 2; b++)
        fence->buffers[b].fenced = fence->buffers[b].valid;
    if (marks_reads)
        pending->fenced = pending->shared;
    if (!(marks_stores || marks_reads) || !speculates(fence) || fence->speculating)
        return false;
    pending->checkpointed = pending->count;
    return true;
}

// A speculative load that is queued is watched from now on, so its late pass needs no place.
static bool take_load(struct bulk_fence *fence, const struct bulk_fence_inputs *in, bool queued)
{
    const struct bulk_buffered_word *word = bulk_fence_find(fence, fence->w_address);
    if (fence->stale || (in->l1_retry && !is_covered(word, &in->w)))
        return false;
    if (in->w.late) {
        if (!queued)
            bulk_pending_remove(&fence->pending);
        return true;
    }
    if (queued)
        bulk_pending_add(&fence->pending, is_exempt(fence, in->w.ranged));
    uint32_t line = fence->w_address / 8;
    if (fence->speculating && !is_exempt(fence, in->w.ranged) && !has_read(fence, line))
        fence->read_lines[fence->read_count++] = line;
    fence->events |= (word != NULL) << BULK_FENCE_FORWARDED;
    return true;
}

static void take_access(struct bulk_fence *fence, const struct bulk_fence_inputs *in,
                        struct bulk_fence_outputs *out)
{
    bool performed = out->l1.perform && !in->l1_retry,
         active = loads_wait(fence) || stores_wait(fence);
    unsigned waits = must_wait(fence, &in->w);
    if (!in->w.late)
        fence->waits = waits;
    out->w_queued = in->w.op == BULK_OP_LOAD && out->l1.valid && in->l1_queued;
    if (waits)
        out->w_retry = true;
    else if (in->w.op == BULK_OP_FENCE)
        out->cut = take_fence(fence, in->w.data);
    else if (in->w.op == BULK_OP_LOAD)
        out->w_retry = !take_load(fence, in, out->w_queued);
    else
        out->w_retry = !performed && !(in->w.op == BULK_OP_STORE && buffer_store(fence, in));
    if (!in->w.late)
        fence->in_the_way = out->w_retry && in->w.op != BULK_OP_LOAD && in->w.op != BULK_OP_FENCE &&
                            bulk_fence_find(fence, fence->w_address);
    if (!out->w_retry && active && !in->w.late && in->w.op != BULK_OP_FENCE &&
        is_exempt(fence, in->w.ranged))
        fence->events |= 1 << BULK_FENCE_EXEMPTED;
}

// A store that missed stays parked until a fill comes. Loads that do not block could take its way
// or its MSHR for ever, so after many failures they are held back.
static void take_drain(struct bulk_fence *fence, const struct bulk_fence_inputs *in)
{
    struct place place = find(fence, fence->w_address);
    uint8_t *failures = &fence->buffers[place.buffer].entries[__builtin_ctz(place.entry)].failures;
    if (*failures == MOST_FAILURES)
        fence->overdue = in->l1_retry;
    else
        ++*failures;
    if (!in->l1_retry)
        fence->buffers[place.buffer].valid &= ~place.entry;
    if (!in->l1_missing)
        fence->buffers[place.buffer].parked &= ~place.entry;
}

void bulk_fence_enter(struct bulk_fence *fence, uint32_t address)
{
    struct place place = fence->w_drains ? find(fence, fence->w_address) : (struct place){0, 0};
    fence->buffers[place.buffer].parked &= ~place.entry;
    fence->w_drains = fence->stale = false;
    fence->w_address = address;
}

bool bulk_fence_stalled(const struct bulk_fence *fence)
{
    return fence->waits && fence->waits & (anything_waits(fence) * FOR_EVERYTHING |
                                           stores_wait(fence) * FOR_EARLIER_EPOCHS |
                                           (loads_wait(fence) || fence->speculating));
}

static void show(const struct bulk_fence *fence, const struct bulk_fence_inputs *in,
                 struct bulk_fence_outputs *out)
{
    const struct bulk_buffered_word *word = bulk_fence_find(fence, fence->m_address);
    *out = (struct bulk_fence_outputs){
        .closed = fence->speculating,
        .commit = fence->commit,
        .squash = fence->squash,
        .quiet = !(fence->buffers[0].valid | fence->buffers[1].valid),
        .stalled = bulk_fence_stalled(fence),
        .m_strobe = word ? word->strobe : 0,
        .m_data = word ? word->data : 0,
        .l1 = bulk_fence_request(fence, in),
        .events = fence->events,
    };
    out->x_ready = in->l1_ready && !in->l1_waiting && !out->stalled && !fence->overdue;
}

void bulk_fence_step(struct bulk_fence *fence, const struct bulk_fence_inputs *in,
                     struct bulk_fence_outputs *out)
{
    show(fence, in, out);

    // X: a buffered store takes any slot that the core does not.
    bool core_goes = in->x_access && (out->x_ready || in->x_late);
    struct place picked =
        in->l1_ready && !core_goes ? pick(fence, in->core_drains) : (struct place){0, 0};
    out->l1_x_access = core_goes || picked.entry;
    out->l1_x_address =
        picked.entry ? fence->buffers[picked.buffer].entries[__builtin_ctz(picked.entry)].address
                     : in->x_address;

    // Speculation lasts until the marked accesses have performed, or a line that it read is lost.
    bool marked = loads_wait(fence), goes_on = fence->speculating && !fence->squash;
    bool confirms = goes_on && !marked;
    bool violates = goes_on && marked && in->l1_lost && has_read(fence, in->l1_lost_line);
    bool epoch_ends = stores_wait(fence) && !epoch_has_stores(fence, fence->head) &&
                      !bulk_pending_in_epoch(&fence->pending, fence->head);
    bool active =
        marked || stores_wait(fence) || (fence->waits & FOR_EVERYTHING && anything_waits(fence));
    fence->events = active << BULK_FENCE_ACTIVE | violates << BULK_FENCE_ROLLBACK;
    bulk_drain_tick(&fence->buffers[BULK_SHARED_BUFFER]);
    bulk_drain_tick(&fence->buffers[BULK_LOCAL_BUFFER]);
    fence->transfer = picked.entry && is_lazy(fence) ? TRANSFER_CYCLES - 1
                                                     : fence->transfer - (fence->transfer != 0);

    if (in->w_access)
        take_access(fence, in, out);
    if (!(in->w_access && !in->w.late) && !out->stalled)
        fence->waits = 0;
    if (fence->w_drains)
        take_drain(fence, in);

    for (struct bulk_write_buffer *buffer = fence->buffers; buffer < fence->buffers + 2; buffer++) {
        buffer->parked = in->l1_answered ? 0 : buffer->parked;
        buffer->valid &= fence->squash ? ~buffer->speculative : ~0U;
        buffer->speculative = confirms ? 0 : buffer->speculative;
    }
    if (fence->squash)
        bulk_pending_discard(&fence->pending);
    fence->buffers[picked.buffer].parked |= picked.entry;
    fence->head = (fence->head + epoch_ends) % EPOCHS;

    // A load in M has missed the store that has just been buffered.
    unsigned buffered = 1 << BULK_FENCE_BUFFERED | 1 << BULK_FENCE_COMBINED_STORE;
    fence->stale = fence->events & buffered && fence->m_address == fence->w_address;
    fence->w_address = fence->m_address;
    fence->w_drains = fence->m_drains;
    fence->m_address = out->l1_x_address;
    fence->m_drains = picked.entry;

    fence->events |= out->cut << BULK_FENCE_SPECULATION;
    fence->read_count = fence->speculating ? fence->read_count : 0;
    fence->commit = confirms || fence->squash;
    fence->speculating = out->cut || (goes_on && !confirms);
    fence->squash = violates;
}
