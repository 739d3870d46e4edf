// A loop that makes no thread leaves the barrier with fewer members than its count suggests.
#include "promise.h"

static pthread_barrier_t gate;
static int flag;

static void *worker(void *unused)
{
    pthread_barrier_wait(&gate);
    return NULL;
}

static void *helper(void *unused)
{
    while (!flag)
        ;
    pthread_barrier_wait(&gate);
    return NULL;
}

int main(int n, char **argv) // n is 1, so main passes the barrier alone
{
    pthread_t first, others[8];
    pthread_barrier_init(&gate, NULL, n);
    pthread_create(&first, NULL, helper, NULL);
    for (int i = 2; i < n; i++)
        pthread_create(&others[i], NULL, worker, NULL);
    pthread_barrier_wait(&gate);
    idle();
    flag = 1;
    pthread_join(first, NULL);
}
