// More threads than harts, each nearly always in a long region when its time slice ends.
#include "team.h"

#define WORKERS (2 * THREADS)
#define ROUNDS  40

static struct {
    APART pthread_mutex_t lock;
    unsigned state, steps;
} slots[WORKERS];

static void *worker(void *argument)
{
    unsigned self = (uintptr_t)argument;
    for (unsigned round = 0; round < ROUNDS; round++) {
        pthread_mutex_lock(&slots[self].lock);
        for (unsigned i = 0; i < slots[self].steps; i++)
            slots[self].state = slots[self].state * 5 + 1;
        pthread_mutex_unlock(&slots[self].lock);
    }
    return NULL;
}

int main(void)
{
    for (unsigned i = 0; i < WORKERS; i++)
        slots[i].steps = 512;
    run_team(WORKERS, worker);
    // The generator has a full period modulo every power of two.
    for (unsigned i = 0; i < WORKERS; i++)
        assert(slots[i].state == slots[0].state && slots[i].state % 8192 == 4096);
    return 0;
}
