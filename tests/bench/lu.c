// lu [ORDER]: factors a diagonally dominant matrix in fixed point. Panels of rows are dealt out to
// the threads in turn, and the owner of the next panel factors it ahead of the barrier.
#include "bench.h"

enum {
    PANEL = 4,
    DIAGONAL = 1 << 30
};

static unsigned threads, order;
static int32_t *matrix; // U on and above the diagonal; below it L, in units of 2^-32
static int32_t *reciprocals, *a_sums, *u_sums;
static pthread_barrier_t barrier;

static int32_t scale(int32_t fraction, int32_t value)
{
    return (int64_t)fraction * value >> 32;
}

static void eliminate(unsigned index, unsigned first_pivot, unsigned end_pivot)
{
    unsigned n = order;
    int32_t *row = matrix + index * n;
    for (unsigned k = first_pivot; k < end_pivot; k++) {
        const int32_t *pivot = matrix + k * n;
        int32_t factor = row[k] = (int64_t)row[k] * reciprocals[k] >> 28;
        for (unsigned j = k + 1; j < n; j++)
            row[j] -= scale(factor, pivot[j]);
    }
}

static void factor_panel(unsigned first)
{
    for (unsigned i = first; i < first + PANEL && i < order; i++) {
        eliminate(i, first, i);
        reciprocals[i] = (1LL << 60) / matrix[i * order + i];
    }
}

static int32_t sum(const int32_t *values, unsigned count)
{
    int32_t total = 0;
    while (count--)
        total += *values++;
    return total;
}

static bool owns(unsigned self, unsigned row)
{
    return row / PANEL % threads == self;
}

static void *worker(void *argument)
{
    unsigned self = (uintptr_t)argument, n = order, spread = DIAGONAL / n;
    for (unsigned i = 0; i < n; i++) {
        if (!owns(self, i))
            continue;
        int32_t *row = matrix + i * n;
        uint32_t random = mix(i);
        for (unsigned j = 0; j < n; j++)
            row[j] = (int32_t)below(next_random(&random), spread) - (int32_t)spread / 2;
        row[i] = DIAGONAL;
        a_sums[i] = sum(row, n);
    }
    if (self == 0)
        factor_panel(0);

    for (unsigned k = 0; k + PANEL < n; k += PANEL) {
        pthread_barrier_wait(&barrier);
        for (unsigned panel = self * PANEL; panel < n; panel += threads * PANEL) {
            if (panel <= k)
                continue;
            for (unsigned i = panel; i < panel + PANEL && i < n; i++)
                eliminate(i, k, k + PANEL);
            if (panel == k + PANEL)
                factor_panel(panel);
        }
    }

    // With x all ones, L (U x) is A x, but for one rounding in each product.
    for (unsigned i = 0; i < n; i++)
        if (owns(self, i))
            u_sums[i] = sum(matrix + i * n + i, n - i);
    pthread_barrier_wait(&barrier);
    for (unsigned i = 0; i < n; i++) {
        if (!owns(self, i))
            continue;
        int32_t product = u_sums[i];
        for (unsigned k = 0; k < i; k++)
            product += scale(matrix[i * n + k], u_sums[k]);
        CHECK((unsigned)abs(product - a_sums[i]) <= i * (n + 2));
    }
    return NULL;
}

int main(int argc, char **argv)
{
    order = size_argument(argc, argv, 1, 96, 8, 2048);
    threads = processors();
    matrix = ALLOCATE(int32_t, order *order);
    reciprocals = ALLOCATE(int32_t, order);
    a_sums = ALLOCATE(int32_t, order);
    u_sums = ALLOCATE(int32_t, order);
    pthread_barrier_init(&barrier, NULL, threads);
    run_team(threads, worker);
    printf("lu: order %u, last pivot %d\n", order, (int)matrix[order * order - 1]);
    return 0;
}
