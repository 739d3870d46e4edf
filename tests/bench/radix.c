// radix [KEYS]: sorts 24-bit keys a digit at a time, as SPLASH-2's radix does: local histograms, a
// prefix sum across the threads, then writes scattered over the whole array.
#include "bench.h"

enum {
    DIGIT_BITS = 8,
    DIGITS = 3,
    RADIX = 1 << DIGIT_BITS
};

static unsigned threads, count;
static uint32_t *arrays[2];
static OWN_LINE unsigned ranks[MAX_THREADS][RADIX], totals[RADIX];
static uint32_t differences[MAX_THREADS];
static pthread_barrier_t barrier;

static void sort_by_digit(unsigned self, uint32_t *to, const uint32_t *from, unsigned shift)
{
    unsigned team = threads, next[RADIX] = {0};
    unsigned first = share(count, self, team), end = share(count, self + 1, team);
    for (unsigned i = first; i < end; i++)
        next[from[i] >> shift & (RADIX - 1)]++;
    for (unsigned digit = 0; digit < RADIX; digit++)
        ranks[self][digit] = next[digit];
    pthread_barrier_wait(&barrier);

    for (unsigned digit = RADIX * self / team; digit < RADIX * (self + 1) / team; digit++) {
        unsigned before = 0;
        for (unsigned thread = 0; thread < team; thread++) {
            unsigned own = ranks[thread][digit];
            ranks[thread][digit] = before;
            before += own;
        }
        totals[digit] = before;
    }
    pthread_barrier_wait(&barrier);

    for (unsigned digit = 0, start = 0; digit < RADIX; start += totals[digit++])
        next[digit] = start + ranks[self][digit];
    for (unsigned i = first; i < end; i++) {
        uint32_t key = from[i];
        to[next[key >> shift & (RADIX - 1)]++] = key;
    }
    pthread_barrier_wait(&barrier);
}

static void *worker(void *argument)
{
    unsigned self = (uintptr_t)argument;
    unsigned first = share(count, self, threads), end = share(count, self + 1, threads);
    uint32_t *keys = arrays[0], squares = 0;
    for (unsigned i = first; i < end; i++) {
        uint32_t key = keys[i] = mix(i) >> (32 - DIGITS * DIGIT_BITS);
        squares += key * key;
    }
    for (unsigned digit = 0; digit < DIGITS; digit++)
        sort_by_digit(self, arrays[(digit + 1) % 2], arrays[digit % 2], digit * DIGIT_BITS);

    keys = arrays[DIGITS % 2];
    uint32_t previous = first ? keys[first - 1] : 0;
    for (unsigned i = first; i < end; i++) {
        uint32_t key = keys[i];
        CHECK(previous <= key);
        squares -= key * key;
        previous = key;
    }
    differences[self] = squares;
    return NULL;
}

int main(int argc, char **argv)
{
    count = size_argument(argc, argv, 1, 16384, 1, 1 << 22);
    threads = processors();
    arrays[0] = ALLOCATE(uint32_t, count);
    arrays[1] = ALLOCATE(uint32_t, count);
    pthread_barrier_init(&barrier, NULL, threads);
    run_team(threads, worker);
    uint32_t difference = 0;
    for (unsigned i = 0; i < threads; i++)
        difference += differences[i];
    CHECK(difference == 0);
    printf("radix: %u keys, median %u\n", count, (unsigned)arrays[DIGITS % 2][count / 2]);
    return 0;
}
