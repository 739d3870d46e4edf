// The twins of rtl/arbiter/bulk_arbiter.v and bulk_global_arbiter.v. `out` holds the outputs of
// the current cycle, and a step is the clock edge that ends it. docs/arbiter.md describes the
// ports.
#ifndef BULK_ARBITER_H
#define BULK_ARBITER_H

#include <bulk/message.h>

// The W signatures under way, and what the request in hand has hit in each.
struct bulk_w_list {
    struct bulk_signature w[BULK_MAX_COMMITS];
    uint8_t w_met[BULK_MAX_COMMITS], r_met[BULK_MAX_COMMITS];
    unsigned committers[BULK_MAX_COMMITS];
    unsigned size;

    // A slice takes effect a cycle after it is taken.
    bool valid, is_r;
    unsigned into;
    struct bulk_slice slice;
};

struct bulk_arbiter_inputs {
    uint64_t token, waiting;
    bool hold, valid;
    struct bulk_commit flit;
    bool claim, command_valid;
    uint8_t claim_hart, command, released;
};

struct bulk_arbiter_outputs {
    uint8_t source, verdict, slot, active;
    bool taking, verdict_valid, claimed, clear, load, grant;
    struct bulk_slice slice;
};

struct bulk_arbiter {
    struct bulk_arbiter_outputs out;
    unsigned range;
    enum {
        BULK_ARBITER_IDLE,
        BULK_ARBITER_TAKE_W,
        BULK_ARBITER_TAKE_R,
        BULK_ARBITER_SETTLE,
        BULK_ARBITER_DECIDE,
        BULK_ARBITER_VOTED
    } state;
    bool reads, writes, has_r, served_claim;
    struct bulk_turns turns;
    struct bulk_w_list list;
};

void bulk_arbiter_init(struct bulk_arbiter *arbiter, const struct bulk_machine *machine,
                       unsigned range);
void bulk_arbiter_free(struct bulk_arbiter *arbiter);
void bulk_arbiter_step(struct bulk_arbiter *arbiter, const struct bulk_arbiter_inputs *in);

// Whether a step would change nothing, as long as nobody waits or claims, and no slot is released.
static inline bool bulk_arbiter_rests(const struct bulk_arbiter *arbiter)
{
    return arbiter->state == BULK_ARBITER_IDLE && !arbiter->out.verdict_valid &&
           !arbiter->out.grant;
}

// `slots` and `released` have `commits` bits for each arbiter.
struct bulk_global_inputs {
    uint64_t waiting;
    bool hold, valid;
    struct bulk_commit flit;
    uint8_t claimed, voted, denials, need_r;
    uint32_t slots, released;
};

struct bulk_global_outputs {
    uint8_t source, verdict, claims;
    bool taking, verdict_valid, early;
};

struct bulk_global {
    struct bulk_global_outputs out;
    enum {
        BULK_GLOBAL_IDLE,
        BULK_GLOBAL_AIM,
        BULK_GLOBAL_CLAIM,
        BULK_GLOBAL_TAKE_W,
        BULK_GLOBAL_TAKE_R,
        BULK_GLOBAL_SETTLE,
        BULK_GLOBAL_CHECK,
        BULK_GLOBAL_COUNT
    } state;
    unsigned slot, writes;
    bool denied, need_r;
    uint32_t held[BULK_MAX_COMMITS]; // the arbiters' slots that still hold each W
    struct bulk_turns turns;
    struct bulk_w_list list;
};

void bulk_global_init(struct bulk_global *global, const struct bulk_machine *machine);
void bulk_global_free(struct bulk_global *global);
void bulk_global_step(struct bulk_global *global, const struct bulk_global_inputs *in);

// Whether a step would change nothing, as long as nobody waits, and no slot is released.
static inline bool bulk_global_rests(const struct bulk_global *global)
{
    return global->state == BULK_GLOBAL_IDLE && !global->out.verdict_valid && !global->out.claims;
}

#endif
