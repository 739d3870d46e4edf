// The totals of a run, over all harts. docs/simulator.md gives their names in --stats.
#ifndef BULK_COUNTERS_H
#define BULK_COUNTERS_H

#include <bulk/spec/events.h>

#include <stdbool.h>
#include <stdint.h>

enum bulk_cut_reason {
    BULK_CUT_BY_SIZE,
    BULK_CUT_BY_OVERFLOW,
    BULK_CUT_BY_SYSTEM,  // before something that runs alone
    BULK_CUT_BY_REGION,  // or by cutChunk
    BULK_CUT_BY_SHARING, // early, because others may be waiting for its stores
    BULK_CUT_BY_FENCE,   // under `rc`, to speculate
    BULK_CUT_REASONS,
};

// An engine gives CONFLICT, and the monitor tells which of the three kinds it was.
enum bulk_squash_reason {
    BULK_SQUASHED_BY_TRUE_SHARING,
    BULK_SQUASHED_BY_FALSE_SHARING,
    BULK_SQUASHED_BY_ALIASING,
    BULK_SQUASHED_BY_DISPLACEMENT, // a directory or a cache gave up a line that it used
    BULK_SQUASHED_BY_ABORT,        // the hart gave up an atomic region
    BULK_SQUASHED_BY_LOST_LINE,    // `rc`: a speculative load's line left the cache
    BULK_SQUASH_REASONS,
    BULK_SQUASHED_BY_CONFLICT = BULK_SQUASH_REASONS,
};

enum bulk_traffic_class {
    BULK_TRAFFIC_READ_WRITE,
    BULK_TRAFFIC_R_SIGNATURE,
    BULK_TRAFFIC_W_SIGNATURE,
    BULK_TRAFFIC_INVALIDATION,
    BULK_TRAFFIC_OTHER,
    BULK_TRAFFIC_CLASSES,
};

struct bulk_counters {
    // The monitor counts these.
    uint64_t instructions, loads, stores, atomics, fences, traps, interrupts;
    uint64_t commits, cuts[BULK_CUT_REASONS];
    uint64_t squashes[BULK_SQUASH_REASONS], squashed_instructions;
    uint64_t read_set_lines, write_set_lines; // exact, summed over the commits
    uint64_t regions_committed, region_instructions, region_read_lines, region_write_lines;
    uint64_t safe_version_runs;
    uint64_t fence_stall_cycles, sleep_cycles, skipped_cycles;
    uint64_t replayed_instructions;
    uint64_t audited_accesses, data_races; // the audit counts these

    // The engine counts these. The first four are indexed by the bits of bulk_events.vh.
    uint64_t cache[BULK_CACHE_EVENTS];
    uint64_t bdm[BULK_BDM_EVENTS];
    uint64_t directory[BULK_DIRECTORY_EVENTS];
    uint64_t fence[BULK_FENCE_EVENTS];
    uint64_t early_denials, global_commits; // by the G-arbiter
    uint64_t traffic[BULK_TRAFFIC_CLASSES]; // bytes
    // What aliasing caused; see bulk_monitor_was_written().
    uint64_t extra_invalidations, unnecessary_lookups, unnecessary_updates;
    uint64_t read_set_displacements; // see bulk_monitor_has_read()
    uint64_t pending_w_cycles;       // the length of the arbiters' W lists, summed over cycles
    uint64_t nonempty_w_list_cycles;
    uint64_t lockstep_cycles;
};

// Adds one to each counter whose bit is set.
static inline void bulk_count_events(uint64_t *counters, uint32_t events)
{
    for (; events; events &= events - 1)
        counters[__builtin_ctz(events)]++;
}

// Adds one flit to the traffic. A message costs the bytes of its fields, once for each receiver.
void bulk_count_up(struct bulk_counters *counters, unsigned kind, bool last);
void bulk_count_down(struct bulk_counters *counters, unsigned kind, bool last, uint64_t harts);
void bulk_count_commit(struct bulk_counters *counters, bool is_r, bool is_empty, bool last);

const char *bulk_cut_name(enum bulk_cut_reason reason);
const char *bulk_squash_name(enum bulk_squash_reason reason);

#endif
