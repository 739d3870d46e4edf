// The parts of the model engine. They are named as in rtl/.
#ifndef BULK_MODEL_PARTS_H
#define BULK_MODEL_PARTS_H

#include "core.h"
#include "link.h"
#include "prefetcher.h"

#include <bulk/arbiter.h>
#include <bulk/directory.h>
#include <bulk/icache.h>
#include <bulk/world.h>

struct tile {
    unsigned id;
    bool bdm_rests;
    struct core core;
    struct bulk_icache icache;
    struct bulk_cache cache;
    struct bulk_bdm bdm; // without one, `out` has the other ordering unit's decisions
    struct bulk_fence fence;

    struct link up, down, requests, verdicts;
    struct bulk_up up_places[8];
    struct bulk_down down_places[16];
    struct bulk_commit request_places[2];
    uint8_t verdict_places[2];
    struct prefetcher prefetcher;
};

// A directory with its arbiter.
struct range {
    struct merge up;
    struct bulk_directory_inputs in; // gathered during the cycle
    bool has_input;
    struct bulk_directory directory;
    struct bulk_arbiter arbiter;
};

struct commit_fabric {
    bool is_busy;
    uint64_t token;
    struct bulk_turns token_turns;
    struct bulk_global global;
};

struct memory_port {
    struct merge commands;
    struct bulk_queue reads, beats;
    struct bulk_down read_places[16]; // the answers, without their data
    uint64_t beat_places[16 * BULK_BEATS];
    unsigned beat; // of the answer at the head
};

struct device_request {
    uint32_t hart, address, data, strobe;
    bool write, call;
};

struct devices {
    struct device_outputs out;
    bool is_busy;
    struct device_request request;
    bool finished;
    uint16_t status;
    struct bulk_turns turns;

    struct clint {
        uint64_t timer, software;      // a bit for each hart
        uint64_t last_time, next_ring; // between these times, `timer` stays as it is
        uint64_t compare[BULK_MAX_HARTS];
    } clint;

    struct uart {
        uint8_t registers[8], divisor[2];
        bool sends; // the request's data, in this cycle
    } uart;
};

// The masks have a bit for each hart.
struct model {
    struct bulk_world world;
    bool takes_shortcuts;

    // A reset clears everything from here on.
    struct tile *tiles;
    struct bulk_soc_inputs in;    // the world's, after their register
    uint64_t now;                 // cycles that were simulated, without those that were skipped
    uint64_t all_harts, active;   // a tile that is not active rests
    uint64_t sending, committing; // the up link has a flit; the request link has one
    uint64_t starving, calling;   // for the token; for a device

    struct merge bus;
    struct memory_port memory_port;
    struct commit_fabric fabric;
    struct devices devices;
    struct range ranges[BULK_MAX_DIRECTORIES];
};

static inline const struct bulk_machine *machine_of(const struct model *model)
{
    return &model->world.engine.machine;
}

// ---- tile.c

void bulk_tile_init(struct model *model, unsigned id, const struct bulk_start *start,
                    uint32_t seed);
void bulk_tile_free(struct tile *tile);
void bulk_tile_step(struct model *model, struct tile *tile);

// ---- network.c. The first comes before the tiles' steps in a cycle, the second after them.

void bulk_network_send_down(struct model *model, struct bulk_network_sample *sample);
void bulk_network_step(struct model *model);

// ---- commit_fabric.c

// The harts that are granted a commit in this cycle.
uint64_t bulk_fabric_grants(const struct model *model);
// `starving` is from the start of the cycle.
void bulk_fabric_step(struct model *model, uint64_t starving, struct bulk_network_sample *sample);

// ---- devices.c

void bulk_devices_reset(struct model *model);
// `calling` is from the start of the cycle. Returns whether an interrupt line has changed.
bool bulk_devices_step(struct model *model, uint64_t calling);

#endif
