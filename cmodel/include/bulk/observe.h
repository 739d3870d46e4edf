// The one observer of both engines. The RTL's probe and the C model describe each cycle in the same
// samples, and these functions turn them into the monitor's calls. Statistics, traces and the input
// of the replay check all follow from there.
//
// In each cycle an engine gives the grants first, then its tiles in the order of their harts, then
// the rest. It may leave out a tile or a range whose sample has no event and has not changed.
#ifndef BULK_OBSERVE_H
#define BULK_OBSERVE_H

#include <bulk/monitor.h>
#include <bulk/spec/core.h>

// A field of the trace's flags: its value in `flags`, and the flags that give it a value.
#define BULK_FLAG_OF(flags, name)                                                                  \
    ((flags) >> BULK_FLAG_##name##_LSB & ((1U << BULK_FLAG_##name##_BITS) - 1))
#define BULK_FLAG_WITH(name, value) ((uint32_t)(value) << BULK_FLAG_##name##_LSB)

struct bulk_bdm_sample {
    uint32_t events;
    bool sends;                   // a flit of a commit request leaves
    bool sends_r, is_empty, last; // about that flit
};

struct bulk_fence_sample {
    uint32_t events;
    bool performs;                  // a store reaches the L1
    uint32_t address, strobe, data; // about that store; the address is a word's, in RAM
};

struct bulk_tile_sample {
    uint32_t flags, pc, instruction, value, address, data; // the trace of bulk_core.vh
    uint32_t cache_events, event_line;
    bool squash, squash_all, abort, commit;
    bool unperformed; // a posted store waits for its fill
    bool stalled;     // by a fence
    union {
        struct bulk_bdm_sample bdm;
        struct bulk_fence_sample fence;
    };
};

// A directory, with its arbiter.
struct bulk_range_sample {
    bool up, last; // it takes a flit of this `kind` from a tile
    uint32_t kind;
    uint32_t events, event_line;
    bool granted;      // a slot is filled
    uint32_t released; // these slots are emptied
};

struct bulk_network_sample {
    uint64_t grants;     // the harts whose closed chunk commits
    uint64_t down_harts; // those that get a flit from the bus
    uint32_t down_kind;
    bool down_last;
    bool early_denial, global_commit; // by the G-arbiter
};

void bulk_observe_grants(struct bulk_monitor *monitor, uint64_t harts);
void bulk_observe_tile(struct bulk_monitor *monitor, unsigned hart,
                       const struct bulk_tile_sample *tile);
void bulk_observe_range(struct bulk_monitor *monitor, const struct bulk_range_sample *range);
// Ends the cycle.
void bulk_observe_network(struct bulk_monitor *monitor, const struct bulk_network_sample *network);

#endif
