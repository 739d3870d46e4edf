// Locals that other threads reach: fixed and variable in size, in recursion and across longjmp.
#include "team.h"

#include <setjmp.h>

static jmp_buf target;

static void *increment(void *cell)
{
    ++*(int *)cell;
    return NULL;
}

static OPAQUE void lend(int *cell)
{
    pthread_t thread;
    pthread_create(&thread, NULL, increment, cell);
    pthread_join(thread, NULL);
}

static OPAQUE int nest(int depth)
{
    _Alignas(64) int own = depth;
    int below = depth ? nest(depth - 1) : 0;
    assert((uintptr_t)&own % 64 == 0);
    lend(&own);
    return below + own;
}

static OPAQUE uintptr_t use_array(int length, int jumps)
{
    int cells[length];
    cells[length - 1] = 41;
    lend(&cells[length - 1]);
    assert(cells[length - 1] == 42);
    if (jumps)
        longjmp(target, 1);
    return (uintptr_t)cells;
}

int main(int argc, char **argv)
{
    (void)argv;
    assert(nest(3) == 1 + 2 + 3 + 4);
    uintptr_t first = use_array(argc + 100, 0);
    if (!setjmp(target))
        use_array(argc + 500, 1);
    assert(use_array(argc + 100, 0) == first);
    return 0;
}
