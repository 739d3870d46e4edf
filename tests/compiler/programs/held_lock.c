// A region must stay out of a section that another thread is really in.
#include "team.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static APART int left, right;
static APART int done;
static pthread_barrier_t ready;

// Long enough for its chunk to commit. No region can hold inline assembly.
static void linger(void)
{
    for (int i = 0; i < 600; i++)
        __asm__ volatile("nop");
}

static void *worker(void *argument)
{
    pthread_barrier_wait(&ready);
    while (argument && !done) {
        pthread_mutex_lock(&lock);
        int difference = left - right;
        pthread_mutex_unlock(&lock);
        assert(difference == 0);
    }
    for (int i = 0; !argument && i < 20; i++) {
        pthread_mutex_lock(&lock);
        left++;
        linger();
        right++;
        pthread_mutex_unlock(&lock);
        linger();
    }
    done = 1;
    return NULL;
}

int main(void)
{
    pthread_barrier_init(&ready, NULL, THREADS);
    run_team(THREADS, worker);
    return 0;
}
