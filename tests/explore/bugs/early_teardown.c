// Use after free: the queue is freed once it is empty, while a worker still has to unlock it.
// Status 134.
#include "bug.h"

#include <sched.h>

static struct queue {
    pthread_mutex_t lock;
    atomic_int jobs;
} *queue;

static void *work(void *unused)
{
    pthread_mutex_lock(&queue->lock);
    queue->jobs--;
    pthread_mutex_unlock(&queue->lock); // <-
    return unused;
}

int main(void)
{
    queue = malloc(sizeof *queue);
    *queue = (struct queue){PTHREAD_MUTEX_INITIALIZER, 3};
    pthread_t workers[] = {start(work, 0), start(work, 0), start(work, 0)};
    while (queue->jobs)
        sched_yield();
    if (!IS_MENDED)
        free(queue);
    for (int i = 0; i < 3; i++)
        join(workers[i]);
}
