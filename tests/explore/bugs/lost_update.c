// Atomicity: an increment without a lock. Status 134.
#include "bug.h"

static int hits;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void *count(void *unused)
{
    if (IS_MENDED)
        pthread_mutex_lock(&lock);
    hits++; // <-
    if (IS_MENDED)
        pthread_mutex_unlock(&lock);
    return unused;
}

int main(void)
{
    run_threads(count, 2);
    assert(hits == 2);
}
