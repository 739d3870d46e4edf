// Recursive and error-checking mutexes, trylock, spin locks and condition variables.
#include "team.h"

#define ROUNDS 30

static pthread_mutex_t recursive, checking, plain = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_spinlock_t spin;
static unsigned nested, checked, spun, turn;

static void *worker(void *argument)
{
    for (int i = 0; i < ROUNDS; i++) {
        pthread_mutex_lock(&recursive);
        assert(pthread_mutex_lock(&recursive) == 0);
        nested++;
        pthread_mutex_unlock(&recursive);
        pthread_mutex_unlock(&recursive);

        pthread_mutex_lock(&checking);
        int again = pthread_mutex_lock(&checking);
        checked++;
        pthread_mutex_unlock(&checking);
        int stray = pthread_mutex_unlock(&checking);
        assert(again == EDEADLK && stray == EPERM);

        pthread_spin_lock(&spin);
        spun++;
        pthread_spin_unlock(&spin);

        pthread_mutex_lock(&plain);
        while (turn % THREADS != (uintptr_t)argument)
            pthread_cond_wait(&changed, &plain);
        turn++;
        pthread_cond_broadcast(&changed);
        pthread_mutex_unlock(&plain);

        pthread_mutex_lock(&plain);
        assert(pthread_mutex_trylock(&plain) == EBUSY);
        pthread_mutex_unlock(&plain);
    }
    return NULL;
}

static void initialise(pthread_mutex_t *mutex, int type)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, type);
    pthread_mutex_init(mutex, &attributes);
}

int main(void)
{
    initialise(&recursive, PTHREAD_MUTEX_RECURSIVE);
    initialise(&checking, PTHREAD_MUTEX_ERRORCHECK);
    pthread_spin_init(&spin, 0);
    run_team(THREADS, worker);
    assert(nested == THREADS * ROUNDS && checked == nested && spun == nested && turn == nested);
    return 0;
}
