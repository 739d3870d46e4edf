// The world around bulk_soc: its RAM, its console and the host. The RTL and the C model are two
// implementations of the SoC in the same world, which is why they take the same cycles.
#ifndef BULK_WORLD_H
#define BULK_WORLD_H

#include <bulk/engine.h>
#include <bulk/message.h>

// The ports of bulk_soc that change during a run. docs/architecture.md describes them.
struct bulk_soc_inputs {
    uint64_t interrupts, ram_data;
    uint32_t skip, flush_line, outside_data;
    bool ram_beat, flush, rx_valid, outside_done, outside_fault;
    uint8_t rx_data;
};

struct bulk_soc_outputs {
    bool ram_valid, ram_write, flushed, tx_valid, rx_ready, finished, outside;
    uint64_t ram_data;
    uint32_t ram_line, tx_data, status;
    // The request on the outside port.
    uint32_t hart, address, data, strobe;
    bool write, call;
};

// A surrounding platform's RAM and devices, both optional. Each function returns the cycles that it
// took.
struct bulk_platform {
    void *context;
    unsigned (*transfer)(void *context, uint32_t address, bool write,
                         uint8_t line[BULK_LINE_BYTES]);
    unsigned (*device)(void *context, uint32_t address, bool write, unsigned strobe, uint32_t *word,
                       bool *fault);
};

// The first member of each SoC's own structure.
struct bulk_world {
    struct bulk_engine engine;
    struct bulk_platform platform;

    // Simulates one cycle, tells the observer of it, and leaves its outputs in `out`. The inputs
    // pass a register: the SoC sees `in` only in the cycle after this one.
    void (*tick)(struct bulk_world *world);
    struct bulk_soc_inputs in;
    struct bulk_soc_outputs out;

    struct bulk_queue beats; // of the lines that RAM is reading
    struct bulk_ram_beat {
        uint64_t due, data;
    } beat_places[64];
    uint64_t written[BULK_BEATS];
    unsigned written_beats;

    enum {
        BULK_OUTSIDE_IDLE,
        BULK_OUTSIDE_SERVING,
        BULK_OUTSIDE_ANSWERED
    } outside;
    uint64_t outside_due;
};

// For the SoC's own reset. Returns the seed of its jitter.
uint32_t bulk_world_reset(struct bulk_world *world, const struct bulk_start *start);

// The other operations of struct bulk_engine_ops.
void bulk_world_advance(struct bulk_engine *engine, uint64_t cycle);
void bulk_world_flush(struct bulk_engine *engine, uint32_t address);
void bulk_world_skip(struct bulk_engine *engine, uint64_t cycles);

#endif
