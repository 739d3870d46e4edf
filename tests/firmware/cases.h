// A test program is a list of cases. It runs the one that its argument names, or else all of them,
// and prints each one's name once it has passed.
#pragma once

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

#define CHECK(condition)   ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
#define OK(call)           CHECK((call) == 0)
#define FAILS(call, error) CHECK((errno = 0, (call) == -1) && errno == (error))

_Noreturn static inline void fail(const char *file, int line, const char *condition)
{
    printf("%s:%d: check failed: %s\n", file, line, condition);
    exit(1);
}

struct test_case {
    const char *name;
    void (*run)(void);
};

// clang-format off
#define CASE(function) {#function, function}
// clang-format on

#define MAIN(...)                                                                                  \
    int main(int argc, char **argv)                                                                \
    {                                                                                              \
        static const struct test_case cases[] = {__VA_ARGS__};                                     \
        for (size_t i = 0; i < COUNT(cases); i++) {                                                \
            if (argc == 1 || !strcmp(argv[1], cases[i].name)) {                                    \
                cases[i].run();                                                                    \
                puts(cases[i].name);                                                               \
            }                                                                                      \
        }                                                                                          \
    }

static inline pthread_t start(void *(*function)(void *), void *argument)
{
    pthread_t thread;
    OK(pthread_create(&thread, NULL, function, argument));
    return thread;
}

static inline void *finish(pthread_t thread)
{
    void *result;
    OK(pthread_join(thread, &result));
    return result;
}

// Runs `count` threads, each with its number, to their end.
static inline void together(unsigned count, void *(*function)(void *))
{
    pthread_t threads[count];
    for (uintptr_t i = 0; i < count; i++)
        threads[i] = start(function, (void *)i);
    for (unsigned i = 0; i < count; i++)
        finish(threads[i]);
}

static inline struct timespec from_now(long microseconds)
{
    struct timespec time;
    OK(clock_gettime(CLOCK_REALTIME, &time));
    time.tv_nsec += microseconds * 1000;
    time.tv_sec += time.tv_nsec / 1000000000;
    time.tv_nsec %= 1000000000;
    return time;
}

static inline bool has_passed(struct timespec time)
{
    struct timespec now = from_now(0);
    return now.tv_sec != time.tv_sec ? now.tv_sec > time.tv_sec : now.tv_nsec >= time.tv_nsec;
}
