// Threads that poll under a mutex do not keep it from those that have gone to sleep on it.
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

#define THREADS 4

static pthread_mutex_t lock, inner[THREADS];
static int unfinished = THREADS, work;

static void *finish_and_poll(void *argument)
{
    intptr_t self = (intptr_t)argument;
    for (volatile int i = 0; i < self * work; i++) {
    }
    pthread_mutex_lock(&lock);
    unfinished--;
    for (int other = 0; unfinished; other = (other + 1) % THREADS) {
        pthread_mutex_lock(&inner[other]);
        for (volatile int i = 0; i < work / 100; i++) {
        }
        pthread_mutex_unlock(&inner[other]);
        pthread_mutex_unlock(&lock);
        pthread_mutex_lock(&lock);
    }
    pthread_mutex_unlock(&lock);
    return NULL;
}

int main(int argc, char **argv)
{
    pthread_t threads[THREADS];
    work = argc > 1 ? atoi(argv[1]) : 0;
    for (intptr_t i = 0; i < THREADS; i++)
        pthread_create(&threads[i], NULL, finish_and_poll, (void *)i);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
}
