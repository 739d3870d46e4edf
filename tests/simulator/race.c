// Two threads race on one counter, and each writes its own word of one cache line.
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    ROUNDS = 300
};

_Alignas(32) volatile int counter, started, neighbours[8];
_Alignas(32) volatile unsigned order;

__attribute__((noinline)) static void count(int self)
{
    counter++; // truly shared
    order = order * 31 + self;
}

static void *work(void *argument)
{
    int self = argument != NULL;
    __sync_fetch_and_add(&started, 1);
    while (started < 2)
        continue;
    for (int i = 0; i < ROUNDS; i++)
        neighbours[self]++; // falsely shared
    for (int i = 0; i < ROUNDS; i++)
        count(self);
    return NULL;
}

// Prints its argument, a line of its input and a line of the file `note`, then the race's result.
int main(int argc, char **argv)
{
    char line[64];
    if (argc > 1) {
        FILE *note = fopen("note", "r");
        printf("%s %s", argv[1], fgets(line, sizeof line, stdin));
        fputs(note ? fgets(line, sizeof line, note) : "no note\n", stderr);
    }
    pthread_t other;
    pthread_create(&other, NULL, work, &other);
    work(NULL);
    pthread_join(other, NULL);
    printf("%d %x\n", counter, order);
    return 7;
}
