// A sequence lock whose reader accepts an odd count, which takes a preemption of the writer.
// Status 134.
#include "bug.h"

static atomic_int sequence, low, high;

static void *write_pairs(void *unused)
{
    for (int i = 1; i <= 30; i++) {
        sequence++;
        low = i;
        high = i; // <-
        sequence++;
    }
    return unused;
}

static void *read_pair(void *unused)
{
    int before, first, second;
    do {
        before = sequence;
        first = low;
        second = high;
    } while (before != sequence || (IS_MENDED && before % 2));
    assert(first == second);
    return unused;
}

int main(void)
{
    run_pair(write_pairs, read_pair);
}
