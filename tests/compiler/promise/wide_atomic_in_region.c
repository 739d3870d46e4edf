// An 8-byte atomic in a region takes the firmware's lock, as those of other threads do.
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>

static _Atomic unsigned long long total;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static atomic_int done;
static unsigned long long added;

static void *adder(void *unused)
{
    while (!done) {
        atomic_fetch_add(&total, 1);
        added++;
    }
    return NULL;
}

// Writes a new high word, and checks a little later that it is still there. Adding cannot undo it.
__attribute__((noinline)) static void reset(unsigned epoch)
{
    pthread_mutex_lock(&lock);
    atomic_store(&total, (unsigned long long)epoch << 32);
    pthread_mutex_unlock(&lock);
}

int main(void)
{
    pthread_t thread;
    int lost = 0;
    pthread_create(&thread, NULL, adder, NULL);
    for (unsigned epoch = 1; epoch <= 200; epoch++) {
        reset(epoch);
        for (volatile unsigned i = 0; i < epoch % 37; i++)
            ;
        lost += atomic_load(&total) >> 32 != epoch;
    }
    done = 1;
    pthread_join(thread, NULL);
    printf("%d stores lost\n", lost);
    return lost != 0;
}
