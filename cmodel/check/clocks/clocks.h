// The happens-before order. Each thread has a clock, and each lock, barrier or atomic variable a
// `struct bulk_sync`, through which a release passes a clock's knowledge to later acquires.
#ifndef BULK_CLOCKS_CLOCKS_H
#define BULK_CLOCKS_CLOCKS_H

#include "paths.h"
#include "vector.h"

#include <stdbool.h>

// Whose clock it is, for reports.
struct bulk_identity {
    unsigned thread, creator; // numbers; the main thread is 0
    bool is_handler;          // the signal handlers that interrupt that thread
    struct bulk_stack creation;
    uint32_t first_time;
};

struct bulk_clock {
    unsigned slot;
    struct bulk_vector now;
    struct bulk_vector fenced;   // `now` at the last release fence, for relaxed stores to publish
    struct bulk_vector unfenced; // what relaxed loads have read, for the next acquire fence
};

enum {
    BULK_REMEMBERED_USERS = 8
};

struct bulk_slot {
    uint64_t freed;     // rises with each slot that is freed; 0 while it is in use
    uint32_t last_time; // of its last user
    unsigned user_count;
    struct bulk_identity users[BULK_REMEMBERED_USERS]; // a ring
};

struct bulk_clocks {
    struct bulk_paths *paths;
    struct bulk_slot *slots;
    unsigned slot_count;
    uint64_t frees;
    // Under `rc` a load may read an older store than the last one that has retired.
    bool has_stale_reads;
};

// All zeros is one that nothing has released.
struct bulk_sync {
    struct bulk_vector released;
    // A reader-writer lock: what its readers released. A barrier: `released` as the round ended.
    struct bulk_vector second;
    bool is_write_locked;
    unsigned releaser; // an atomic variable: the slot that began its release sequence
    uint32_t parties;  // a barrier; 0 if its rounds cannot be told apart
    uint64_t arrivals, released_arrivals; // at a barrier: all, and those that `second` covers
};

// Starts a clock that knows what `past` knows.
void bulk_clock_start(struct bulk_clocks *clocks, struct bulk_clock *clock,
                      const struct bulk_vector *past, struct bulk_identity identity);
void bulk_clock_end(struct bulk_clocks *clocks, struct bulk_clock *clock);
void bulk_clocks_free(struct bulk_clocks *clocks);
// Who used the slot at that time. NULL if too many have used it since.
const struct bulk_identity *bulk_clocks_identity(const struct bulk_clocks *clocks, unsigned slot,
                                                 uint32_t time);

static inline uint32_t bulk_clock_time(const struct bulk_clock *clock)
{
    return clock->now.times[clock->slot];
}

void bulk_clock_tick(struct bulk_clock *clock);
void bulk_clock_acquire(struct bulk_clock *clock, const struct bulk_vector *from);
void bulk_clock_release(struct bulk_clock *clock, struct bulk_vector *to);

// C11's atomics and fences. An update is a load, and then a store that `continues` the release
// sequence.
void bulk_clock_load(struct bulk_clock *clock, const struct bulk_sync *variable, bool acquires);
void bulk_clock_store(const struct bulk_clocks *clocks, struct bulk_clock *clock,
                      struct bulk_sync *variable, bool releases, bool continues);
void bulk_clock_fence(struct bulk_clock *clock, bool acquires, bool releases);

// The arrival's number is for the departure.
uint64_t bulk_clock_arrive(struct bulk_clock *clock, struct bulk_sync *barrier);
void bulk_clock_depart(struct bulk_clock *clock, struct bulk_sync *barrier, uint64_t arrival);

void bulk_sync_free(struct bulk_sync *sync);

#endif
