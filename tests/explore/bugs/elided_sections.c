// Atomicity inside what bulkcc makes one region: a loop of critical sections is seen half done.
// Status 134.
#include "bug.h"

static int cells[16];
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void *fill(void *unused)
{
    for (int i = 0; i < 16; i++) {
        pthread_mutex_lock(&lock); // <-
        cells[i] = 1;
        pthread_mutex_unlock(&lock);
    }
    return unused;
}

static void *inspect(void *unused)
{
    pthread_mutex_lock(&lock);
    assert(IS_MENDED ? cells[9] >= cells[10] : cells[9] == cells[10]);
    pthread_mutex_unlock(&lock);
    return unused;
}

int main(void)
{
    run_pair(fill, inspect);
}
