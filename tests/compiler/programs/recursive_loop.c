// A loop of short sections under a recursive mutex, which no region can elide.
#include "team.h"

static pthread_mutex_t lock;
static unsigned count;

static void *worker(void *argument)
{
    for (unsigned i = 0; i < 4000; i++) {
        pthread_mutex_lock(&lock);
        count += i;
        pthread_mutex_unlock(&lock);
    }
    return argument;
}

int main(void)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(&lock, &attributes);
    run_team(1, worker);
    assert(count == 4000 * 3999 / 2);
    return 0;
}
