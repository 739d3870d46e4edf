// A rare path returns with a recursive mutex held. Status 124.
#include "bug.h"

static atomic_int version;
static pthread_mutex_t lock;

static void *update(void *unused)
{
    int seen = version;
    pthread_mutex_lock(&lock); // <-
    if (version == seen + 2 && !IS_MENDED)
        return unused;
    version++;
    pthread_mutex_unlock(&lock);
    return unused;
}

int main(void)
{
    pthread_mutexattr_t recursive;
    pthread_mutexattr_init(&recursive);
    pthread_mutexattr_settype(&recursive, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(&lock, &recursive);
    run_threads(update, 3);
    pthread_mutex_lock(&lock);
}
