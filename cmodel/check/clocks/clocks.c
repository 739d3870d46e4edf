// Wherever these rules are not exact they add order. So they may hide a race, and never invent one.
//
// A slot is used again, so that vectors grow with the threads that are alive, not with all that
// ever ran. Its time goes on rising, which puts its new user after its old one. That is exact if
// the new thread's creator has seen the old one end, as by a join.
#include "clocks.h"

#include <bulk/system.h>

#include <stdlib.h>

enum {
    // So many slots of threads that nobody has joined are kept, before the oldest is taken.
    MOST_IDLE_SLOTS = 64
};

static unsigned choose_slot(struct bulk_clocks *clocks, const struct bulk_vector *past)
{
    unsigned idle = 0, oldest = 0;
    for (unsigned i = 0; i < clocks->slot_count; i++) {
        const struct bulk_slot *slot = &clocks->slots[i];
        if (!slot->freed)
            continue;
        if (bulk_vector_time(past, i) >= slot->last_time)
            return i;
        if (idle++ == 0 || slot->freed < clocks->slots[oldest].freed)
            oldest = i;
    }
    if (idle >= MOST_IDLE_SLOTS)
        return oldest;
    clocks->slots = bulk_reallocate(clocks->slots, clocks->slot_count + 1, sizeof *clocks->slots);
    clocks->slots[clocks->slot_count] = (struct bulk_slot){0};
    return clocks->slot_count++;
}

void bulk_clock_start(struct bulk_clocks *clocks, struct bulk_clock *clock,
                      const struct bulk_vector *past, struct bulk_identity identity)
{
    *clock = (struct bulk_clock){.slot = choose_slot(clocks, past)};
    struct bulk_slot *slot = &clocks->slots[clock->slot];
    bulk_vector_join(&clock->now, past);
    bulk_vector_set(&clock->now, clock->slot, slot->last_time);
    bulk_clock_tick(clock);

    struct bulk_identity *user = &slot->users[slot->user_count++ % BULK_REMEMBERED_USERS];
    bulk_path_hold(clocks->paths, identity.creation.path);
    bulk_path_drop(clocks->paths, user->creation.path);
    *user = identity;
    user->first_time = bulk_clock_time(clock);
    slot->freed = 0;
}

void bulk_clock_end(struct bulk_clocks *clocks, struct bulk_clock *clock)
{
    clocks->slots[clock->slot].last_time = bulk_clock_time(clock);
    clocks->slots[clock->slot].freed = ++clocks->frees;
    bulk_vector_free(&clock->now);
    bulk_vector_free(&clock->fenced);
    bulk_vector_free(&clock->unfenced);
}

void bulk_clocks_free(struct bulk_clocks *clocks)
{
    free(clocks->slots);
    clocks->slots = NULL;
    clocks->slot_count = 0;
}

const struct bulk_identity *bulk_clocks_identity(const struct bulk_clocks *clocks, unsigned slot,
                                                 uint32_t time)
{
    unsigned count = clocks->slots[slot].user_count;
    for (unsigned age = 1; age <= count && age <= BULK_REMEMBERED_USERS; age++) {
        const struct bulk_identity *user =
            &clocks->slots[slot].users[(count - age) % BULK_REMEMBERED_USERS];
        if (user->first_time <= time)
            return user;
    }
    return NULL;
}

// After 2^32 releases a clock stands still, and its later accesses look ordered.
void bulk_clock_tick(struct bulk_clock *clock)
{
    clock->now.times[clock->slot] += bulk_clock_time(clock) < UINT32_MAX;
}

void bulk_clock_acquire(struct bulk_clock *clock, const struct bulk_vector *from)
{
    bulk_vector_join(&clock->now, from);
}

void bulk_clock_release(struct bulk_clock *clock, struct bulk_vector *to)
{
    bulk_vector_join(to, &clock->now);
    bulk_clock_tick(clock);
}

void bulk_clock_load(struct bulk_clock *clock, const struct bulk_sync *variable, bool acquires)
{
    bulk_vector_join(acquires ? &clock->now : &clock->unfenced, &variable->released);
}

// In C11 a store ends the release sequence, unless the thread that began the sequence makes it.
void bulk_clock_store(const struct bulk_clocks *clocks, struct bulk_clock *clock,
                      struct bulk_sync *variable, bool releases, bool continues)
{
    if (!continues && variable->releaser != clock->slot && !clocks->has_stale_reads)
        bulk_vector_clear(&variable->released);
    if (releases || !continues)
        variable->releaser = clock->slot;
    if (releases)
        bulk_clock_release(clock, &variable->released);
    else
        bulk_vector_join(&variable->released, &clock->fenced);
}

void bulk_clock_fence(struct bulk_clock *clock, bool acquires, bool releases)
{
    if (acquires)
        bulk_clock_acquire(clock, &clock->unfenced);
    if (releases)
        bulk_clock_release(clock, &clock->fenced);
}

uint64_t bulk_clock_arrive(struct bulk_clock *clock, struct bulk_sync *barrier)
{
    bulk_clock_release(clock, &barrier->released);
    return ++barrier->arrivals;
}

// A quick thread may arrive for the next round before a slow one has left. So the first to leave
// takes a copy, and the slow one does not learn what the quick one did in between. If more threads
// use the barrier than a round takes, the arrivals do not show who is in which round.
void bulk_clock_depart(struct bulk_clock *clock, struct bulk_sync *barrier, uint64_t arrival)
{
    if (arrival > barrier->released_arrivals) {
        if (barrier->arrivals - barrier->released_arrivals != barrier->parties)
            barrier->parties = 0;
        bulk_vector_join(&barrier->second, &barrier->released);
        barrier->released_arrivals = barrier->arrivals;
    }
    bulk_clock_acquire(clock, barrier->parties ? &barrier->second : &barrier->released);
}

void bulk_sync_free(struct bulk_sync *sync)
{
    bulk_vector_free(&sync->released);
    bulk_vector_free(&sync->second);
    *sync = (struct bulk_sync){0};
}
