// Peterson's lock, as the textbooks print it: plain variables, no atomics, no fences.
//
// It is right only if the whole system is sequentially consistent. With --sc=off the compiler
// may reorder the stores, and on a relaxed machine a load passes the stores before it.
#include <pthread.h>
#include <sched.h>
#include <stdio.h>

enum {
    ROUNDS = 500
};

static int wants[2], turn, counter;

static void *worker(void *argument)
{
    int self = argument != NULL, other = !self;
    for (int i = 0; i < ROUNDS; i++) {
        wants[self] = 1;
        turn = other;
        while (wants[other] && turn == other)
            sched_yield();
        counter++;
        wants[self] = 0;
    }
    return NULL;
}

int main(void)
{
    pthread_t threads[2];
    pthread_create(&threads[0], NULL, worker, NULL);
    pthread_create(&threads[1], NULL, worker, threads);
    for (int i = 0; i < 2; i++)
        pthread_join(threads[i], NULL);
    printf("counter = %d, expected %d\n", counter, 2 * ROUNDS);
    return counter != 2 * ROUNDS;
}
