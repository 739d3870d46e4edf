// sor [SIDE [SWEEPS]]: ../sor.c with tasks, scheduled as in Figure 5 of Angerer and Gross. The two
// colours have an array each, so a phase writes one and reads the other.
#include "../bench.h"

#include <bulk/task.h>

static unsigned bands, side, sweeps, pitch;
static int32_t *reds, *blacks; // cell (i, j) is at [i * pitch + j / 2]; red if i + j is odd

static int32_t initial(unsigned row, unsigned column)
{
    return (row * 0x9e3779b1 + column * column * 0x85ebca6b) >> 12;
}

static int32_t relaxed(int32_t cell, int32_t around)
{
    return (5 * around - 4 * cell) >> 4;
}

static int32_t cell_at(unsigned row, unsigned column)
{
    return ((row + column) % 2 ? reds : blacks)[row * pitch + column / 2];
}

static void fill(void *argument, bulk_task *later)
{
    (void)later;
    unsigned band = (uintptr_t)argument, n = side, end = share(n, band + 1, bands);
    for (unsigned i = share(n, band, bands); i < end; i++) {
        int32_t *even = (i % 2 ? reds : blacks) + i * pitch,
                *odd = (i % 2 ? blacks : reds) + i * pitch;
        for (unsigned j = 0; j < n; j += 2) {
            even[j / 2] = initial(i, j);
            odd[j / 2] = initial(i, j + 1);
        }
    }
}

__attribute__((always_inline)) static inline void relax(unsigned band, int32_t *own,
                                                        const int32_t *other, unsigned colour)
{
    unsigned n = side, width = pitch, first = share(n, band, bands),
             end = share(n, band + 1, bands);
    for (unsigned i = first ? first : 1; i < end && i + 1 < n; i++) {
        unsigned odd = (i + colour) % 2;
        const int32_t *row = other + i * width;
        for (unsigned k = !odd; 2 * k + odd + 1 < n; k++)
            own[i * width + k] = relaxed(own[i * width + k], row[k + odd - 1] + row[k + odd] +
                                                                 (row - width)[k] + row[k + width]);
    }
}

static void red_phase(void *band, bulk_task *later)
{
    (void)later;
    relax((uintptr_t)band, reds, blacks, 1);
}

static void black_phase(void *band, bulk_task *later)
{
    (void)later;
    relax((uintptr_t)band, blacks, reds, 0);
}

static void barrier(void *argument, bulk_task *later)
{
    (void)argument;
    (void)later;
}

static void sweep(void *argument, bulk_task *later)
{
    uintptr_t done = (uintptr_t)argument, band = 0;
    if (done == sweeps)
        return;
    bulk_task *next = bulk_schedule(sweep, (void *)(done + 1), later);
    bulk_before(next, later);
    bulk_task *middle = bulk_schedule(barrier, NULL, NULL);
    do {
        bulk_task *red = bulk_schedule(red_phase, (void *)band, NULL);
        bulk_task *black = bulk_schedule(black_phase, (void *)band, NULL);
        bulk_before(red, middle);
        bulk_before(middle, black);
        bulk_before(black, next);
    } while (++band < bands);
}

// A cell depends on no cell further away than the number of half sweeps. So one task can find its
// value again, from a window around it.
static void check(void *argument, bulk_task *later)
{
    (void)later;
    unsigned band = (uintptr_t)argument, reach = 2 * sweeps, first = share(side, band, bands);
    unsigned row = first ? first : 1, column = 1 + below(mix(band), side - 2);
    unsigned top = row > reach ? row - reach : 0, left = column > reach ? column - reach : 0;
    unsigned height = (row + reach < side ? row + reach + 1 : side) - top;
    unsigned width = (column + reach < side ? column + reach + 1 : side) - left;
    int32_t *window = ALLOCATE(int32_t, height *width);
    for (unsigned i = 0; i < height; i++)
        for (unsigned j = 0; j < width; j++)
            window[i * width + j] = initial(top + i, left + j);
    for (unsigned half = 0; half < reach; half++) {
        for (unsigned i = 1; i + 1 < height; i++) {
            int32_t *line = window + i * width;
            for (int32_t *at = line + 1 + (half + top + i + left) % 2; at < line + width - 1;
                 at += 2)
                *at = relaxed(*at, at[-1] + at[1] + *(at - width) + at[width]);
        }
    }
    CHECK(cell_at(row, column) == window[(row - top) * width + column - left]);
    free(window);
}

static void finish(void *argument, bulk_task *later)
{
    (void)argument;
    (void)later;
    for (uintptr_t band = 0; band < bands; band++)
        bulk_schedule(check, (void *)band, NULL);
}

static void begin(void *argument, bulk_task *later)
{
    (void)argument;
    (void)later;
    bulk_task *end = bulk_schedule(finish, NULL, NULL), *first = bulk_schedule(sweep, NULL, end);
    bulk_before(first, end);
    for (uintptr_t band = 0; band < bands; band++)
        bulk_before(bulk_schedule(fill, (void *)band, NULL), first);
}

int main(int argc, char **argv)
{
    side = size_argument(argc, argv, 1, 160, 3, 2048);
    sweeps = size_argument(argc, argv, 2, 4, 1, 1024);
    bands = processors();
    pitch = (side + 1) / 2;
    reds = ALLOCATE(int32_t, side *pitch);
    blacks = ALLOCATE(int32_t, side *pitch);
    bulk_run_tasks(begin, NULL);
    printf("sor: side %u, centre %d\n", side, (int)cell_at(side / 2, side / 2));
    return 0;
}
