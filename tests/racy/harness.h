// What the generated racy programs share: lining threads up, logging rounds and judging the log.
// Nothing here races or synchronises, so it cannot hide a missing fence in a case.
#ifndef RACY_HARNESS_H
#define RACY_HARNESS_H

#include "case.h"

#include <bulk/task.h>

#include <pthread.h>
#include <stdlib.h>

#ifndef ROUNDS
#define ROUNDS 32
#endif

// In cycles. Threads leave a barrier less than a period apart, most of the time.
#define PERIOD 256U

#define APART        _Alignas(32)
#define EVERY_THREAD (-1)

struct pair {
    int a, b;
};

struct log {
    unsigned registers[MAX_THREADS][ROUNDS];
    unsigned char cells[CELLS][ROUNDS];
};

static inline unsigned scramble(unsigned round, unsigned salt)
{
    unsigned x = (round * 16 + salt + 1) * 0x9e3779b1U;
    return (x ^ x >> 15) * 0x85ebca6bU >> 16;
}

// Waits for the cycle counter's next period, and then a skew whose scale changes with the round.
static inline void line_up(int round, int thread)
{
    unsigned skew = scramble(round, thread) & ((16U << round % 4) - 1);
    unsigned start = ((unsigned)__builtin_readcyclecounter() | (PERIOD - 1)) + skew;
    while (start - (unsigned)__builtin_readcyclecounter() < 2 * PERIOD) {
    }
}

static inline unsigned pack(int r0, int r1, int r2, int r3)
{
    return (r0 & VALUE_MASK) | (r1 & VALUE_MASK) << VALUE_BITS |
           (r2 & VALUE_MASK) << 2 * VALUE_BITS | (r3 & VALUE_MASK) << 3 * VALUE_BITS;
}

// Logs a cell's final value and clears it, if it is this thread's turn.
#define COLLECT(log, index, cell, threads)                                                         \
    if (thread == EVERY_THREAD || thread == (int)(scramble(round, 0) >> (index) & 7) % (threads))  \
    (log).cells[index][round] = (cell), (cell) = 0

static inline uint64_t outcome_of(const struct log *log, int round)
{
    uint64_t outcome = 0;
    for (int thread = MAX_THREADS - 1; thread >= 0; thread--)
        outcome = outcome << REGISTERS * VALUE_BITS | log->registers[thread][round];
    for (int cell = CELLS - 1; cell >= 0; cell--)
        outcome = outcome << VALUE_BITS | (log->cells[cell][round] & VALUE_MASK);
    return outcome;
}

// Outcomes are printed in octal, a digit for each value, as the table of allowed ones is.
static inline bool judge(int number, const struct log *log, const uint64_t *allowed, int count)
{
    bool seen[MAX_OUTCOMES] = {false};
    int distinct = 0;
    for (int round = 0; round < ROUNDS; round++) {
        uint64_t outcome = outcome_of(log, round);
        int index = 0;
        for (int step = 256; step > 0; step /= 2)
            if (index + step < count && allowed[index + step] <= outcome)
                index += step;
        if (allowed[index] != outcome) {
            printf("case %d: NOT SC: 0%o%010o in round %d\n", number, (unsigned)(outcome >> 30),
                   (unsigned)outcome & 07777777777, round);
            return false;
        }
        distinct += !seen[index];
        seen[index] = true;
    }
    printf("case %d: %d of %d\n", number, distinct, count);
    return true;
}

#endif
