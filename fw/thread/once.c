// pthread_once. If its function is cancelled, the next caller runs it again.
#include "thread/thread.h"

enum {
    NOT_YET = 0,
    RUNNING = 2,
    AWAITED = 3, // running, and somebody may be asleep on the word
    DONE = 4
};

static void announce(atomic_uint *once, unsigned state)
{
    if (atomic_exchange(once, state) == AWAITED)
        bulk_wake(once, WAKE_ALL);
    bulk_pause();
}

static void abandon(void *once)
{
    announce(once, NOT_YET);
}

int pthread_once(pthread_once_t *once, void (*function)(void))
{
    for (unsigned state; (state = load_acquire(once)) != DONE;) {
        if (state == NOT_YET && atomic_compare_exchange_strong(once, &state, RUNNING)) {
            pthread_cleanup_push(abandon, once);
            function();
            pthread_cleanup_pop(false);
            announce(once, DONE);
        } else if (state == RUNNING && !bulk_spin_while(once, UINT_MAX, RUNNING)) {
            atomic_compare_exchange_strong(once, &state, AWAITED);
        } else if (state == AWAITED) {
            bulk_wait(once, AWAITED, FOREVER, WAIT_PLAIN);
        }
    }
    return 0;
}
