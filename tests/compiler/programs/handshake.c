// Each thread signals and then waits for the other, where one region could hold both.
#include "team.h"

#define ROUNDS 6

static struct {
    APART pthread_mutex_t lock;
    unsigned round, polls;
} sides[2];

static void *worker(void *argument)
{
    unsigned self = (uintptr_t)argument;
    for (unsigned round = 1; round <= ROUNDS; round++) {
        pthread_mutex_lock(&sides[self].lock);
        sides[self].round = round;
        while (sides[!self].round < round)
            sides[self].polls++;
        pthread_mutex_unlock(&sides[self].lock);
    }
    return NULL;
}

int main(void)
{
    run_team(2, worker);
    assert(sides[0].round == ROUNDS && sides[1].round == ROUNDS);
    return 0;
}
