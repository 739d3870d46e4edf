// Two threads are inside one mutex after a third has unlocked it.
#include "promise.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int flag;

static void *releaser(void *unused)
{
    pthread_mutex_unlock(&lock);
    return NULL;
}

static void *setter(void *unused)
{
    pthread_mutex_lock(&lock);
    idle();
    flag = 1;
    return NULL;
}

int main(void)
{
    pthread_t first, second;
    pthread_mutex_lock(&lock);
    pthread_create(&first, NULL, setter, NULL);
    pthread_create(&second, NULL, releaser, NULL);
    AWAIT(flag);
}
