// What the test programs share. Each exits with 0 only if its own checks hold.
#ifndef TEAM_H
#define TEAM_H

#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define THREADS 4
#define APART   _Alignas(32)
#define OPAQUE  __attribute__((noinline))

// Gives the threads the numbers 0 to count - 1.
static inline void run_team(unsigned count, void *(*worker)(void *))
{
    pthread_t team[4 * THREADS];
    for (uintptr_t i = 0; i < count; i++)
        assert(!pthread_create(&team[i], NULL, worker, (void *)i));
    for (unsigned i = 0; i < count; i++)
        assert(!pthread_join(team[i], NULL));
}

static inline unsigned random_below(unsigned *state, unsigned limit)
{
    *state = *state * 1664525 + 1013904223;
    return (*state >> 16) % limit;
}

#endif
