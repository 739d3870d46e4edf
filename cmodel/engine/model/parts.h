// The parts of the model engine. They are named as in rtl/.
#ifndef BULK_MODEL_PARTS_H
#define BULK_MODEL_PARTS_H

#include <bulk/arbiter.h>
#include <bulk/bdm.h>
#include <bulk/directory.h>
#include <bulk/fence.h>
#include <bulk/model.h>

// A queue whose head waits out its message's jitter.
struct link {
    struct bulk_queue queue;
    unsigned delay;
};

static inline bool link_valid(const struct link *link)
{
    return link->queue.count && !link->delay;
}

struct way {
    uint32_t line;
    uint8_t state;
    uint8_t bytes[BULK_LINE_BYTES];
};

struct miss {
    bool valid, sent, stale, for_closed, ranged, replaces, demand;
    uint8_t kind, way;
    uint32_t line, posted_bytes;
};

enum job {
    JOB_NONE,
    JOB_UNDO,
    JOB_FILL,
    JOB_LOOK,
    JOB_ASK,
    JOB_CHECK,
    JOB_ANSWER,
    JOB_STREAM,
    JOB_BEGIN,
    JOB_RECEIVE,
    JOB_ACK,
    JOB_WATCH,
    JOB_NEXT,
    JOB_SCAN,
    JOB_TEST
};

struct l1 {
    unsigned sets;
    struct way *ways;
    uint8_t *recent;
    struct miss misses[2];
    bool waiting, reserved;
    uint32_t reservation;

    struct {
        bool wanted, drops;
        uint32_t line;
        unsigned way; // a mask, as every `way` outside struct miss is
    } clean;

    struct {
        enum {
            GRACE_ACCESS,
            GRACE_STORE,
            GRACE_LINKED
        } until;
        unsigned left;
    } grace;

    enum job job;
    struct bulk_down cause;
    uint32_t line;
    unsigned age, beat, way, candidates, watched;
    bool cleaning, owned, backed, keep, probed, cedes;

    // What happened in this cycle.
    bool answered, lost;
    uint32_t lost_line;
};

struct l1_answer {
    bool retry, missing, overflow, failed;
    uint32_t old;
};

struct icache {
    struct way *lines;
    enum {
        ICACHE_READY,
        ICACHE_ASK,
        ICACHE_FILL
    } state;
    uint32_t line;
    unsigned beat;
};

struct predictor {
    uint8_t counters[2048], history, top;
    uint32_t stack[8];
};

struct chunker {
    uint32_t count, closed_count, depth, overrun;
    bool due, linked, wrote, has_region, closed_has_region, forced;
    enum bulk_cut_reason why;
    struct bulk_hart newer, older;
    struct fallback {
        uint32_t pc;
        unsigned failures, skips;
    } fallbacks[16];
    uint32_t region_pc;
};

struct core {
    struct bulk_hart hart;
    struct bulk_step step;
    bool planned, sleeping;
    enum {
        CORE_RUNS,
        CORE_DRAINS,
        CORE_SERVED,
        CORE_CALLS
    } mode;
    uint64_t resume;  // the first cycle in which an instruction can be in W
    unsigned late_rd; // of the last instruction, if it was a load or a product
    unsigned ready;   // whether the L1 could take an access, in each of the last cycles
    uint64_t cycle_offset;
    uint32_t counters[6]; // mhpmcounter3 and up
    struct predictor predictor;
    struct chunker chunker;
};

struct tile {
    struct model *model;
    const struct bulk_machine *machine;
    struct bulk_monitor *monitor;
    unsigned id;
    struct core core;
    struct icache icache;
    struct l1 l1;
    struct bulk_bdm bdm;
    struct bulk_bdm_inputs ask; // gathered during the cycle
    bool aborted;
    bool rests; // only its core has anything to do
    struct bulk_fence fence;
    struct bulk_fence_inputs fence_in;

    struct link up, down, requests, verdicts;
    struct bulk_up up_places[8];
    struct bulk_down down_places[16];
    struct bulk_commit request_places[2];
    uint8_t verdict_places[2];

    uint64_t mtimecmp;
    bool msip;
};

struct memory_read {
    uint64_t due, beats[BULK_BEATS];
    struct bulk_down answer;
};

struct model {
    struct bulk_engine engine;
    struct tile *tiles;
    uint64_t random;

    struct range {
        struct bulk_directory directory;
        struct bulk_arbiter arbiter;
        struct bulk_turns turns;
        uint64_t sender; // in the middle of a message
    } ranges[BULK_MAX_DIRECTORIES];
    struct bulk_global global;
    struct bulk_turns token_turns, bus_turns, memory_turns;
    uint64_t token, bus_sender, memory_sender;
    unsigned pending_w, arbiters_busy;

    struct bulk_queue reads;
    struct memory_read read_places[16];
    unsigned read_beat, write_beat;
    uint64_t written[BULK_BEATS];

    bool flushing;
    uint32_t flush_line;

    uint64_t time_offset;
    uint8_t uart[8], divisor[2];
    int received; // or -1
};

static inline bool is_bulk(const struct tile *tile)
{
    return tile->machine->ordering == BULK_ORDERING_BULK;
}

static inline uint32_t line_address(uint32_t line)
{
    return BULK_RAM_BASE + line * BULK_LINE_BYTES;
}

// network.c. The directories' and arbiters' cycle, around the tiles'.
void bulk_model_pop(struct model *model, struct link *link, bool last);
void bulk_model_step_network(struct model *model);

// tile.c
void bulk_model_step_tile(struct tile *tile);

// core.c
void bulk_model_step_core(struct tile *tile);
void bulk_model_end_access(struct tile *tile, struct l1_answer answer);
void bulk_model_end_host_call(struct tile *tile, bool served, uint32_t result);

// chunker.c
bool bulk_model_closed(const struct tile *tile);
void bulk_model_cut(struct tile *tile, enum bulk_cut_reason why);
// Cuts now if it can, and otherwise stops the core until it can.
void bulk_model_force_cut(struct tile *tile, enum bulk_cut_reason why);
void bulk_model_follow(struct tile *tile, const struct bulk_step *step);
void bulk_model_roll_back(struct tile *tile, bool all);
void bulk_model_abort(struct tile *tile, bool to_safe_version, bool blames);
bool bulk_model_falls_back(struct tile *tile);

// predictor.c. Returns whether the step's next pc was mispredicted.
bool bulk_model_mispredicts(struct predictor *predictor, const struct bulk_step *step);

// l1.c. `word` counts from the start of RAM. `step` is given for an AMO, whose result it computes.
struct l1_answer bulk_model_access(struct tile *tile, uint32_t word, struct bulk_l1_request request,
                                   bool ranged, struct bulk_step *step);
struct way *bulk_model_set(const struct tile *tile, uint32_t line);
unsigned bulk_model_hit(const struct tile *tile, uint32_t line);
void bulk_model_touch(struct tile *tile, uint32_t line, unsigned way);

static inline bool l1_posted(const struct l1 *l1)
{
    return l1->misses[0].posted_bytes | l1->misses[1].posted_bytes;
}

// controller.c. Returns whether it has the way up to itself in this cycle.
bool bulk_model_step_controller(struct tile *tile, bool busy);

// devices.c. Returns false if nothing answers at the step's address.
bool bulk_model_device(struct model *model, struct bulk_step *step);
uint32_t bulk_model_interrupts(const struct tile *tile);

#endif
