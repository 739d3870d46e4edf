// Message passing, in which only the order of the receiver's two reads is in doubt. A read from RAM
// goes first, so that the read of the flag waits while that of the data hits. Exits with 1 if the
// flag was new and the data old.
#include <pthread.h>

enum {
    ROUNDS = 40,
    PAGE_WORDS = 1032, // too far for the prefetcher
};

static struct {
    _Alignas(64) int flag;
    _Alignas(64) int data;
} rounds[ROUNDS];

static volatile int far[ROUNDS][PAGE_WORDS];
static pthread_barrier_t start;

static void *send(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        rounds[i].flag = rounds[i].data;
        pthread_barrier_wait(&start);
        for (int delay = 0; delay < 3 * i; delay++)
            __asm__ volatile("");
        rounds[i].data = 1;
        rounds[i].flag = 1;
        pthread_barrier_wait(&start);
    }
    return unused;
}

__attribute__((noinline)) static int receive(int i)
{
    int zero = far[i][0];
    int flag = rounds[i].flag;
    int data = rounds[i].data;
    return zero + flag > data;
}

int main(void)
{
    pthread_t sender;
    pthread_barrier_init(&start, NULL, 2);
    pthread_create(&sender, NULL, send, NULL);
    int wrong = 0;
    for (int i = 0; i < ROUNDS; i++) {
        wrong |= rounds[i].data;
        pthread_barrier_wait(&start);
        wrong |= receive(i);
        pthread_barrier_wait(&start);
    }
    pthread_join(sender, NULL);
    return wrong;
}
