// Two clerks sell the same seats. Each looks before it sells, but the other may come in between.
#include <pthread.h>
#include <stdio.h>

static volatile int seats = 300;

static void *sell(void *unused)
{
    while (seats > 0)
        __sync_fetch_and_sub(&seats, 1);
    return unused;
}

int main(void)
{
    pthread_t other;
    pthread_create(&other, NULL, sell, NULL);
    sell(NULL);
    pthread_join(other, NULL);
    printf("%d seats left\n", seats);
    return seats != 0;
}
