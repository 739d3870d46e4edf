// The size of each message: its fields in bulk_message.vh, rounded up to bytes.
#include <bulk/counters.h>
#include <bulk/spec/message.h>

enum {
    HEADER_BYTES = 5, // line, kind, tag and directory
    BEAT_BYTES = 8,
    SLICE_BYTES = BULK_SLICE_W / 8,
    COMMIT_BYTES = 2, // the ranges of R and W
    SHORT_BYTES = 1,  // a verdict, or a tag and a kind
};

void bulk_count_up(struct bulk_counters *counters, unsigned kind, bool last)
{
    bool has_data =
        kind == BULK_UP_WRITEBACK || kind == BULK_UP_REPLY_CLEAN || kind == BULK_UP_REPLY_DIRTY;
    if (has_data || kind <= BULK_UP_READ_CODE)
        counters->traffic[BULK_TRAFFIC_READ_WRITE] += has_data * BEAT_BYTES + last * HEADER_BYTES;
    else
        counters->traffic[BULK_TRAFFIC_INVALIDATION] += SHORT_BYTES;
}

void bulk_count_down(struct bulk_counters *counters, unsigned kind, bool last, uint64_t harts)
{
    unsigned receivers = __builtin_popcountll(harts);
    if (kind == BULK_DOWN_SIGNATURE)
        counters->traffic[BULK_TRAFFIC_W_SIGNATURE] +=
            receivers * (SLICE_BYTES + last * SHORT_BYTES);
    else if (kind > BULK_DOWN_FETCH)
        counters->traffic[BULK_TRAFFIC_INVALIDATION] += receivers * HEADER_BYTES;
    else if (kind == BULK_DOWN_FETCH)
        counters->traffic[BULK_TRAFFIC_READ_WRITE] += HEADER_BYTES;
    else
        counters->traffic[BULK_TRAFFIC_READ_WRITE] +=
            (kind != BULK_DOWN_UPGRADED) * BEAT_BYTES + last * SHORT_BYTES;
}

void bulk_count_commit(struct bulk_counters *counters, bool is_r, bool is_empty, bool last)
{
    counters->traffic[is_r ? BULK_TRAFFIC_R_SIGNATURE : BULK_TRAFFIC_W_SIGNATURE] +=
        is_empty ? 0 : SLICE_BYTES;
    counters->traffic[BULK_TRAFFIC_OTHER] += last * (COMMIT_BYTES + SHORT_BYTES);
}
