// What becomes of the access in the retire stage. It performs, or it is a store that is posted to
// its miss, or a load that the core may queue, or it is refused and the core tries it again.
//
//   ordering   a store performs on      a store that misses
//   bulk       any valid copy           is posted
//   sc         an exclusive copy        is posted, and later accesses wait behind it
//   rc         an exclusive copy        is refused, and waits in the fence unit's write buffer
//
// Under `bulk` a store marks its line modified at once, and only the BDM knows which lines are
// still speculative.
#include "parts.h"

static uint32_t operate(unsigned op, uint32_t old, uint32_t data)
{
    switch (op) {
    case BULK_OP_AMOADD:
        return old + data;
    case BULK_OP_AMOXOR:
        return old ^ data;
    case BULK_OP_AMOOR:
        return old | data;
    case BULK_OP_AMOAND:
        return old & data;
    case BULK_OP_AMOMIN:
        return (int32_t)old < (int32_t)data ? old : data;
    case BULK_OP_AMOMAX:
        return (int32_t)old > (int32_t)data ? old : data;
    case BULK_OP_AMOMINU:
        return old < data ? old : data;
    case BULK_OP_AMOMAXU:
        return old > data ? old : data;
    default:
        return data;
    }
}

// Under `sc` nothing may perform before an earlier store has.
static bool is_behind_store(const struct bulk_cache *cache)
{
    return cache->ordering == BULK_ORDERING_SC && cache->mshrs.posted;
}

// The core sleeps until the next answer, which is cheaper than trying again and again.
static void wait_for_fill(struct bulk_cache *cache, const struct bulk_l1_request *access)
{
    if (!access->demand)
        return;
    cache->status.waiting = true;
    cache->grace.seen |= GRACE_ACCESSED;
}

static void want_writeback(struct bulk_cache *cache, unsigned way, bool drops)
{
    assert(!cache->writeback.wanted);
    cache->writeback.wanted = true;
    cache->writeback.drops = drops;
    cache->writeback.way = way;
    cache->writeback.line = line_in(&cache->ret);
}

// ---- Misses

// An empty way, or else one that was not used lately, or else any. A speculative line cannot
// leave, and neither can a frame that waits for a fill. Returns 0 if that is all there is.
static unsigned choose_victim(const struct bulk_cache *cache, const struct bulk_bdm_outputs *bdm)
{
    uint32_t line = line_in(&cache->ret);
    unsigned pinned = bdm->running_ways | bdm->closed_ways | bulk_mshr_reserved_ways(cache, line);
    unsigned available = cache->all_ways & ~pinned;
    unsigned empty = available & ~set_of(cache, line)->valid, old = available & ~cache->ret.mru;
    return bulk_lowest(empty ? empty : old ? old : available);
}

static unsigned request_for(const struct bulk_cache *cache, unsigned op, bool has_copy)
{
    if (op == BULK_OP_LOAD || (is_bulk(cache) && !cache->machine->handover))
        return BULK_UP_READ;
    return has_copy ? BULK_UP_UPGRADE : BULK_UP_READ_EXCLUSIVE;
}

static bool is_prefetch(const struct bulk_l1_request *access)
{
    return access->op == BULK_OP_LOAD && !access->demand;
}

// Reserves a frame and an MSHR for the line. Returns NO_MSHR if that has to wait.
static unsigned start_miss(struct bulk_cache *cache, const struct bulk_bdm_outputs *bdm,
                           const struct bulk_l1_request *access)
{
    // With few ways, a miss could evict the line that a buffered store has just been given.
    bool endangers_store = cache->ways <= 2 && bulk_grace_awaits_store(cache);
    unsigned hit = hit_way(cache), way = hit ? hit : choose_victim(cache, bdm);
    if (!way || mshrs_are_full(cache) || cache->writeback.wanted || endangers_store)
        return NO_MSHR;

    struct bulk_cache_set *set = set_of(cache, line_in(&cache->ret));
    struct bulk_mshr miss = {.line = line_in(&cache->ret),
                             .way = way,
                             .request = request_for(cache, access->op, hit),
                             .replaces = !hit && set->valid & way,
                             .demand = access->demand};
    // A dirty victim stays valid until the controller has written it back.
    if (miss.replaces && set->dirty & way)
        want_writeback(cache, way, true);
    else if (!hit)
        set_state(set, way, BULK_STATE_INVALID);
    report(cache, is_prefetch(access) ? BULK_CACHE_PREFETCH : BULK_CACHE_MISS, true);
    report(cache, BULK_CACHE_OVERLAPPED_MISS, cache->mshrs.valid && !is_prefetch(access));
    return bulk_mshr_allocate(cache, miss);
}

// Under `sc` stores to two lines could perform out of order, so only one line may have any posted.
// And a store must not join a load's miss, which may bring a shared copy.
static bool is_postable(const struct bulk_cache *cache, unsigned op, unsigned mshr)
{
    if (op != BULK_OP_STORE || cache->ordering != BULK_ORDERING_SC)
        return op == BULK_OP_STORE && is_bulk(cache);
    bool posted_elsewhere = cache->mshrs.posted & ~(1U << mshr);
    bool joins_read = mshr != NO_MSHR && cache->mshrs.entries[mshr].request == BULK_UP_READ;
    return !posted_elsewhere && !joins_read;
}

static struct bulk_access_outcome miss(struct bulk_cache *cache, const struct bulk_bdm_outputs *bdm,
                                       const struct bulk_l1_request *access, bool private_range)
{
    unsigned mshr = bulk_mshr_find(cache, line_in(&cache->ret));
    if (mshr == NO_MSHR)
        mshr = start_miss(cache, bdm, access);
    struct bulk_access_outcome outcome = {
        .retry = true,
        .missing = mshr != NO_MSHR || mshrs_are_full(cache),
        .overflow = is_bulk(cache) && bdm->running_ways == cache->all_ways && !is_prefetch(access),
    };
    report(cache, BULK_CACHE_SET_OVERFLOW, outcome.overflow);

    if (access->queueable && mshr != NO_MSHR) {
        report(cache, BULK_CACHE_QUEUED_LOAD, true);
        return (struct bulk_access_outcome){
            .missing = true, .overflow = outcome.overflow, .queued = true, .mshr = mshr};
    }

    // The frame may still hold a dirty victim. That is gone in a few cycles, long before the fill,
    // so the store just tries again.
    bool postable = !access->behind_load && is_postable(cache, access->op, mshr);
    if (postable && cache->writeback.wanted)
        return outcome;

    // An MSHR holds the stores of one chunk only, so that a squash can drop them all.
    if (postable && mshr != NO_MSHR && !(cache->mshrs.closed >> mshr & 1)) {
        bulk_mshr_post(cache, mshr, access, private_range);
        report(cache, BULK_CACHE_POSTED_STORE, true);
        cache->grace.seen |= GRACE_ACCESSED;
        outcome.retry = false;
    } else if (outcome.missing || is_behind_store(cache)) {
        wait_for_fill(cache, access);
    }
    return outcome;
}

// ---- Hits

// A chunk's first write to a line must not destroy the only copy of an older version. That version
// goes to the Private Buffer, or else to memory. The closed chunk's version may not go to memory
// before it commits, so then the store can only wait.
static bool keep_older_version(struct bulk_cache *cache, const struct bulk_bdm_outputs *bdm,
                               unsigned way, bool private_range)
{
    bool closed_wrote = bdm->closed_ways & way;
    bool dirty = set_of(cache, line_in(&cache->ret))->dirty & way;
    if (bdm->running_ways & way || !(closed_wrote || dirty))
        return true;

    unsigned modes = cache->machine->private_data;
    bool is_private =
        modes >> BULK_PRIVATE_DYNAMIC & 1 || (modes >> BULK_PRIVATE_STATIC & 1 && private_range);
    if (bdm->room && (closed_wrote || is_private))
        return true;
    if (!closed_wrote && !cache->writeback.wanted) {
        want_writeback(cache, way, false);
        report(cache, BULK_CACHE_BUFFER_OVERFLOW, is_private);
    }
    return false;
}

static void tell_bdm(const struct bulk_cache *cache, unsigned ask, unsigned way, bool private_range,
                     struct bulk_bdm_inputs *query)
{
    const struct bulk_cache_set *set = set_of(cache, line_in(&cache->ret));
    query->ask = ask;
    query->line = line_in(&cache->ret);
    query->way = way;
    query->word = cache->ret.address % BULK_LINE_WORDS;
    query->old = cache->ret.word;
    query->exclusive = set->exclusive & way;
    query->dirty = set->dirty & way;
    query->private_range = private_range;
}

// Returns the word that the access leaves in memory.
static uint32_t perform_write(struct bulk_cache *cache, const struct bulk_l1_request *access,
                              unsigned way, struct bulk_bdm_inputs *query)
{
    const struct bulk_cache_stage *ret = &cache->ret;
    uint32_t stored = ret->word;
    write_bytes(&stored, access->strobe, operate(access->op, ret->word, access->data));

    // A swap or an OR that changes nothing is only a read, so that trying a lock squashes nobody.
    bool silent_amo =
        (access->op == BULK_OP_AMOSWAP || access->op == BULK_OP_AMOOR) && stored == ret->word;
    if (is_bulk(cache) && silent_amo)
        return stored;

    query->ask = BULK_ASK_WRITE;
    frame_of(cache, line_in(ret), way)[ret->address % BULK_LINE_WORDS] = stored;
    set_state(set_of(cache, line_in(ret)), way, BULK_STATE_MODIFIED);
    if (cache->m.address == ret->address)
        cache->m.word = stored; // the next access has read the word already
    return stored;
}

struct bulk_access_outcome bulk_cache_access(struct bulk_cache *cache,
                                             const struct bulk_bdm_outputs *bdm,
                                             const struct bulk_l1_request *access,
                                             bool private_range, struct bulk_bdm_inputs *query)
{
    const struct bulk_access_outcome refused = {.retry = true};
    unsigned op = access->op, way = hit_way(cache);
    bool writes = !bulk_op_only_reads(op);

    // An sc.w without its reservation fails without needing the line. An lr.w asks for an
    // exclusive copy, so that its sc.w can succeed.
    bool sc_fails = op == BULK_OP_SC && bulk_cache_sc_fails(cache);
    bool any_copy_serves = is_bulk(cache) || op == BULK_OP_LOAD;
    unsigned usable = any_copy_serves ? way : way & set_of(cache, line_in(&cache->ret))->exclusive;
    if (!usable && !sc_fails)
        return miss(cache, bdm, access, private_range);

    bool may_perform = access->perform && !access->behind_load;
    if (access->queueable && (!may_perform || is_behind_store(cache))) {
        report(cache, BULK_CACHE_QUEUED_LOAD, true);
        return (struct bulk_access_outcome){.queued = true};
    }
    if (is_behind_store(cache)) {
        wait_for_fill(cache, access);
        return refused;
    }
    // A line that waits to be written back must not become speculative meanwhile.
    if (is_bulk(cache) && writes &&
        ((!sc_fails && !keep_older_version(cache, bdm, way, private_range)) ||
         cache->writeback.wanted))
        return refused;
    if (!may_perform)
        return refused;

    cache->grace.seen |= GRACE_ACCESSED | (writes ? GRACE_STORED : 0);
    if (op == BULK_OP_SC) {
        cache->reservation.valid = false;
        if (sc_fails)
            return (struct bulk_access_outcome){0};
    } else if (op == BULK_OP_LR) {
        cache->reservation.valid = true;
        cache->reservation.line = line_in(&cache->ret);
        cache->grace.seen |= GRACE_LINKED;
    }
    touch(cache, way);
    tell_bdm(cache, BULK_ASK_READ, way, private_range, query);
    return (struct bulk_access_outcome){.stored =
                                            writes ? perform_write(cache, access, way, query) : 0};
}
