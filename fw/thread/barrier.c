// Barriers, and pthread_once.
#include "thread/thread.h"

// The low bit of each word here says that somebody sleeps on it.
#define AWAITED 1U
#define STEP    2U

// Returns once the word, its low bit aside, is no longer `value`.
static void await_change(atomic_uint *word, unsigned value)
{
    if (!bulk_spin_while(word, ~AWAITED, value))
        for (unsigned seen = value; atomic_compare_exchange_strong(word, &seen, value | AWAITED) ||
                                    seen == (value | AWAITED);
             seen = value)
            bulk_wait(word, value | AWAITED, FOREVER, WAIT_PLAIN);
    atomic_thread_fence(memory_order_acquire);
}

static void announce(atomic_uint *word, unsigned value)
{
    if (atomic_exchange(word, value) & AWAITED)
        bulk_wake(word, WAKE_ALL);
    bulk_pause();
}

int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attributes,
                         unsigned count)
{
    (void)attributes;
    *barrier = (pthread_barrier_t){.__count = count};
    return count ? 0 : EINVAL;
}

int pthread_barrier_destroy(pthread_barrier_t *barrier)
{
    return load_relaxed(&barrier->__arrivals) ? EBUSY : 0;
}

// The first pause lets the work before the barrier commit apart from the contended counter.
int pthread_barrier_wait(pthread_barrier_t *barrier)
{
    bulk_pause();
    unsigned round = load_acquire(&barrier->__released) & ~AWAITED;
    if (atomic_fetch_add(&barrier->__arrivals, 1) + 1 < barrier->__count) {
        await_change(&barrier->__released, round);
        return 0;
    }
    store_relaxed(&barrier->__arrivals, 0);
    announce(&barrier->__released, round + STEP);
    return PTHREAD_BARRIER_SERIAL_THREAD;
}

enum {
    ONCE_NOT_YET = 0,
    ONCE_RUNNING = STEP,
    ONCE_DONE = 2 * STEP
};

static void abandon_once(void *once)
{
    announce(once, ONCE_NOT_YET);
}

int pthread_once(pthread_once_t *once, void (*function)(void))
{
    while (load_acquire(once) != ONCE_DONE) {
        unsigned state = ONCE_NOT_YET;
        if (atomic_compare_exchange_strong(once, &state, ONCE_RUNNING)) {
            pthread_cleanup_push(abandon_once, once);
            function();
            pthread_cleanup_pop(false);
            announce(once, ONCE_DONE);
        } else if (state != ONCE_DONE) {
            await_change(once, ONCE_RUNNING);
        }
    }
    return 0;
}
