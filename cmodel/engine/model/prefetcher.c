// When a load repeats its stride and enters a new line, the line two steps further on is fetched.
#include "prefetcher.h"

#include <stdlib.h>

enum {
    LONGEST_STRIDE = 4095,
    STEPS_AHEAD = 2,
};

void bulk_prefetcher_advance(struct prefetcher *prefetcher, uint32_t ram_size, bool l1_ready,
                             struct bulk_lookup *lookup)
{
    unsigned before = prefetcher->stages, after = before & PREFETCH_IN_M ? PREFETCH_IN_RET : 0;
    if (before & PREFETCH_WAITS && prefetcher->waits < ram_size) {
        bool looks_up = l1_ready && !lookup->valid;
        after |= looks_up ? PREFETCH_IN_M : PREFETCH_WAITS;
        if (looks_up)
            *lookup =
                (struct bulk_lookup){true, prefetcher->waits / BULK_LINE_BYTES * BULK_LINE_WORDS};
    }
    if (before & PREFETCH_FIRES) {
        after |= PREFETCH_WAITS;
        prefetcher->waits = prefetcher->fires;
    }
    if (before & PREFETCH_SEEN) {
        after |= PREFETCH_FIRES;
        prefetcher->fires = prefetcher->seen;
    }
    prefetcher->stages = after;
}

void bulk_prefetcher_train(struct prefetcher *prefetcher, uint32_t pc, uint32_t address)
{
    struct stride_entry *entry = &prefetcher->entries[pc / 4 % PREFETCHER_ENTRIES];
    struct stride_entry last = *entry;
    *entry = (struct stride_entry){address, (int16_t)(address - last.address)};
    if (entry->stride != last.stride || abs(last.stride) > LONGEST_STRIDE ||
        entry->address / BULK_LINE_BYTES == last.address / BULK_LINE_BYTES)
        return;

    // A step is at least a line.
    int step = abs(last.stride) >= BULK_LINE_BYTES ? last.stride
               : last.stride < 0                   ? -BULK_LINE_BYTES
                                                   : BULK_LINE_BYTES;
    prefetcher->stages |= PREFETCH_SEEN;
    prefetcher->seen = (address + STEPS_AHEAD * step) % BULK_RAM_BASE;
}
