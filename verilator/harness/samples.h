// What the harness reads from the RTL in each cycle. ports.txt fills these in.
#ifndef BULK_SAMPLES_H
#define BULK_SAMPLES_H

#include <bulk/arbiter.h>
#include <bulk/bdm.h>
#include <bulk/directory.h>
#include <bulk/fence.h>
#include <bulk/monitor.h>
#include <bulk/spec/core.h>

#include "probe.h"

struct bulk_tile_sample {
    uint32_t flags, pc, instruction, value, address, data, cache_events, event_line;
    bool squash, squash_all, abort, commit, unperformed, stalled;
};

struct bulk_chunk_sample {
    uint32_t events;
    bool sends, sends_r, is_empty, last;
};

struct bulk_store_sample {
    uint32_t events, address, strobe, data;
    bool performs;
};

struct bulk_range_sample {
    uint32_t kind, events, event_line, released;
    bool up, last, granted;
};

struct bulk_soc_sample {
    uint64_t ram_data;
    uint32_t ram_line, tx_data, status, hart, address, data, strobe, grants, down_harts, down_kind;
    bool ram_valid, ram_write, flushed, tx_valid, rx_ready, finished, outside, write, call,
        down_last;
};

struct bulk_difference {
    const char *port;
    uint64_t rtl, twin;
};

static inline bool differ(struct bulk_difference *difference, const char *port, uint64_t rtl,
                          uint64_t twin)
{
    *difference = (struct bulk_difference){port, rtl, twin};
    return false;
}

static inline const uint64_t *block(const uint64_t *words, unsigned number)
{
    return words + 64 * (size_t)number;
}

#include "ports.h"

#endif
