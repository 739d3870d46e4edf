// Tells the monitor what a cycle's samples mean.
//
// Most of this is about when an instruction takes its place in the global order:
//
//   bulk   when its chunk is granted, or at once if it runs alone
//   sc     when it retires; behind a posted store or a queued load, when that performs
//   rc     when it retires; past a fence, when the speculation is confirmed; a queued load, when
//          it performs
#include <bulk/observe.h>

_Static_assert(BULK_DID_SAFE_VERSION == BULK_RECORD_SAFE_VERSION &&
                   BULK_WHY_FENCE == BULK_CUT_BY_FENCE,
               "the trace's codes are the monitor's");

static uint32_t address_of(uint32_t line)
{
    return BULK_RAM_BASE + line * BULK_LINE_BYTES;
}

static void retire(struct bulk_monitor *monitor, unsigned hart, const struct bulk_tile_sample *tile)
{
    // By the low bits of funct3. Each half of an fld or an fsd is a word.
    static const uint8_t sizes[] = {1, 2, 4, 4};
    struct bulk_record record = {
        .pc = tile->pc,
        .instruction = tile->instruction,
        .value = tile->value,
        .address = tile->address,
        .data = tile->data,
        .kind = BULK_FLAG_OF(tile->flags, KIND),
        .rd = BULK_FLAG_OF(tile->flags, RD),
        .size = BULK_FLAG_OF(tile->flags, ACCESS) * sizes[tile->instruction >> 12 & 3],
        .writes = BULK_FLAG_OF(tile->flags, WRITES),
        .queued = BULK_FLAG_OF(tile->flags, QUEUED),
    };
    if (record.size)
        record.data &= bulk_size_mask(record.size);
    bulk_monitor_retire(monitor, hart, &record);
}

// An abort comes a cycle before its squash.
static enum bulk_squash_reason squash_reason(const struct bulk_monitored_hart *hart,
                                             uint32_t bdm_events)
{
    return bdm_events >> BULK_BDM_CONFLICT_SQUASH & 1 ? BULK_SQUASHED_BY_CONFLICT
           : hart->aborted                            ? BULK_SQUASHED_BY_ABORT
                                                      : BULK_SQUASHED_BY_DISPLACEMENT;
}

static void observe_bdm(struct bulk_monitor *monitor, unsigned hart,
                        const struct bulk_tile_sample *tile)
{
    const struct bulk_bdm_sample *bdm = &tile->bdm;
    bulk_count_events(monitor->counters.bdm, bdm->events);
    if (bdm->sends)
        bulk_count_commit(&monitor->counters, bdm->sends_r, bdm->is_empty, bdm->last);
    if (tile->squash)
        bulk_monitor_squash(monitor, hart, !tile->squash_all,
                            squash_reason(&monitor->harts[hart], bdm->events));
    monitor->harts[hart].aborted = tile->abort;
    if (BULK_FLAG_OF(tile->flags, ALONE))
        bulk_monitor_release(monitor, hart);
}

// A store that performs as it retires is buffered and performed in one cycle, to the checker.
static void observe_fence(struct bulk_monitor *monitor, unsigned hart,
                          const struct bulk_tile_sample *tile)
{
    const struct bulk_fence_sample *fence = &tile->fence;
    bulk_count_events(monitor->counters.fence, fence->events);
    if (tile->squash)
        bulk_monitor_squash(monitor, hart, 1, BULK_SQUASHED_BY_LOST_LINE);
    bulk_monitor_release(monitor, hart);
    if (fence->performs)
        bulk_monitor_perform(monitor, hart, BULK_RAM_BASE + 4 * fence->address, fence->strobe,
                             fence->data);
    if (tile->stalled != monitor->harts[hart].waiting[BULK_WAIT_FENCE])
        bulk_monitor_wait(monitor, hart, BULK_WAIT_FENCE, tile->stalled);
}

void bulk_observe_grants(struct bulk_monitor *monitor, uint64_t harts)
{
    for (; harts; harts &= harts - 1)
        bulk_monitor_commit(monitor, __builtin_ctzll(harts));
}

void bulk_observe_tile(struct bulk_monitor *monitor, unsigned hart,
                       const struct bulk_tile_sample *tile)
{
    unsigned ordering = monitor->machine->ordering;
    // What was speculative takes its place before a fence in this cycle can close it in again.
    if (ordering == BULK_ORDERING_RC && tile->commit) {
        bulk_monitor_commit(monitor, hart);
        bulk_monitor_release(monitor, hart);
    }
    if (BULK_FLAG_OF(tile->flags, STEP))
        retire(monitor, hart, tile);
    if (BULK_FLAG_OF(tile->flags, ARRIVES))
        bulk_monitor_arrive(monitor, hart, tile->value);
    if (BULK_FLAG_OF(tile->flags, CUT))
        bulk_monitor_cut(monitor, hart, BULK_FLAG_OF(tile->flags, WHY));

    if (ordering == BULK_ORDERING_BULK)
        observe_bdm(monitor, hart, tile);
    else if (ordering == BULK_ORDERING_RC)
        observe_fence(monitor, hart, tile);
    else if (!tile->unperformed)
        bulk_monitor_release(monitor, hart);

    bool sleeping = BULK_FLAG_OF(tile->flags, SLEEPING);
    if (sleeping != monitor->harts[hart].waiting[BULK_WAIT_SLEEP])
        bulk_monitor_wait(monitor, hart, BULK_WAIT_SLEEP, sleeping);
    if (tile->cache_events)
        bulk_monitor_cache_events(monitor, hart, tile->cache_events, address_of(tile->event_line));
}

void bulk_observe_range(struct bulk_monitor *monitor, const struct bulk_range_sample *range)
{
    if (range->up)
        bulk_count_up(&monitor->counters, range->kind, range->last);
    if (range->events)
        bulk_monitor_directory_events(monitor, range->events, address_of(range->event_line));
    monitor->pending_w += range->granted;
    if (range->released)
        monitor->pending_w -= __builtin_popcount(range->released);
}

void bulk_observe_network(struct bulk_monitor *monitor, const struct bulk_network_sample *network)
{
    struct bulk_counters *counters = &monitor->counters;
    if (network->down_harts)
        bulk_count_down(counters, network->down_kind, network->down_last, network->down_harts);
    counters->pending_w_cycles += monitor->pending_w;
    counters->nonempty_w_list_cycles += monitor->pending_w != 0;
    counters->early_denials += network->early_denial;
    counters->global_commits += network->global_commit;
}
