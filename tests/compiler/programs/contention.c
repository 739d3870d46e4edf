// One lock that every thread wants, and one for each thread. Nothing in the code tells them apart.
#include "team.h"

#define ROUNDS 150

static struct counter {
    APART pthread_mutex_t lock;
    unsigned value;
} counters[THREADS + 1];
static struct counter *common;

static OPAQUE void count_together(struct counter *counter, unsigned state)
{
    for (unsigned i = 0; i < ROUNDS; i++) {
        for (unsigned step = 0; step < 12; step++)
            state = state * state + 1;
        pthread_mutex_lock(&counter->lock); // together
        counter->value += 1 + (state == 3);
        pthread_mutex_unlock(&counter->lock);
    }
}

static OPAQUE void count_alone(struct counter *counter)
{
    for (unsigned i = 0; i < ROUNDS; i++) {
        pthread_mutex_lock(&counter->lock); // alone
        counter->value = counter->value * 3 + i;
        pthread_mutex_unlock(&counter->lock);
    }
}

static void *worker(void *argument)
{
    count_together(common, (uintptr_t)argument);
    count_alone(&counters[(uintptr_t)argument]);
    return NULL;
}

int main(int argc, char **argv)
{
    (void)argv;
    common = &counters[THREADS + 1 - argc];
    run_team(THREADS, worker);
    assert(common->value == THREADS * ROUNDS && counters[0].value == counters[1].value);
    return 0;
}
