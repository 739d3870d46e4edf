// Spin loops: Peterson's lock with its two stores swapped, which takes three preemptions.
// Status 134.
#include "bug.h"

static atomic_int wants[2], turn, inside;

static void *enter(void *argument)
{
    int self = (intptr_t)argument, other = 1 - self;
    if (!IS_MENDED)
        turn = other;
    wants[self] = 1; // <-
    if (IS_MENDED)
        turn = other;
    while (wants[other] && turn == other)
        continue;
    assert(++inside == 1);
    inside--;
    wants[self] = 0;
    return NULL;
}

int main(void)
{
    run_threads(enter, 2);
}
