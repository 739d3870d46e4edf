// A ring with one producer and one consumer, who spin on each other's plain index.
//
// With --sc=off the compiler loads each index once, before its loop, and the program never ends.
#include <pthread.h>
#include <stdio.h>

enum {
    SLOTS = 64,
    ITEMS = 1000
};

static unsigned ring[SLOTS], head, tail;

static void *produce(void *unused)
{
    for (unsigned item = 1; item <= ITEMS; item++) {
        while (head - tail == SLOTS)
            continue;
        ring[head % SLOTS] = item;
        head++;
    }
    return unused;
}

int main(void)
{
    pthread_t producer;
    pthread_create(&producer, NULL, produce, NULL);
    unsigned misplaced = 0;
    for (unsigned item = 1; item <= ITEMS; item++) {
        while (head == tail)
            continue;
        misplaced += ring[tail % SLOTS] != item;
        tail++;
    }
    pthread_join(producer, NULL);
    printf("%d items, %u out of order\n", ITEMS, misplaced);
    return misplaced != 0;
}
