#include "observe.h"

#define FLAG(flags, name)                                                                          \
    ((flags) >> BULK_FLAG_##name##_LSB & ((1U << BULK_FLAG_##name##_BITS) - 1))

_Static_assert(BULK_DID_SAFE_VERSION == BULK_RECORD_SAFE_VERSION &&
                   BULK_WHY_FENCE == BULK_CUT_BY_FENCE,
               "the trace's codes are the monitor's");

static uint32_t address_of(uint32_t line)
{
    return BULK_RAM_BASE + line * BULK_LINE_BYTES;
}

static void retire(struct bulk_monitor *monitor, unsigned hart, const struct bulk_tile_sample *tile)
{
    struct bulk_record record = {
        .pc = tile->pc,
        .instruction = tile->instruction,
        .value = tile->value,
        .address = tile->address,
        .data = tile->data,
        .kind = FLAG(tile->flags, KIND),
        .rd = FLAG(tile->flags, RD),
        .size = FLAG(tile->flags, ACCESS) << (tile->instruction >> 12 & 3),
        .writes = FLAG(tile->flags, WRITES),
    };
    if (record.size)
        record.data &= bulk_size_mask(record.size);
    bulk_monitor_retire(monitor, hart, &record);
}

static void observe_chunks(struct bulk_observation *state, const uint64_t *words, unsigned hart,
                           const struct bulk_tile_sample *tile, struct bulk_monitor *monitor)
{
    struct bulk_chunk_sample sample;
    read_bulk_tile(block(words, BULK_BLOCK_ORDERING + hart), &sample);
    bulk_count_events(monitor->counters.bdm, sample.events);
    if (sample.sends)
        bulk_count_commit(&monitor->counters, sample.sends_r, sample.is_empty, sample.last);
    if (tile->squash)
        bulk_monitor_squash(monitor, hart, !tile->squash_all,
                            sample.events >> BULK_BDM_CONFLICT_SQUASH & 1
                                ? BULK_SQUASHED_BY_CONFLICT
                            : state->aborted >> hart & 1 ? BULK_SQUASHED_BY_ABORT
                                                         : BULK_SQUASHED_BY_DISPLACEMENT);
    state->aborted = (state->aborted & ~(1U << hart)) | tile->abort << hart;
    if (FLAG(tile->flags, ALONE))
        bulk_monitor_release(monitor, hart);
}

// A store that performs as it retires is buffered and performed in one cycle, to the checker.
static void observe_stores(const uint64_t *words, unsigned hart,
                           const struct bulk_tile_sample *tile, struct bulk_monitor *monitor)
{
    struct bulk_store_sample sample;
    read_rc_tile(block(words, BULK_BLOCK_ORDERING + hart), &sample);
    bulk_count_events(monitor->counters.fence, sample.events);
    if (tile->squash)
        bulk_monitor_squash(monitor, hart, 1, BULK_SQUASHED_BY_LOST_LINE);
    bulk_monitor_release(monitor, hart);
    if (sample.performs)
        bulk_monitor_perform(monitor, hart, BULK_RAM_BASE + 4 * sample.address, sample.strobe,
                             sample.data);
    bulk_monitor_wait(monitor, hart, BULK_WAIT_FENCE, tile->stalled);
}

static void observe_tile(struct bulk_observation *state, const uint64_t *words, unsigned hart,
                         struct bulk_monitor *monitor)
{
    unsigned ordering = monitor->machine->ordering;
    struct bulk_tile_sample tile;
    read_tile(block(words, BULK_BLOCK_TILE + hart), &tile);
    // What was speculative takes its place before a fence in this cycle can close it in again.
    if (ordering == BULK_ORDERING_RC && tile.commit) {
        bulk_monitor_commit(monitor, hart);
        bulk_monitor_release(monitor, hart);
    }
    if (FLAG(tile.flags, STEP))
        retire(monitor, hart, &tile);
    if (FLAG(tile.flags, CUT))
        bulk_monitor_cut(monitor, hart, FLAG(tile.flags, WHY));

    if (ordering == BULK_ORDERING_BULK)
        observe_chunks(state, words, hart, &tile, monitor);
    else if (ordering == BULK_ORDERING_RC)
        observe_stores(words, hart, &tile, monitor);
    else if (!tile.unperformed)
        bulk_monitor_release(monitor, hart);

    if (FLAG(tile.flags, SLEEPING) != monitor->harts[hart].waiting[BULK_WAIT_SLEEP])
        bulk_monitor_wait(monitor, hart, BULK_WAIT_SLEEP, FLAG(tile.flags, SLEEPING));
    if (tile.cache_events)
        bulk_monitor_cache_events(monitor, hart, tile.cache_events, address_of(tile.event_line));
}

void bulk_observe(struct bulk_observation *state, const uint64_t *words,
                  const struct bulk_soc_sample *soc, struct bulk_monitor *monitor)
{
    struct bulk_counters *counters = &monitor->counters;
    for (unsigned harts = soc->grants; harts; harts &= harts - 1)
        bulk_monitor_commit(monitor, __builtin_ctz(harts));
    for (unsigned hart = 0; hart < monitor->machine->harts; hart++)
        observe_tile(state, words, hart, monitor);

    for (unsigned i = 0; i < monitor->machine->directories; i++) {
        struct bulk_range_sample range;
        read_range(block(words, BULK_BLOCK_RANGE + i), &range);
        if (range.up)
            bulk_count_up(counters, range.kind, range.last);
        if (range.events)
            bulk_monitor_directory_events(monitor, range.events, address_of(range.event_line));
        state->pending_w +=
            range.granted - (range.released ? __builtin_popcount(range.released) : 0);
    }
    if (soc->down_harts)
        bulk_count_down(counters, soc->down_kind, soc->down_last, soc->down_harts);
    counters->pending_w_cycles += state->pending_w;
    counters->nonempty_w_list_cycles += state->pending_w != 0;
    counters->early_denials += block(words, BULK_BLOCK_SPANNING)[0];
    counters->global_commits += block(words, BULK_BLOCK_SPANNING)[1];
}
