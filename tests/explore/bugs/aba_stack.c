// ABA: a lock-free stack has the same top again, over another rest. Status 134.
#include "bug.h"

enum {
    NODES = 4,
    INDEX_MASK = 0xff,
    TAG = IS_MENDED ? INDEX_MASK + 1 : 0
};

// Node 0 ends the list.
static atomic_uint top = 1, next[NODES] = {0, 2, 3, 0}, users[NODES];

static unsigned pop(void)
{
    unsigned old = top, rest;
    do
        rest = next[old & INDEX_MASK];
    while (!atomic_compare_exchange_weak(&top, &old, (old & ~INDEX_MASK) + TAG + rest)); // <-
    unsigned node = old & INDEX_MASK;
    assert(node && ++users[node] == 1);
    return node;
}

static void push(unsigned node)
{
    users[node]--;
    unsigned old = top;
    do
        next[node] = old & INDEX_MASK;
    while (!atomic_compare_exchange_weak(&top, &old, (old & ~INDEX_MASK) + TAG + node));
}

static void *use_one(void *unused)
{
    push(pop());
    return unused;
}

static void *use_two(void *unused)
{
    unsigned first = pop(), second = pop();
    push(first);
    push(second);
    return unused;
}

int main(void)
{
    run_pair(use_one, use_two);
    for (int i = 1; i < NODES; i++)
        pop();
}
