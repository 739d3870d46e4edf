// sor [SIDE [SWEEPS]]: red-black successive over-relaxation on a square grid, in fixed point. Each
// thread has a band of rows, and reads the edges of its neighbours' bands.
#include "bench.h"

static unsigned threads, side, sweeps;
static int32_t *grid;
static pthread_barrier_t barrier;

static int32_t initial(unsigned row, unsigned column)
{
    return (row * 0x9e3779b1 + column * column * 0x85ebca6b) >> 12;
}

// Relaxes the inner cells of a row, starting at 1 + parity, with a factor of 1.25.
static void relax(int32_t *row, unsigned width, unsigned parity)
{
    for (int32_t *cell = row + 1 + parity; cell < row + width - 1; cell += 2) {
        int32_t around = cell[-1] + cell[1] + *(cell - width) + cell[width];
        *cell = (5 * around - 4 * *cell) >> 4;
    }
}

// A cell depends on no cell further away than the number of half sweeps. So one thread can find
// its value again, from a window around it.
static int32_t recompute(unsigned row, unsigned column)
{
    unsigned reach = 2 * sweeps;
    unsigned top = row > reach ? row - reach : 0, left = column > reach ? column - reach : 0;
    unsigned height = (row + reach < side ? row + reach + 1 : side) - top;
    unsigned width = (column + reach < side ? column + reach + 1 : side) - left;
    int32_t *window = ALLOCATE(int32_t, height *width);
    for (unsigned i = 0; i < height; i++)
        for (unsigned j = 0; j < width; j++)
            window[i * width + j] = initial(top + i, left + j);
    for (unsigned half = 0; half < reach; half++)
        for (unsigned i = 1; i + 1 < height; i++)
            relax(window + i * width, width, (half + top + i + left) % 2);
    int32_t value = window[(row - top) * width + column - left];
    free(window);
    return value;
}

static void *worker(void *argument)
{
    unsigned self = (uintptr_t)argument, n = side;
    unsigned first = share(n, self, threads), end = share(n, self + 1, threads);
    int32_t *cells = grid;
    for (unsigned i = first; i < end; i++)
        for (unsigned j = 0; j < n; j++)
            cells[i * n + j] = initial(i, j);
    for (unsigned half = 0; half < 2 * sweeps; half++) {
        pthread_barrier_wait(&barrier);
        for (unsigned i = first ? first : 1; i < end && i + 1 < n; i++)
            relax(cells + i * n, n, (half + i) % 2);
    }
    pthread_barrier_wait(&barrier);

    unsigned row = first ? first : 1, column = 1 + below(mix(self), n - 2);
    CHECK(cells[row * n + column] == recompute(row, column));
    return NULL;
}

int main(int argc, char **argv)
{
    side = size_argument(argc, argv, 1, 160, 3, 2048);
    sweeps = size_argument(argc, argv, 2, 4, 1, 1024);
    threads = processors();
    grid = ALLOCATE(int32_t, side *side);
    pthread_barrier_init(&barrier, NULL, threads);
    run_team(threads, worker);
    printf("sor: side %u, centre %d\n", side, (int)grid[side / 2 * side + side / 2]);
    return 0;
}
