// A function that the library's table does not list may pass on a thread's result.
#define _GNU_SOURCE
#include "promise.h"

static int flag;

static void *finder(void *unused)
{
    return &flag;
}

static void *waiter(void *unused)
{
    while (!flag)
        ;
    return NULL;
}

int main(void)
{
    pthread_t first, second;
    void *result;
    pthread_create(&first, NULL, finder, NULL);
    pthread_create(&second, NULL, waiter, NULL);
    while (pthread_tryjoin_np(first, &result))
        ;
    idle();
    *(int *)result = 1;
    pthread_join(second, NULL);
}
