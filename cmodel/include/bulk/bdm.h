// The twin of rtl/bdm/bulk_bdm.v. `out` holds the outputs of the current cycle, and
// bulk_bdm_step() is the clock edge that ends it. docs/bdm.md describes the ports.
#ifndef BULK_BDM_H
#define BULK_BDM_H

#include <bulk/message.h>

struct bulk_bdm_inputs {
    bool cut, abort, alone, empty;
    uint8_t ask, way, word; // `way` is a mask
    bool exclusive, dirty;
    union {
        bool private_range, ranged;
    };
    uint32_t set, line, old;
    struct bulk_slice slice;
    bool snooping;
    union {
        bool closed_posted, unsettled;
    };
    bool waiting;
    union {
        bool nacked, urge;
    };
    bool undo;
    bool link_room, verdict_valid;
    uint8_t verdict;
};

static inline bool bulk_ask_is_merge(unsigned ask)
{
    return ask == BULK_ASK_MERGE || ask == BULK_ASK_MERGE_CLOSED;
}

static inline bool bulk_ask_is_access(unsigned ask)
{
    return ask == BULK_ASK_READ || ask == BULK_ASK_WRITE;
}

struct bulk_bdm_outputs {
    bool closed, commit, squash, squash_all, hurry;
    union {
        bool contended, collided;
    };
    bool starving;
    uint32_t limit;
    uint8_t running_ways, closed_ways, saved;
    bool room, hit, backed, set_valid, sets_done, requesting, recovering, drop, restore;
    uint64_t saved_data; // zero in the words that are not saved
    uint32_t low, undo_set;
    uint8_t undo_way, undo_beat;
    bool request, sends_r;
    struct bulk_commit flit;
    uint32_t events;
};

// How the Private Buffer backs one line that a chunk owns.
struct bulk_backup {
    bool backed;
    uint8_t index, words;
};

struct bulk_bdm_chunk {
    struct bulk_signature r, w;
    uint8_t reads, writes; // the directories of the lines in them
    uint8_t r_met, w_met;  // the banks that the remote W has hit so far

    uint16_t *owned; // a bit for each place in the L1: set * ways + way
    bool owns_any;
    struct bulk_backup *backups;
    struct bulk_backup backup; // of the place that was named in the last cycle
    uint32_t saved[32][8];
    unsigned saved_lines;
};

struct bulk_bdm {
    struct bulk_bdm_outputs out;
    const struct bulk_machine *machine;
    unsigned sets, owner_words;

    struct bulk_bdm_chunk chunks[2];
    unsigned running;
    unsigned victims, doomed; // masks of chunks
    bool conflict;

    // The last cycle's ask, which reaches the signatures and the Private Buffer in this one.
    struct {
        uint8_t ask, into_r, into_w, owners, older, chunk, word;
        bool writes_backup, renews;
        struct bulk_backup fresh;
        uint32_t line, place, old;
        struct bulk_slice slice;
    } last;

    struct bulk_signature remote;
    struct bulk_expander expander;

    struct {
        enum {
            BULK_UNDO_IDLE,
            BULK_UNDO_START,
            BULK_UNDO_FIND,
            BULK_UNDO_READ,
            BULK_UNDO_RESTORE
        } state;
        unsigned chunk, place, beats_done;
        struct bulk_walker walker;
    } undo;

    struct {
        enum {
            BULK_REQUEST_IDLE,
            BULK_REQUEST_W,
            BULK_REQUEST_R,
            BULK_REQUEST_WAIT
        } state;
        unsigned backoff;
        bool sent_r;
        struct bulk_scanner scanner;
    } request;

    unsigned strikes, stuck_cycles, linger_left;
};

// The machine must outlive the twin.
void bulk_bdm_init(struct bulk_bdm *bdm, const struct bulk_machine *machine);
void bulk_bdm_free(struct bulk_bdm *bdm);
void bulk_bdm_reset(struct bulk_bdm *bdm);
void bulk_bdm_step(struct bulk_bdm *bdm, const struct bulk_bdm_inputs *in);

// A cheaper step, for a cycle in which the L1 is not serving a snoop. It leaves out the lookups
// whose results nobody will use, so its caller must use bulk_bdm_look().
void bulk_bdm_hasten(struct bulk_bdm *bdm, const struct bulk_bdm_inputs *in);

// Whether a step would change nothing, as long as the core and the L1 do nothing.
static inline bool bulk_bdm_rests(const struct bulk_bdm *bdm)
{
    const struct bulk_bdm_outputs *out = &bdm->out;
    return !(bdm->last.ask | out->events | bdm->linger_left | bdm->stuck_cycles | bdm->strikes |
             bdm->request.backoff | out->closed | out->commit | out->recovering | out->hurry |
             out->starving | !out->room);
}

// The ways of a set that a chunk has written.
static inline unsigned bulk_bdm_owned(const struct bulk_bdm *bdm, unsigned chunk, unsigned set)
{
    unsigned ways = bdm->machine->l1_ways, place = set * ways;
    return bdm->chunks[chunk].owned[place / 16] >> place % 16 & ((1U << ways) - 1);
}

// For a caller without an M stage: as if the last step had been given this set.
static inline void bulk_bdm_look(struct bulk_bdm *bdm, unsigned set)
{
    bdm->out.running_ways = bulk_bdm_owned(bdm, bdm->running, set);
    bdm->out.closed_ways = bulk_bdm_owned(bdm, !bdm->running, set);
}

#endif
