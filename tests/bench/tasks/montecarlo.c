// montecarlo [PATHS [STEPS]]: ../montecarlo.c with tasks. They build the volatility surface, then
// walk the paths, then check some; a task owns its generator, so nothing locks.
#include "../bench.h"

#include <bulk/task.h>

enum {
    ONE = 1 << 16,
    LEVELS = 64,
    DRAWS = 4,
    BATCH = 8 // paths in a task
};

static unsigned parts, paths, steps;
static int32_t *volatility; // by step and price level
static int32_t *payoffs;
static uint32_t total;

static int32_t walk(unsigned path)
{
    int32_t price = ONE;
    uint32_t state = mix(path);
    for (unsigned step = 0; step < steps; step++) {
        int32_t draws = 0;
        for (unsigned i = 0; i < DRAWS; i++)
            draws += next_random(&state) >> 16;
        int32_t sigma = volatility[step * LEVELS + (uint32_t)price / 512 % LEVELS];
        int32_t change = (draws - DRAWS * ONE / 2) * sigma / ONE;
        price += (int32_t)((int64_t)price * change >> 16);
    }
    return price > ONE ? price - ONE : 0;
}

static void build_surface(void *argument, bulk_task *later)
{
    (void)later;
    unsigned part = (uintptr_t)argument, end = share(steps, part + 1, parts) * LEVELS;
    for (unsigned i = share(steps, part, parts) * LEVELS; i < end; i++)
        volatility[i] = 1000 + below(mix(i), 1000);
}

static void walk_batch(void *argument, bulk_task *later)
{
    (void)later;
    unsigned first = (uintptr_t)argument;
    for (unsigned path = first; path < first + BATCH && path < paths; path++)
        payoffs[path] = walk(path);
}

static void simulate(void *argument, bulk_task *later)
{
    (void)argument;
    for (uintptr_t first = 0; first < paths; first += BATCH)
        bulk_before(bulk_schedule(walk_batch, (void *)first, NULL), later);
}

static void check(void *argument, bulk_task *later)
{
    (void)later;
    for (unsigned path = (uintptr_t)argument * 16; path < paths; path += parts * 16)
        CHECK(payoffs[path] == walk(path));
}

static void sum_up(void *argument, bulk_task *later)
{
    (void)argument;
    (void)later;
    for (unsigned i = 0; i < paths; i++)
        total += payoffs[i];
    for (uintptr_t part = 0; part < parts; part++)
        bulk_schedule(check, (void *)part, NULL);
}

static void begin(void *argument, bulk_task *later)
{
    (void)argument;
    (void)later;
    bulk_task *end = bulk_schedule(sum_up, NULL, NULL), *walks = bulk_schedule(simulate, NULL, end);
    bulk_before(walks, end);
    for (uintptr_t part = 0; part < parts; part++)
        bulk_before(bulk_schedule(build_surface, (void *)part, NULL), walks);
}

int main(int argc, char **argv)
{
    paths = size_argument(argc, argv, 1, 160, 1, 1 << 22);
    steps = size_argument(argc, argv, 2, 128, 1, 1024);
    parts = processors();
    volatility = ALLOCATE(int32_t, steps *LEVELS);
    payoffs = ALLOCATE(int32_t, paths);
    bulk_run_tasks(begin, NULL);
    printf("montecarlo: %u paths, total payoff %u\n", paths, (unsigned)total);
    return 0;
}
