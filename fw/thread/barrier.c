// Barriers. Each arrival draws a ticket, and every `count` tickets make a round, so more threads
// than that may use one barrier. The last of a round moves `released` on by a round.
//
// Both counters go in steps of TICKET, and wrap. Only their differences are used.
#include "thread/thread.h"

#define AWAITED 1U // in `released`: somebody may be asleep on it
#define TICKET  2U

int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attributes,
                         unsigned count)
{
    (void)attributes;
    if (!count || count > INT_MAX / TICKET)
        return EINVAL;
    *barrier = (pthread_barrier_t){.__count = count * TICKET};
    return 0;
}

int pthread_barrier_destroy(pthread_barrier_t *barrier)
{
    unsigned released = load_acquire(&barrier->__released) & ~AWAITED;
    if (barrier->__count && (load_acquire(&barrier->__arrivals) - released) % barrier->__count)
        return EBUSY;
    bulk_await_users(barrier);
    return 0;
}

// `released` was `seen` a moment ago.
static void await_release(atomic_uint *released, unsigned seen, unsigned end_of_round)
{
    while ((int)(seen - end_of_round) < 0) {
        unsigned unchanged = seen;
        if (!bulk_spin_while(released, ~AWAITED, seen) &&
            (atomic_compare_exchange_strong(released, &unchanged, seen | AWAITED) ||
             unchanged == (seen | AWAITED)))
            bulk_wait(released, seen | AWAITED, FOREVER, WAIT_PLAIN);
        seen = load_acquire(released) & ~AWAITED;
    }
}

// Rounds may be released out of order. That is harmless: a later round is full only if this one is.
static void release_round(atomic_uint *released, unsigned round)
{
    if (atomic_fetch_add(released, round) & AWAITED) {
        atomic_fetch_and(released, ~AWAITED);
        bulk_wake(released, WAKE_ALL);
    }
}

// The first pause lets the work before the barrier commit apart from the contended counter.
int pthread_barrier_wait(pthread_barrier_t *barrier)
{
    struct bulk_thread *self = bulk_self();
    store_relaxed(&self->using, barrier);
    bulk_pause();
    unsigned released = load_acquire(&barrier->__released) & ~AWAITED;
    unsigned ticket = atomic_fetch_add(&barrier->__arrivals, TICKET), round = barrier->__count;
    unsigned place = ticket - released;
    if (__builtin_expect(place >= round, 0))
        place %= round;
    bool is_last = place + TICKET == round;
    if (is_last) {
        release_round(&barrier->__released, round);
        bulk_pause();
    } else {
        await_release(&barrier->__released, released, ticket - place + round);
    }
    store_release(&self->using, NULL);
    return is_last ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
}
