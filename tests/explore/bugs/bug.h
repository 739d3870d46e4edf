// Each program in this folder has one concurrency bug, and none when compiled with -DMENDED. Its
// first comment names the bug, and gives the exit status. `// <-` marks a line that the story of
// the failure has to mention.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#ifdef MENDED
#define IS_MENDED 1
#else
#define IS_MENDED 0
#endif

static inline pthread_t start(void *(*function)(void *), intptr_t argument)
{
    pthread_t thread;
    if (pthread_create(&thread, NULL, function, (void *)argument) != 0)
        exit(2);
    return thread;
}

static inline void join(pthread_t thread)
{
    pthread_join(thread, NULL);
}

// Runs `count` threads, whose arguments count from 0, and waits for them.
static inline void run_threads(void *(*function)(void *), int count)
{
    pthread_t threads[64];
    for (int i = 0; i < count; i++)
        threads[i] = start(function, i);
    for (int i = 0; i < count; i++)
        join(threads[i]);
}

static inline void run_pair(void *(*first)(void *), void *(*second)(void *))
{
    pthread_t one = start(first, 0), other = start(second, 1);
    join(one);
    join(other);
}
