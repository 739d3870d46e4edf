// A work-stealing deque gives its last task to the owner and to a thief. Status 1.
#include "bug.h"

enum {
    TASKS = 6
};

static atomic_int head, tail, runs[TASKS];

static bool pop(void)
{
    int own = --tail, first = head; // <-
    bool is_won = first <= own;
    if (first == own)
        is_won = atomic_compare_exchange_strong(&head, &(int){own}, own + 1) || !IS_MENDED;
    if (first >= own)
        tail = own + 1;
    if (is_won)
        runs[own]++;
    return first < own;
}

static void *steal(void *unused)
{
    for (int attempt = 0; attempt < 2; attempt++) {
        int first = head;
        if (first < tail && atomic_compare_exchange_strong(&head, &first, first + 1))
            runs[first]++;
    }
    return unused;
}

int main(void)
{
    tail = TASKS;
    pthread_t thieves[] = {start(steal, 0), start(steal, 0)};
    while (pop())
        continue;
    join(thieves[0]);
    join(thieves[1]);
    for (int i = 0; i < TASKS; i++)
        if (runs[i] != 1)
            return 1;
}
