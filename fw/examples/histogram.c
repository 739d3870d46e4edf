// An ordinary program, free of races: threads fill an array, meet at a barrier, and then each adds
// its neighbour's part to a histogram under locks.
#include <pthread.h>
#include <stdio.h>

enum {
    THREADS = 4,
    PART = 500,
    BINS = 16
};

static unsigned samples[THREADS][PART];
static pthread_barrier_t filled;
static struct {
    pthread_mutex_t lock;
    unsigned count;
} bins[BINS];

static void *worker(void *argument)
{
    unsigned self = (unsigned long)argument, state = self + 1;
    for (int i = 0; i < PART; i++) {
        state = state * 1103515245 + 12345;
        samples[self][i] = state >> 16;
    }
    pthread_barrier_wait(&filled);
    for (int i = 0; i < PART; i++) {
        unsigned bin = samples[(self + 1) % THREADS][i] % BINS;
        pthread_mutex_lock(&bins[bin].lock);
        bins[bin].count++;
        pthread_mutex_unlock(&bins[bin].lock);
    }
    return NULL;
}

int main(void)
{
    pthread_t threads[THREADS];
    pthread_barrier_init(&filled, NULL, THREADS);
    for (int i = 0; i < BINS; i++)
        pthread_mutex_init(&bins[i].lock, NULL);
    for (unsigned long i = 0; i < THREADS; i++)
        pthread_create(&threads[i], NULL, worker, (void *)i);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);

    unsigned total = 0;
    for (int i = 0; i < BINS; i++) {
        printf("%u%c", bins[i].count, i + 1 < BINS ? ' ' : '\n');
        total += bins[i].count;
    }
    return total != THREADS * PART;
}
