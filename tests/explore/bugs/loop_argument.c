// Order: threads are given the address of the loop counter. Status 134.
#include "bug.h"

#include <semaphore.h>

static atomic_int visits[8];
static sem_t has_read;

static void *visit(void *counter)
{
    visits[*(int *)counter]++; // <-
    sem_post(&has_read);
    return NULL;
}

int main(void)
{
    pthread_t threads[6];
    sem_init(&has_read, 0, IS_MENDED ? 0 : 1);
    for (int i = 0; i < 6; i++) {
        threads[i] = start(visit, (intptr_t)&i);
        sem_wait(&has_read);
    }
    for (int i = 0; i < 6; i++)
        join(threads[i]);
    assert(!visits[6]);
}
