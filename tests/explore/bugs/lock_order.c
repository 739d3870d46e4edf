// Lock cycle: two transfers lock their accounts in opposite orders. Status 124.
#include "bug.h"

static struct account {
    int balance;
    pthread_mutex_t lock;
} accounts[2] = {{10, PTHREAD_MUTEX_INITIALIZER}, {10, PTHREAD_MUTEX_INITIALIZER}};

static void *transfer(void *argument)
{
    int from = (intptr_t)argument, to = 1 - from;
    pthread_mutex_lock(&accounts[IS_MENDED ? 0 : from].lock);
    pthread_mutex_lock(&accounts[IS_MENDED ? 1 : to].lock); // <-
    accounts[from].balance--;
    accounts[to].balance++;
    pthread_mutex_unlock(&accounts[to].lock);
    pthread_mutex_unlock(&accounts[from].lock);
    return NULL;
}

int main(void)
{
    run_threads(transfer, 2);
}
