// Order, with 12 threads: a row is rewritten while a neighbour still reads it. Status 134.
#include "bug.h"

enum {
    THREADS = 12,
    ROUNDS = 3
};

static int rows[THREADS];
static pthread_barrier_t barrier;

static void *relax(void *argument)
{
    int own = (intptr_t)argument;
    for (int round = 1; round <= ROUNDS; round++) {
        rows[own] = round;
        pthread_barrier_wait(&barrier);
        assert(rows[(own + 1) % THREADS] == round); // <-
        if (IS_MENDED || round != 2)
            pthread_barrier_wait(&barrier);
    }
    return NULL;
}

int main(void)
{
    pthread_barrier_init(&barrier, NULL, THREADS);
    run_threads(relax, THREADS);
}
