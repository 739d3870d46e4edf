// Locking a normal mutex twice is a deadlock, in a region as in its Safe Version.
#include "promise.h"

static pthread_mutex_t locks[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
static int got_through;

static void *relocker(void *index)
{
    pthread_mutex_lock(&locks[0]);
    pthread_mutex_lock(&locks[(uintptr_t)index]);
    got_through = 1;
    pthread_mutex_unlock(&locks[(uintptr_t)index]);
    pthread_mutex_unlock(&locks[0]);
    return NULL;
}

int main(int argc, char **argv)
{
    pthread_t thread;
    pthread_create(&thread, NULL, relocker, (void *)(argc - 1));
    idle();
    return got_through;
}
