// One direction of the interconnect, as in bulk_link.v: a queue whose head waits out its message's
// jitter. It keeps the cycle in which the head can be taken, so time passes without a step.
#ifndef BULK_MODEL_LINK_H
#define BULK_MODEL_LINK_H

#include <bulk/message.h>

struct link {
    struct bulk_queue queue; // of the places in its owner's array
    uint64_t due;            // UINT64_MAX while the link is empty
    uint32_t random, delay, jitter;
};

static inline struct link link_new(uint32_t seed, uint32_t jitter)
{
    return (struct link){.due = UINT64_MAX, .random = seed, .jitter = jitter};
}

static inline bool link_valid(const struct link *link, uint64_t now)
{
    return now >= link->due;
}

// Returns the new flit's number. It can be taken in the next cycle at the earliest.
static inline unsigned link_push(struct link *link, uint64_t now)
{
    if (!link->queue.count)
        link->due = now + 1 + link->delay;
    return link->queue.head + link->queue.count++;
}

#define LINK_PUSH(link, places, now) ((places)[link_push(&(link), now) % BULK_PLACES(places)])
#define LINK_HEAD(link, places)      BULK_HEAD((link).queue, places)

// The end of a message draws the delay of the next, from a linear congruential generator.
static inline void link_pop(struct link *link, bool last, uint64_t now)
{
    link->delay = last ? (link->random >> 24) * (link->jitter + 1) >> 8 : 0;
    if (last)
        link->random = link->random * 1664525 + 1013904223;
    BULK_POP(link->queue);
    link->due = link->queue.count ? now + 1 + link->delay : UINT64_MAX;
}

// Senders take turns on one channel, as in bulk_merge.v. Messages are never interleaved.
struct merge {
    struct bulk_turns turns;
    uint64_t sender; // a mask, in the middle of a message
};

static inline uint64_t merge_allowed(const struct merge *merge, uint64_t senders)
{
    return merge->sender ? senders & merge->sender : senders;
}

static inline void merge_pop(struct merge *merge, unsigned sender, bool last)
{
    bulk_turns_take(&merge->turns, bulk_bit(sender));
    merge->sender = last ? 0 : bulk_bit(sender);
}

#endif
