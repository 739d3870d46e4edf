// A region must stay out of a section that another thread is really in.
#include "team.h"

#include <sched.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static APART int left, right;
static APART int done;

static void *worker(void *argument)
{
    while (argument && !done) {
        pthread_mutex_lock(&lock);
        int difference = left - right;
        pthread_mutex_unlock(&lock);
        assert(difference == 0);
    }
    for (int i = 0; !argument && i < 20; i++) {
        pthread_mutex_lock(&lock);
        left++;
        sched_yield();
        right++;
        pthread_mutex_unlock(&lock);
        sched_yield();
    }
    done = 1;
    return NULL;
}

int main(void)
{
    run_team(THREADS, worker);
    return 0;
}
