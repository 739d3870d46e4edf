// Spin loops: each thread raises its flag and waits for the other to lower its own. Status 124.
#include "bug.h"

static atomic_int wants[2], turn;
static int entries;

static void *enter(void *argument)
{
    int self = (intptr_t)argument, other = 1 - self;
    wants[self] = 1;
    turn = other;
    while (wants[other] && (!IS_MENDED || turn == other)) // <-
        continue;
    entries++;
    wants[self] = 0;
    return NULL;
}

int main(void)
{
    run_threads(enter, 2);
    assert(entries == 2);
}
