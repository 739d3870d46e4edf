// A lock that is taken in a region and released outside it, or the other way round, is written.
#include "team.h"

static pthread_mutex_t outer = PTHREAD_MUTEX_INITIALIZER, inner = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t chain[8];
static int count;

static OPAQUE void release(pthread_mutex_t *mutex)
{
    assert(pthread_mutex_trylock(mutex) == EBUSY);
    pthread_mutex_unlock(mutex);
}

static OPAQUE void give_back(pthread_mutex_t *mutex)
{
    pthread_mutex_unlock(mutex);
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

        // A callee that drops the lock for a while.
        pthread_mutex_lock(&outer);
        give_back(&outer);
        take(&outer);
        count++;
        pthread_mutex_unlock(&outer);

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
    run_team(THREADS, worker);
    assert(count == THREADS * 80);
    assert(!pthread_mutex_destroy(&outer) && !pthread_mutex_destroy(&inner));
    for (unsigned link = 0; link < 8; link++)
        assert(!pthread_mutex_destroy(&chain[link]));
    return 0;
}
