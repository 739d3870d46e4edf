// rand(), random() and the drand48() family. The process has one generator of each kind, where
// picolibc has one for each thread, and they give the numbers that glibc's do. So a program that
// makes its input with them gives the results that it gives on Linux.
#include "libc/libc.h"

#include <stdlib.h>
#include <string.h>

// random() is an additive generator, x[i] = x[i - degree] + x[i - separation]. Its state is a word
// that keeps the shape and the place, and then `degree` words. Degree 0 is a linear congruence.
static const struct shape {
    uint16_t least_bytes;
    uint8_t degree, separation;
} shapes[] = {{8, 0, 0}, {32, 7, 3}, {64, 15, 1}, {128, 31, 3}, {256, 63, 1}};

enum {
    SHAPES = sizeof shapes / sizeof *shapes,
    DEFAULT_SHAPE = 3,
    WARM_UP_ROUNDS = 10,
    CONGRUENCE_FACTOR = 1103515245,
    CONGRUENCE_TERM = 12345,
    SEEDING_FACTOR = 16807, // Park and Miller's, modulo 2^31 - 1
};

static uint32_t default_state[1 + 31] = {DEFAULT_SHAPE}, *state = default_state;
static bool is_default_seeded;
static atomic_uint lock;

static uint32_t advance(void)
{
    const struct shape *shape = &shapes[state[0] % SHAPES];
    uint32_t *words = state + 1, rear = state[0] / SHAPES;
    if (!shape->degree)
        return words[0] = (words[0] * CONGRUENCE_FACTOR + CONGRUENCE_TERM) & RAND_MAX;
    state[0] += rear + 1 == shape->degree ? -rear * SHAPES : SHAPES;
    uint32_t front = rear + shape->separation;
    return (words[front < shape->degree ? front : front - shape->degree] += words[rear]) >> 1;
}

static void sow(unsigned seed)
{
    const struct shape *shape = &shapes[state[0] %= SHAPES];
    int32_t word = seed ? (int32_t)seed : 1;
    state[1] = (uint32_t)word;
    for (unsigned i = 1; i < shape->degree; i++) {
        // Schrage's method, which stays within a word.
        word = SEEDING_FACTOR * (word % (INT32_MAX / SEEDING_FACTOR)) -
               (INT32_MAX % SEEDING_FACTOR) * (word / (INT32_MAX / SEEDING_FACTOR));
        state[1 + i] = (uint32_t)(word += word < 0 ? INT32_MAX : 0);
    }
    for (unsigned i = 0; i < WARM_UP_ROUNDS * shape->degree; i++)
        advance();
    is_default_seeded |= state == default_state;
}

int rand(void)
{
    bulk_lock(&lock);
    if (!is_default_seeded && state == default_state)
        sow(1);
    int number = (int)advance();
    bulk_unlock(&lock);
    return number;
}

void srand(unsigned seed)
{
    bulk_lock(&lock);
    sow(seed);
    bulk_unlock(&lock);
}

long random(void)
{
    return rand();
}

void srandom(unsigned seed)
{
    srand(seed);
}

char *setstate(char *other)
{
    bulk_lock(&lock);
    char *previous = (char *)state;
    state = (uint32_t *)other;
    bulk_unlock(&lock);
    return previous;
}

char *initstate(unsigned seed, char *other, size_t size)
{
    uint32_t shape = SHAPES;
    while (shape && size < shapes[shape - 1].least_bytes)
        shape--;
    if (!shape) {
        errno = EINVAL;
        return NULL;
    }
    *(uint32_t *)other = shape - 1;
    char *previous = setstate(other);
    srand(seed);
    return previous;
}

// Three steps of the congruence give 11, 10 and 10 bits.
int rand_r(unsigned *seed)
{
    unsigned number = 0;
    for (int step = 0; step < 3; step++) {
        *seed = *seed * CONGRUENCE_FACTOR + CONGRUENCE_TERM;
        number = number << 10 ^ (*seed >> 16) % (step ? 1024 : 2048);
    }
    return (int)number;
}

// POSIX gives the drand48() family's formula and its constants.
#define FACTOR_48   0x5DEECE66DULL
#define TERM_48     0xB
#define SEED_LOW_48 0x330E
#define MASK_48     ((1ULL << 48) - 1)

static unsigned short state_48[3];
static uint64_t factor_48 = FACTOR_48;
static unsigned short term_48 = TERM_48;

static uint64_t join_48(const unsigned short parts[3])
{
    return parts[0] | (uint64_t)parts[1] << 16 | (uint64_t)parts[2] << 32;
}

static uint64_t advance_48(unsigned short parts[3])
{
    if (parts == state_48)
        bulk_lock(&lock);
    uint64_t number = (join_48(parts) * factor_48 + term_48) & MASK_48;
    for (int i = 0; i < 3; i++)
        parts[i] = (unsigned short)(number >> 16 * i);
    if (parts == state_48)
        bulk_unlock(&lock);
    return number;
}

double erand48(unsigned short parts[3])
{
    return (double)advance_48(parts) * 0x1p-48;
}

long nrand48(unsigned short parts[3])
{
    return (long)(advance_48(parts) >> 17);
}

long jrand48(unsigned short parts[3])
{
    return (long)(advance_48(parts) >> 16);
}

double drand48(void)
{
    return erand48(state_48);
}

long lrand48(void)
{
    return nrand48(state_48);
}

long mrand48(void)
{
    return jrand48(state_48);
}

static unsigned short *restart_48(const unsigned short seed[3], uint64_t factor,
                                  unsigned short term)
{
    static unsigned short previous[3];
    unsigned short next[3] = {seed[0], seed[1], seed[2]}; // `seed` may be `previous`
    bulk_lock(&lock);
    memcpy(previous, state_48, sizeof previous);
    memcpy(state_48, next, sizeof next);
    factor_48 = factor;
    term_48 = term;
    bulk_unlock(&lock);
    return previous;
}

unsigned short *seed48(unsigned short seed[3])
{
    return restart_48(seed, FACTOR_48, TERM_48);
}

void srand48(long seed)
{
    seed48((unsigned short[]){SEED_LOW_48, (unsigned short)seed, (unsigned short)(seed >> 16)});
}

void lcong48(unsigned short parameters[7])
{
    restart_48(parameters, join_48(parameters + 3), parameters[6]);
}
