// Order: a sleep stands in for a join. Status 134.
#include "bug.h"

#include <unistd.h>

static atomic_int loaded;

static void *load(void *unused)
{
    loaded = 1;
    return unused;
}

int main(void)
{
    pthread_t loader = start(load, 0);
    usleep(100000); // <-
    if (IS_MENDED)
        join(loader);
    assert(loaded);
}
