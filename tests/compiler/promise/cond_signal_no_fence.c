// A signal that follows a store must not be lost by a waiter who has not yet seen that store.
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#define ROUNDS 120
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t wake = PTHREAD_COND_INITIALIZER;
static pthread_barrier_t gate;
static _Alignas(64) int asleep, awake;
static _Alignas(64) int sent[ROUNDS + 1][16];

static void idle(int n)
{
    for (volatile int i = 0; i < n; i++)
        ;
}

static void *sender(void *unused)
{
    volatile char *cold = malloc(ROUNDS * 1024 + 1024);
    for (int r = 1; r <= ROUNDS; r++) {
        pthread_barrier_wait(&gate);
        idle(r);
        for (int i = 0; i < 14; i++) // private stores that miss, to keep the write buffer busy
            cold[r * 1024 + i * 64] = 1;
        sent[r][0] = 1;
        pthread_cond_signal(&wake);
        pthread_barrier_wait(&gate);
    }
    return NULL;
}

static void *sleeper(void *unused)
{
    for (int r = 1; r <= ROUNDS; r++) {
        pthread_barrier_wait(&gate);
        idle(60);
        pthread_mutex_lock(&lock);
        asleep = r;
        pthread_cond_wait(&wake, &lock);
        awake = r;
        pthread_mutex_unlock(&lock);
        pthread_barrier_wait(&gate);
    }
    return NULL;
}

static int peek(int *word)
{
    pthread_mutex_lock(&lock);
    int value = *word;
    pthread_mutex_unlock(&lock);
    return value;
}

int main(void)
{
    pthread_t a, b;
    int lost = 0;
    pthread_barrier_init(&gate, NULL, 3);
    pthread_create(&a, NULL, sender, NULL);
    pthread_create(&b, NULL, sleeper, NULL);
    for (int r = 1; r <= ROUNDS; r++) {
        volatile int warm = sent[r][0];
        pthread_barrier_wait(&gate);
        while (peek(&asleep) != r)
            idle(10);
        int must_wake = !sent[r][0]; // the sleeper is waiting, and the signal is still to come
        while (!sent[r][0])
            ;
        idle(3000);
        if (peek(&awake) != r) {
            lost += must_wake;
            pthread_cond_broadcast(&wake);
        }
        pthread_barrier_wait(&gate);
    }
    printf("%d signals lost\n", lost);
    return lost != 0;
}
