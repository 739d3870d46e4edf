// Lost wake-up: producers and consumers share a condition variable, and a signal wakes the wrong
// kind. Status 124.
#include "bug.h"

static int items;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;

static void *trade(void *argument)
{
    int change = (intptr_t)argument % 2 ? -1 : 1;
    for (int i = 0; i < 2; i++) {
        pthread_mutex_lock(&lock);
        while (items + change < 0 || items + change > 1)
            pthread_cond_wait(&changed, &lock); // <-
        items += change;
        if (IS_MENDED)
            pthread_cond_broadcast(&changed);
        else
            pthread_cond_signal(&changed);
        pthread_mutex_unlock(&lock);
    }
    return NULL;
}

int main(void)
{
    run_threads(trade, 4);
}
