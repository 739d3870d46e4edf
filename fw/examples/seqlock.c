// A sequence lock on plain variables. The writer makes the sequence odd while it changes a record;
// a reader keeps a copy only if the sequence was even and unchanged around it.
//
// With --sc=off the compiler merges the reader's two loads of the sequence, and copies get torn.
#include <pthread.h>
#include <sched.h>
#include <stdio.h>

enum {
    READERS = 3,
    UPDATES = 200,
    FIELDS = 24
};

static unsigned sequence, record[FIELDS], torn[READERS];

static void *writer(void *unused)
{
    for (unsigned value = 1; value <= UPDATES; value++) {
        sequence++;
        for (int i = 0; i < FIELDS; i++)
            record[i] = value;
        sequence++;
        sched_yield();
    }
    return unused;
}

static void *reader(void *argument)
{
    unsigned *count = argument;
    for (unsigned seen = 0; seen < UPDATES; sched_yield()) {
        unsigned before = sequence, first = record[0], last = record[FIELDS - 1];
        if (before % 2 || sequence != before)
            continue;
        *count += first != last;
        seen = last;
    }
    return NULL;
}

int main(void)
{
    pthread_t threads[READERS];
    for (int i = 0; i < READERS; i++)
        pthread_create(&threads[i], NULL, reader, &torn[i]);
    writer(NULL);
    unsigned total = 0;
    for (int i = 0; i < READERS; i++) {
        pthread_join(threads[i], NULL);
        total += torn[i];
    }
    printf("%d updates, %u torn reads\n", UPDATES, total);
    return total != 0;
}
