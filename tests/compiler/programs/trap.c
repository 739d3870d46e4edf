// Follows a null pointer in the middle of a blocked loop.
#include "team.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int cell, *pointers[40];

static void *faulty_worker(void *argument)
{
    for (int i = 0; i < 40; i++) {
        pthread_mutex_lock(&lock);
        *pointers[i] += 1;
        pthread_mutex_unlock(&lock);
    }
    return argument;
}

int main(void)
{
    for (int i = 0; i < 30; i++)
        pointers[i] = &cell;
    run_team(1, faulty_worker);
    return 0;
}
