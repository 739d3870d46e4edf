// What the benchmarks share: arguments, a team of threads, random numbers and the verdict.
//
// Each program is one file that any C compiler with pthreads builds. The total work does not
// depend on the number of threads, which is that of the processors.
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MAX_THREADS = 64,
    LINE_BYTES = 32
};

#define OWN_LINE _Alignas(LINE_BYTES)

// -DMONITOR_FENCES makes every mutex a monitor as the fence paper has them, with a full fence
// after the entry and another before the exit.
#ifdef MONITOR_FENCES
#define pthread_mutex_lock(lock) (pthread_mutex_lock(lock), __atomic_thread_fence(__ATOMIC_SEQ_CST))
#define pthread_mutex_unlock(lock)                                                                 \
    (__atomic_thread_fence(__ATOMIC_SEQ_CST), pthread_mutex_unlock(lock))
#endif

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))

_Noreturn static inline void fail(const char *file, int line, const char *condition)
{
    fprintf(stderr, "%s:%d: check failed: %s\n", file, line, condition);
    exit(1);
}

static inline unsigned size_argument(int argc, char **argv, int index, unsigned fallback,
                                     unsigned least, unsigned most)
{
    if (index >= argc)
        return fallback;
    char *end;
    unsigned long value = strtoul(argv[index], &end, 10);
    if (end == argv[index] || *end || value < least || value > most) {
        fprintf(stderr, "argument %d must be a number from %u to %u\n", index, least, most);
        exit(2);
    }
    return value;
}

static inline unsigned processors(void)
{
    long count = sysconf(_SC_NPROCESSORS_ONLN);
    return count < 1 ? 1 : count > MAX_THREADS ? MAX_THREADS : count;
}

// A macro, so that each use is an allocation site of its own, as a call to malloc would be.
#define ALLOCATE(type, count)                                                                      \
    ((type *)allocated(                                                                            \
        aligned_alloc(LINE_BYTES, ((count) * sizeof(type) / LINE_BYTES + 1) * LINE_BYTES)))

static inline void *allocated(void *memory)
{
    CHECK(memory);
    return memory;
}

// Runs `worker` with the numbers 0 to count - 1, the first on the calling thread.
static inline void run_team(unsigned count, void *(*worker)(void *))
{
    pthread_t team[MAX_THREADS];
    for (uintptr_t i = 1; i < count; i++)
        CHECK(!pthread_create(&team[i], NULL, worker, (void *)i));
    worker(NULL);
    for (unsigned i = 1; i < count; i++)
        CHECK(!pthread_join(team[i], NULL));
}

// Where part `index` begins when `total` is cut into `parts`.
static inline unsigned share(unsigned total, unsigned index, unsigned parts)
{
    return total / parts * index + total % parts * index / parts;
}

// The same random-looking number for the same key, whichever thread asks.
static inline uint32_t mix(uint32_t key)
{
    key = (key + 1) * 0x9e3779b1;
    key = (key ^ key >> 15) * 0x85ebca6b;
    return key ^ key >> 13;
}

static inline uint32_t next_random(uint32_t *state)
{
    return *state = *state * 1664525 + 1013904223;
}

static inline unsigned below(uint32_t random, unsigned limit)
{
    return (uint64_t)random * limit >> 32;
}
