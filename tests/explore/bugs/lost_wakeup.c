// Lost wake-up: the signal comes between the test and the wait. Status 124.
#include "bug.h"

static atomic_bool is_ready;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;

static void *await(void *unused)
{
    pthread_mutex_lock(&lock);
    while (!is_ready)
        pthread_cond_wait(&changed, &lock); // <-
    pthread_mutex_unlock(&lock);
    return unused;
}

static void *announce(void *unused)
{
    if (IS_MENDED)
        pthread_mutex_lock(&lock);
    is_ready = true;
    pthread_cond_signal(&changed);
    if (IS_MENDED)
        pthread_mutex_unlock(&lock);
    return unused;
}

int main(void)
{
    run_pair(await, announce);
}
