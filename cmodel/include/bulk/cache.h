// The twin of rtl/cache/bulk_dcache.v, the L1 data cache. docs/caches.md describes the unit, and
// bulk_bundles.vh the timing of its ports.
//
// Many outputs follow from the inputs of the same cycle, so bulk_cache_step() gives the outputs
// and then takes the clock edge. Some inputs in turn follow from those outputs. A caller that has
// to work them out calls the four phases of a step itself, in the order in which they stand below.
#ifndef BULK_CACHE_H
#define BULK_CACHE_H

#include <bulk/bdm.h>
#include <bulk/fence.h>

enum {
    BULK_MAX_WAYS = 8,
    BULK_LINE_WORDS = BULK_LINE_BYTES / 4,
    BULK_MSHRS = 2, // at least; see bulk_machine_misses()
};

// ---- The ports. An address is that of a word, counted from the start of RAM. Ways are masks.

struct bulk_lookup {
    bool valid;
    uint32_t address;
};

struct bulk_access_outcome {
    bool retry, missing, overflow;
    uint32_t stored;
    bool queued;
    uint8_t mshr; // that a queued load waits for, if it is missing
};

// The fields of the status bundle that come from registers.
struct bulk_cache_status {
    bool ready, waiting, posted, closed_posted;
    bool filling;
    uint8_t filling_mshr;
};

// The heads of the links, and the instruction cache's request, which shares them.
struct bulk_cache_links {
    bool down_valid, up_room, code;
    uint32_t code_line;
    struct bulk_down down;
};

// What the controller and the links do in one cycle.
struct bulk_cache_service {
    bool answered, lost, down_pop, up_valid, code_sent, code_beat;
    uint32_t lost_line;
    struct bulk_up up;
};

struct bulk_cache_inputs {
    struct bulk_lookup lookup;
    struct bulk_l1_request access;
    bool private_range, cut, alone;
    struct bulk_bdm_outputs bdm; // without a BDM, only `squash` can be set
    struct bulk_cache_links links;
};

struct bulk_cache_outputs {
    uint32_t word;
    bool sc_failed;
    struct bulk_access_outcome outcome;
    struct bulk_cache_status status;
    struct bulk_cache_service service;
    struct bulk_bdm_inputs query;
    uint32_t events;
    uint32_t event_line; // of an eviction or a bulk invalidation

    // These are not ports. They say when `word`, and the query's way and word, have a meaning.
    bool has_word, names_frame;
};

static inline bool bulk_op_only_reads(unsigned op)
{
    return op == BULK_OP_LOAD || op == BULK_OP_LR;
}

static inline bool bulk_op_is_amo(unsigned op)
{
    return op >= BULK_OP_AMOSWAP;
}

// ---- The state

// A line is shared if it is only valid, exclusive if it is that too, and modified if it is dirty.
struct bulk_cache_set {
    uint32_t lines[BULK_MAX_WAYS];
    uint8_t valid, exclusive, dirty;
    uint8_t mru; // the ways that were used since all of them last were
};

// An address on its way through the memory and retire stages, with what was found there.
struct bulk_cache_stage {
    uint32_t address, word;
    bool live;        // it is the core's, and not a job's
    uint8_t tag_hits; // the ways whose tag matches, valid or not
    uint8_t mru;
};

struct bulk_mshr {
    uint32_t line;
    uint32_t posted_bytes; // of the line
    uint8_t way, request;  // a BULK_UP_ kind
    bool replaces, demand, private_range, stale;
};

// The table in cmodel/units/cache/controller.c explains these.
enum bulk_job_state {
    BULK_JOB_IDLE,
    BULK_JOB_RESET,
    BULK_JOB_UNDO,
    BULK_JOB_FILL,
    BULK_JOB_LOOKUP,
    BULK_JOB_ASK_BDM,
    BULK_JOB_AWAIT_BDM,
    BULK_JOB_REPLY,
    BULK_JOB_SEND_LINE,
    BULK_JOB_BEGIN_W,
    BULK_JOB_RECEIVE_W,
    BULK_JOB_ACK_W,
    BULK_JOB_NEXT_MSHR,
    BULK_JOB_NEXT_SET,
    BULK_JOB_SCAN_SET,
    BULK_JOB_TEST_MEMBER,
};

struct bulk_cache_job {
    enum bulk_job_state state;
    unsigned age; // cycles in this state, counted up to two
    uint32_t line;
    uint32_t address; // what it sends down the pipeline in this cycle
    uint8_t way, beat;
    bool is_writeback;
    uint8_t kind, tag, directory; // of the message that it serves

    // What a snoop has found out.
    bool speculative, backed, probed, nacks, relinquishes;
    // What a remote W has still to be tested against.
    uint8_t unchecked_mshrs, candidates;
};

struct bulk_cache {
    struct bulk_cache_status status;
    uint32_t events, event_line; // of this cycle so far
    struct bulk_cache_stage m, ret;

    const struct bulk_machine *machine;
    uint32_t ordering, ways, all_ways, set_mask;
    struct bulk_cache_set *sets;
    uint32_t (*frames)[BULK_LINE_WORDS];

    // The masks have a bit for each MSHR. `closed` are those with stores of the closed chunk.
    struct {
        uint8_t all, valid, unsent, posted, closed;
        struct bulk_mshr entries[BULK_MAX_MISSES];
    } mshrs;

    // The last cycle's posted store, which a lookup does not see yet.
    struct {
        bool valid;
        uint32_t address, old;
    } unseen;

    struct {
        bool valid;
        uint32_t line;
    } reservation;

    struct {
        bool wanted, drops;
        uint8_t way;
        uint32_t line;
    } writeback;

    struct {
        uint8_t cycles_left, until;
        uint8_t seen; // what has happened in this cycle
    } grace;

    struct bulk_cache_job job;
};

// The machine must outlive the twin.
void bulk_cache_init(struct bulk_cache *cache, const struct bulk_machine *machine);
void bulk_cache_free(struct bulk_cache *cache);
void bulk_cache_step(struct bulk_cache *cache, const struct bulk_cache_inputs *in,
                     struct bulk_cache_outputs *out);

// ---- The phases of a step. They change `status` at once, so read it first. They add to `query`,
// which must start the cycle as zeros.

// 1. The memory stage reads the arrays. Its word is in cache->m.word once phase 3 is over.
void bulk_cache_read(struct bulk_cache *cache);

// 2. The controller and the links. Needed only if bulk_cache_has_work().
void bulk_cache_serve(struct bulk_cache *cache, const struct bulk_bdm_outputs *bdm,
                      const struct bulk_cache_links *links, struct bulk_cache_service *service,
                      struct bulk_bdm_inputs *query);

// 3. The retire stage. Needed only if the access is valid.
struct bulk_access_outcome bulk_cache_access(struct bulk_cache *cache,
                                             const struct bulk_bdm_outputs *bdm,
                                             const struct bulk_l1_request *access,
                                             bool private_range, struct bulk_bdm_inputs *query);

// 4. The clock edge. `was_ready` is what status.ready was when the cycle began. The caller takes
// cache->events, and clears them.
void bulk_cache_end_cycle(struct bulk_cache *cache, const struct bulk_bdm_outputs *bdm,
                          struct bulk_lookup lookup, bool was_ready, bool cut, bool alone);

static inline bool bulk_cache_has_work(const struct bulk_cache *cache,
                                       const struct bulk_bdm_outputs *bdm, bool down_valid,
                                       bool code)
{
    return !cache->status.ready | cache->writeback.wanted | cache->mshrs.unsent | bdm->recovering |
           down_valid | code;
}

// Whether an sc.w in the retire stage would fail.
static inline bool bulk_cache_sc_fails(const struct bulk_cache *cache)
{
    return !cache->reservation.valid ||
           cache->reservation.line != cache->ret.address / BULK_LINE_WORDS;
}

// Whether a step would change nothing that matters, as long as no input is active.
static inline bool bulk_cache_rests(const struct bulk_cache *cache)
{
    return cache->status.ready && !(cache->m.live | cache->ret.live | cache->writeback.wanted |
                                    cache->mshrs.valid | cache->grace.cycles_left);
}

#endif
