// A wait under `if`: another consumer takes the item first. Status 134.
#include "bug.h"

static int items;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t filled = PTHREAD_COND_INITIALIZER;

static void *consume(void *unused)
{
    pthread_mutex_lock(&lock);
    for (bool may_wait = true; !items && may_wait; may_wait = IS_MENDED)
        pthread_cond_wait(&filled, &lock); // <-
    assert(items > 0);
    items--;
    pthread_mutex_unlock(&lock);
    return unused;
}

static void *produce(void *unused)
{
    for (int i = 0; i < 2; i++) {
        pthread_mutex_lock(&lock);
        items++;
        pthread_cond_signal(&filled);
        pthread_mutex_unlock(&lock);
    }
    return unused;
}

int main(void)
{
    pthread_t producer = start(produce, 0);
    run_threads(consume, 2);
    join(producer);
}
