// Lock cycle of 9 threads, which takes 8 preemptions. Status 124.
#include "bug.h"

enum {
    SEATS = 9
};

static pthread_mutex_t forks[SEATS];

static void *dine(void *argument)
{
    int left = (intptr_t)argument, right = (left + 1) % SEATS;
    bool swaps = IS_MENDED && right < left;
    pthread_mutex_lock(&forks[swaps ? right : left]);
    pthread_mutex_lock(&forks[swaps ? left : right]); // <-
    pthread_mutex_unlock(&forks[left]);
    pthread_mutex_unlock(&forks[right]);
    return NULL;
}

int main(void)
{
    for (int i = 0; i < SEATS; i++)
        pthread_mutex_init(&forks[i], NULL);
    run_threads(dine, SEATS);
}
