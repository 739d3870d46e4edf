// tsp [CITIES]: the shortest tour, by the dynamic programme of Held and Karp. Threads take blocks
// of subsets from a locked counter, one size of subset at a time. The cities lie on the edge of a
// square, with Manhattan distances, so the answer is known: the perimeter.
#include "bench.h"

enum {
    MAX_CITIES = 20,
    SIDE = 1000,
    BLOCK = 16
};

static unsigned threads, stops; // the cities but the last, where the tour starts
static uint16_t distances[MAX_CITIES][MAX_CITIES];
static uint16_t *shortest; // by subset and last stop: the shortest path through the subset
static unsigned binomials[MAX_CITIES][MAX_CITIES];
static pthread_barrier_t barrier;
static struct {
    OWN_LINE pthread_mutex_t lock;
    unsigned taken[MAX_CITIES]; // by size
} work = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void solve(uint32_t subset)
{
    unsigned members[MAX_CITIES], size = 0, n = stops;
    uint16_t *table = shortest;
    for (unsigned city = 0; city < n; city++)
        if (subset >> city & 1)
            members[size++] = city;
    for (unsigned i = 0; i < size; i++) {
        unsigned last = members[i], best = size == 1 ? distances[n][last] : UINT16_MAX;
        const uint16_t *before = table + (subset ^ 1U << last) * n;
        for (unsigned j = 0; j < size; j++) {
            if (j == i)
                continue;
            unsigned length = before[members[j]] + distances[last][members[j]];
            best = length < best ? length : best;
        }
        table[subset * n + last] = best;
    }
}

// Subsets of one size are numbered in increasing order.
static uint32_t subset_numbered(unsigned rank, unsigned size)
{
    uint32_t subset = 0;
    for (unsigned city = stops; size && city--;) {
        if (binomials[city][size] <= rank) {
            rank -= binomials[city][size--];
            subset |= 1U << city;
        }
    }
    return subset;
}

static uint32_t next_subset(uint32_t subset)
{
    uint32_t lowest = subset & -subset, carried = subset + lowest;
    return carried | (subset ^ carried) / 4 / lowest;
}

static unsigned take_block(unsigned size)
{
    pthread_mutex_lock(&work.lock);
    unsigned rank = work.taken[size];
    work.taken[size] += BLOCK;
    pthread_mutex_unlock(&work.lock);
    return rank;
}

static void *worker(void *unused)
{
    for (unsigned size = 1; size <= stops; size++) {
        for (unsigned rank, count = binomials[stops][size]; (rank = take_block(size)) < count;) {
            uint32_t subset = subset_numbered(rank, size);
            for (unsigned i = rank; i < rank + BLOCK && i < count; i++) {
                solve(subset);
                subset = next_subset(subset);
            }
        }
        pthread_barrier_wait(&barrier);
    }
    return unused;
}

// The first four cities are on different sides, so the tour must reach all of them.
static void place_cities(unsigned cities)
{
    int x[MAX_CITIES], y[MAX_CITIES];
    for (unsigned i = 0; i < cities; i++) {
        int along = below(mix(i), SIDE), across = i / 2 % 2 * SIDE;
        x[i] = i % 2 ? along : across;
        y[i] = i % 2 ? across : along;
        for (unsigned j = 0; j < i; j++)
            distances[i][j] = distances[j][i] = abs(x[i] - x[j]) + abs(y[i] - y[j]);
    }
}

int main(int argc, char **argv)
{
    unsigned cities = size_argument(argc, argv, 1, 13, 4, MAX_CITIES);
    threads = processors();
    stops = cities - 1;
    place_cities(cities);
    for (unsigned n = 0; n < cities; n++)
        for (unsigned k = 0; k <= n; k++)
            binomials[n][k] = k ? binomials[n - 1][k - 1] + binomials[n - 1][k] : 1;
    shortest = ALLOCATE(uint16_t, stops << stops);
    pthread_barrier_init(&barrier, NULL, threads);
    run_team(threads, worker);

    unsigned best = UINT16_MAX;
    for (unsigned last = 0; last < stops; last++) {
        unsigned length = shortest[((1U << stops) - 1) * stops + last] + distances[stops][last];
        best = length < best ? length : best;
    }
    CHECK(best == 4 * SIDE);
    printf("tsp: %u cities, tour of %u\n", cities, best);
    return 0;
}
