// The twin of rtl/fence/bulk_fence.v. The unit stands between the core and the L1, so many of its
// outputs follow from the inputs of the same cycle: bulk_fence_step() gives them, and then takes
// the clock edge. docs/fence.md describes the ports.
#ifndef BULK_FENCE_H
#define BULK_FENCE_H

#include <bulk/message.h>

// An access in W. For a fence, `data` is the instruction.
struct bulk_access {
    uint8_t op, strobe;
    bool ranged, release;
    uint32_t data;
    bool queueable, late, behind_load; // see the access bundle in bulk_bundles.vh
};

struct bulk_fence_inputs {
    bool x_access, w_access;
    uint32_t x_address; // of a word, counted from the start of RAM
    struct bulk_access w;
    bool l1_ready, l1_waiting, l1_retry, l1_missing, l1_answered, l1_lost;
    uint32_t l1_lost_line;
    bool x_late, l1_queued, core_drains;
};

// What the L1 is asked in W.
struct bulk_l1_request {
    bool valid, perform, demand;
    uint8_t op, strobe;
    uint32_t data;
    bool queueable, behind_load;
};

struct bulk_fence_outputs {
    bool x_ready, w_retry, cut, closed, commit, squash, quiet, stalled, l1_x_access;
    uint8_t m_strobe;
    uint32_t m_data, l1_x_address;
    struct bulk_l1_request l1;
    uint32_t events;
    bool w_queued;
};

// Each mask has a bit for each entry.
struct bulk_write_buffer {
    unsigned depth, age, last_count;
    unsigned valid, parked, fenced, speculative;
    struct bulk_buffered_word {
        uint32_t address, data;
        uint8_t strobe, epoch;
        uint8_t failures; // to perform
        uint32_t birth;   // by `clock`
    } entries[16];
    uint32_t clock; // runs while there are entries
};

// The loads that the core has queued, oldest first. Each mask has a bit for each.
struct bulk_pending_reads {
    unsigned count, checkpointed; // how many there are, and were at the checkpoint
    unsigned shared;              // fences apply to it
    unsigned fenced, in_epoch;    // later loads wait for it; later epochs do
    uint8_t epochs[BULK_MAX_QUEUED_LOADS];
};

enum {
    BULK_SHARED_BUFFER,
    BULK_LOCAL_BUFFER,
    BULK_READ_QUEUE_LINES = 8
};

struct bulk_fence {
    const struct bulk_machine *machine;
    struct bulk_write_buffer buffers[2];
    uint8_t head, tail; // the epoch that may perform, and that of new stores
    unsigned waits;     // what the core is stalled for

    uint32_t m_address, w_address;
    bool m_drains, w_drains, stale;

    bool speculating, commit, squash;
    uint32_t read_lines[BULK_READ_QUEUE_LINES];
    unsigned read_count;
    uint32_t events;
    struct bulk_pending_reads pending;
    bool overdue;     // the core's accesses keep a buffered store from performing
    bool in_the_way;  // the core's last access was refused for a buffered word
    uint8_t transfer; // cycles until a lazy buffer may send its next store
};

// The machine must outlive the twin.
void bulk_fence_init(struct bulk_fence *fence, const struct bulk_machine *machine);
void bulk_fence_step(struct bulk_fence *fence, const struct bulk_fence_inputs *in,
                     struct bulk_fence_outputs *out);

// For a caller that needs these before it can know the L1's answers.
bool bulk_fence_stalled(const struct bulk_fence *fence);
struct bulk_l1_request bulk_fence_request(const struct bulk_fence *fence,
                                          const struct bulk_fence_inputs *in);
// For a caller without X and M stages: puts its access in W, in place of any buffered store.
void bulk_fence_enter(struct bulk_fence *fence, uint32_t address);
// The entry for a word, or NULL.
const struct bulk_buffered_word *bulk_fence_find(const struct bulk_fence *fence, uint32_t address);

// Whether a step would change nothing that matters, as long as the core asks for nothing.
static inline bool bulk_fence_rests(const struct bulk_fence *fence)
{
    const struct bulk_write_buffer *buffers = fence->buffers;
    return !(buffers[0].valid | buffers[0].last_count | buffers[1].valid | buffers[1].last_count |
             (fence->head ^ fence->tail) | fence->waits | fence->m_drains | fence->w_drains |
             fence->stale | fence->speculating | fence->commit | fence->squash | fence->events |
             fence->pending.count | fence->transfer);
}

// The bits of a word that a strobe names.
static inline uint32_t bulk_strobe_mask(unsigned strobe)
{
    return (strobe * 0x00204081U & 0x01010101U) * 0xff;
}

#endif
