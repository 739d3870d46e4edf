// Order: a thread uses what its creator has not yet set up. Status 136.
#include "bug.h"

static volatile int shares;

static void *divide(void *unused)
{
    for (volatile int i = 0; i < 2000; i++)
        continue;
    return (char *)unused + 1000 / shares; // <-
}

int main(void)
{
    if (IS_MENDED)
        shares = 4;
    pthread_t thread = start(divide, 0);
    if (!IS_MENDED)
        shares = 4;
    join(thread);
}
