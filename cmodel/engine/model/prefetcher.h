// The stride prefetcher. rtl/cache/bulk_prefetcher.v has the table of its stages.
#ifndef BULK_MODEL_PREFETCHER_H
#define BULK_MODEL_PREFETCHER_H

#include <bulk/cache.h>
#include <bulk/observe.h>

enum {
    PREFETCHER_ENTRIES = 512,

    // The stages that a prefetch can be in, as bits of a mask.
    PREFETCH_SEEN = 1,
    PREFETCH_FIRES = 2,
    PREFETCH_WAITS = 4,
    PREFETCH_IN_M = 8,
    PREFETCH_IN_RET = 16,
};

struct prefetcher {
    unsigned stages;
    uint32_t seen, fires, waits; // the target in each of those stages, as an offset in RAM
    struct stride_entry {
        uint16_t address;
        int16_t stride;
    } entries[PREFETCHER_ENTRIES];
};

// Moves each prefetch on. One takes `lookup` if that is free and the L1 is ready.
void bulk_prefetcher_advance(struct prefetcher *prefetcher, uint32_t ram_size, bool l1_ready,
                             struct bulk_lookup *lookup);
// After that: a load from RAM has retired.
void bulk_prefetcher_train(struct prefetcher *prefetcher, uint32_t pc, uint32_t address);

#endif
