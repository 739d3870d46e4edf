// Order, with 41 threads: the checker must run before any of 40 writers has finished. Status 134.
#include "bug.h"

static atomic_int has_name, has_address;

static void *enrol(void *unused)
{
    if (IS_MENDED)
        has_address = 1;
    has_name = 1;
    has_address = 1; // <-
    return unused;
}

static void *check(void *unused)
{
    assert(!has_name || has_address);
    return unused;
}

int main(void)
{
    pthread_t threads[41];
    for (int i = 0; i < 41; i++)
        threads[i] = start(i < 40 ? enrol : check, 0);
    for (int i = 0; i < 41; i++)
        join(threads[i]);
}
