// branchy [ROUNDS]: integer code that fits the caches and shares nothing. Each round sorts random
// keys by insertion, finds each by binary search, and takes greatest common divisors by shifts.
#include "../bench.h"

enum {
    KEYS = 48
};

static unsigned rounds;
static uint32_t sums[MAX_THREADS];

static void insert(uint32_t *keys, unsigned count, uint32_t key)
{
    for (; count && keys[count - 1] > key; count--)
        keys[count] = keys[count - 1];
    keys[count] = key;
}

static bool contains(const uint32_t *keys, uint32_t key)
{
    for (unsigned low = 0, high = KEYS; low < high;) {
        unsigned middle = (low + high) / 2;
        if (keys[middle] == key)
            return true;
        if (keys[middle] < key)
            low = middle + 1;
        else
            high = middle;
    }
    return false;
}

static uint32_t odd_divisor(uint32_t a, uint32_t b)
{
    while (a != b) {
        uint32_t difference = a > b ? a - b : b - a;
        a = a < b ? a : b;
        for (b = difference; b % 2 == 0;)
            b /= 2;
    }
    return a;
}

static void *worker(void *argument)
{
    uint32_t keys[KEYS], sum = 0;
    for (unsigned round = 0, end = rounds; round < end; round++) {
        uint32_t seed = mix(round * MAX_THREADS + (uintptr_t)argument), random = seed;
        for (unsigned i = 0; i < KEYS; i++)
            insert(keys, i, next_random(&random) >> 16 | 1);
        for (unsigned i = 0; i < KEYS; i++)
            CHECK(contains(keys, next_random(&seed) >> 16 | 1));
        for (unsigned i = 0; i < KEYS / 2; i++)
            sum += odd_divisor(keys[i], keys[KEYS - 1 - i]);
    }
    sums[(uintptr_t)argument] = sum;
    return NULL;
}

int main(int argc, char **argv)
{
    rounds = size_argument(argc, argv, 1, 40, 1, 1 << 24);
    run_team(processors(), worker);
    printf("branchy: %u rounds, sum %u\n", rounds, (unsigned)sums[0]);
    return 0;
}
