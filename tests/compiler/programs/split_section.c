// A lock that is taken in a region and released outside it, or the other way round, is written.
#include "team.h"

static pthread_mutex_t outer = PTHREAD_MUTEX_INITIALIZER, inner = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t chain[8];
static pthread_spinlock_t spin;
static int count, spun;

static OPAQUE void release(pthread_mutex_t *mutex)
{
    assert(pthread_mutex_trylock(mutex) == EBUSY);
    pthread_mutex_unlock(mutex);
}

static OPAQUE void drop_for_a_while(void)
{
    pthread_spin_unlock(&spin);
    pthread_spin_lock(&spin);
}

static OPAQUE void take(pthread_mutex_t *mutex)
{
    pthread_mutex_lock(mutex);
}

static void *worker(void *argument)
{
    for (int i = 0; i < 40; i++) {
        pthread_mutex_lock(&outer);
        pthread_mutex_lock(&inner);
        count++;
        pthread_mutex_unlock(&inner);
        release(&outer);

        pthread_spin_lock(&spin);
        drop_for_a_while();
        spun++;
        pthread_spin_unlock(&spin);

        // Hand over hand, from a lock that is really held.
        take(&chain[0]);
        for (unsigned link = 1; link < 8; link++) {
            pthread_mutex_lock(&chain[link]);
            pthread_mutex_unlock(&chain[link - 1]);
        }
        release(&chain[7]);
    }
    return argument;
}

int main(void)
{
    pthread_spin_init(&spin, 0);
    run_team(THREADS, worker);
    assert(count == THREADS * 40 && spun == count);
    assert(!pthread_mutex_destroy(&outer) && !pthread_mutex_destroy(&inner));
    for (unsigned link = 0; link < 8; link++)
        assert(!pthread_mutex_destroy(&chain[link]));
    return 0;
}
