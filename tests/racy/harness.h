// What the generated programs share: types, lining threads up, and judging a round's outcome.
// Nothing here synchronises two roles while they run, so it cannot hide a race or a missing fence.
#ifndef RACY_HARNESS_H
#define RACY_HARNESS_H

#define _GNU_SOURCE

#include "harness_limits.h"

#include <bulk/task.h>

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <threads.h>

#ifndef ROUNDS
#define ROUNDS 16
#endif

// With no loop, the compiler can prove more of the threads, and so has more to get wrong.
#if ROUNDS == 1
#define EACH_ROUND
#else
#define EACH_ROUND for (int round = 0; round < ROUNDS; round++)
#endif

#define APART    _Alignas(32) // on a cache line of its own
#define NOINLINE __attribute__((noinline)) static

static int zero; // the compiler cannot know that it is
static unsigned rounds_played;
static volatile unsigned sink;
static const struct timespec far_future = {.tv_sec = INT32_MAX};

// ---- The types of cells, and of what carries an address

struct byte_field {
    unsigned below : 8, value : 7, above : 17;
};

struct odd_field {
    unsigned short below : 5, value : 7, above : 4;
};

union views {
    uint32_t word;
    uint16_t halves[2];
    uint8_t bytes[4];
};

typedef char *mark;
static _Alignas(256) char marks[256];

#define BOTH_WORDS UINT64_C(0x100000001)
#define TORN       100

static inline int from_both_words(uint64_t wide)
{
    return (uint32_t)wide == wide >> 32 ? (int)wide : TORN;
}

struct link {
    struct link *next;
    void *pointer;
};

struct parcel {
    int filling[40];
    void *pointer;
};

// Links that end a list come first.
static inline int compare_links(const void *a, const void *b)
{
    return !((const struct link *)b)->next - !((const struct link *)a)->next;
}

// What threads and tasks reach through their argument.
struct env {
    struct env_member {
        struct env *env;
        int id;
    } members[MAX_IDS];
    void *slots[ENV_SLOTS];
};

static inline struct env *new_env(struct env *env)
{
    for (int id = 0; id < MAX_IDS; id++)
        env->members[id] = (struct env_member){env, id};
    return env;
}

NOINLINE void *allocate(size_t size)
{
    return malloc(size);
}

static inline void init_mutex(pthread_mutex_t *mutex, int type)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, type);
    pthread_mutex_init(mutex, &attributes);
}

// ---- Roles and their timing

struct frame {
    struct env *env;
    unsigned noise; // decides the role's delays
    int r[REGISTERS];
};

static inline unsigned noise_for(unsigned scene, unsigned role)
{
    unsigned x = ((rounds_played * 64 + scene) * MAX_ROLES + role + 1) * 0x9e3779b1U;
    return (x ^ x >> 15) * 0x85ebca6bU;
}

// It only computes, so that the compiler may move accesses across it, and put it in a region.
static inline unsigned pause_a_while(unsigned noise)
{
    for (unsigned steps = noise >> 26; steps > 0; steps--)
        noise = noise * 5 + 1;
    return noise * 0x9e3779b1U + 1;
}

enum {
    MEETING_POLLS = 300,  // after which a role starts without the others
    MEETING_CYCLES = 300, // in which all learn that the last has come
};

static inline unsigned now(void)
{
    return (unsigned)__builtin_readcyclecounter();
}

static inline void clear_meeting(volatile unsigned *arrivals)
{
    for (int role = 0; role < MAX_ROLES; role++)
        arrivals[role] = 0;
}

// The roles start a fixed time after the last has come, each with a skew of its own.
NOINLINE void line_up(volatile unsigned *arrivals, int role, int count, unsigned noise)
{
    unsigned last = arrivals[role] = now() | 1;
    for (int other = 0, polls = 0; other < count && polls < MEETING_POLLS; polls++) {
        unsigned arrival = arrivals[other];
        other += arrival != 0;
        if (arrival > last)
            last = arrival;
    }
    unsigned start = last + MEETING_CYCLES + (noise >> 8 & ((16U << (noise & 3)) - 1));
    while (start - now() < 2 * MEETING_CYCLES) {
    }
}

// Stores that miss, to a part of the stack that is seldom used. On the relaxed machine the role's
// first stores then wait behind them, long enough for a missing fence to show.
NOINLINE void fill_write_buffer(unsigned noise)
{
    volatile char lines[128][32];
    for (unsigned i = 0; i < (noise >> 4 & 1 ? 6 : 3); i++)
        lines[((noise >> 16) + i) % 128][0] = 0;
}

// The fence is for the meeting's own races. Without it the compiler would add one further on, after
// the write buffer has been filled.
#define START_TOGETHER(arrivals, count)                                                            \
    (line_up(arrivals, role, count, f->noise), __atomic_thread_fence(__ATOMIC_SEQ_CST),            \
     fill_write_buffer(f->noise))

// ---- Signals

static _Thread_local struct {
    void (*run)(struct frame *);
    struct frame *frame;
} raised;

static inline void on_raise(int number)
{
    (void)number;
    raised.run(raised.frame);
}

static inline void install_raise_handler(void)
{
    struct sigaction action = {.sa_flags = SA_NODEFER};
    action.sa_handler = on_raise;
    sigaction(SIGUSR2, &action, NULL);
}

static inline void run_in_handler(void (*run)(struct frame *), struct frame *frame)
{
    raised.run = run;
    raised.frame = frame;
    raise(SIGUSR2);
}

struct interruption {
    pthread_t host;
    bool is_invited, is_sent, is_handled;
};

static inline void invite_signal(volatile struct interruption *interruption)
{
    interruption->host = pthread_self();
    interruption->is_invited = true;
}

static inline void send_signal(volatile struct interruption *interruption)
{
    while (!interruption->is_invited) {
    }
    pthread_kill(interruption->host, SIGUSR1);
    interruption->is_sent = true;
}

static inline void await_signal(volatile struct interruption *interruption)
{
    while (!interruption->is_sent || !interruption->is_handled) {
    }
}

// ---- Outcomes

// The registers of each role, then the cells. The noise is kept so that the pauses are.
struct outcome {
    uint8_t values[32];
    unsigned noise[MAX_ROLES];
};

#define LOG_REGISTERS(outcome, role)                                                               \
    ((outcome).values[(role) * REGISTERS] = f->r[0],                                               \
     (outcome).values[(role) * REGISTERS + 1] = f->r[1],                                           \
     (outcome).values[(role) * REGISTERS + 2] = f->r[2], (outcome).noise[role] = f->noise)
_Static_assert(REGISTERS == 3, "LOG_REGISTERS names each");

// Keeps the compiler from dropping the code that made the outcome.
NOINLINE void keep(const struct outcome *outcome)
{
    sink = outcome->values[zero] + outcome->noise[zero];
}

// `allowed` has `count` sorted outcomes, of `width` characters each.
NOINLINE void judge(int scene, const struct outcome *outcome, const char *allowed, int count,
                    int width)
{
    char seen[sizeof outcome->values];
    for (int i = 0; i < width; i++)
        seen[i] = outcome->values[i] <= MAX_VALUE ? VALUE_DIGITS[outcome->values[i]] : '?';
    keep(outcome);
    for (int low = 0, high = count; low < high;) {
        int middle = (low + high) / 2, order = memcmp(seen, allowed + middle * width, width);
        if (order == 0)
            return;
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    printf("scene %d: NOT SC: %.*s in round %u\n", scene, width, seen, rounds_played);
    exit(1);
}

#endif
