// montecarlo [PATHS [STEPS]]: prices an option over random walks, in fixed point. Each thread's
// generator locks on every draw, as a thread-safe library's does. Tasks, the volatility surface
// and the results are shared.
#include "bench.h"

enum {
    ONE = 1 << 16,
    LEVELS = 64,
    DRAWS = 4
};

struct generator {
    OWN_LINE pthread_mutex_t lock;
    uint32_t state;
};

static unsigned threads, paths, steps;
static int32_t *volatility; // by step and price level
static int32_t *payoffs;
static struct generator generators[MAX_THREADS];
static pthread_barrier_t barrier;
static struct {
    OWN_LINE pthread_mutex_t lock;
    unsigned next, done;
    uint32_t total;
} tasks = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void seed(struct generator *generator, uint32_t state)
{
    pthread_mutex_lock(&generator->lock);
    generator->state = state;
    pthread_mutex_unlock(&generator->lock);
}

static uint32_t draw(struct generator *generator)
{
    pthread_mutex_lock(&generator->lock);
    uint32_t value = next_random(&generator->state);
    pthread_mutex_unlock(&generator->lock);
    return value;
}

// `draws` is the sum of DRAWS uniform 16-bit numbers, which is close to normal.
static int32_t advance(int32_t price, unsigned step, int32_t draws)
{
    int32_t sigma = volatility[step * LEVELS + (uint32_t)price / 512 % LEVELS];
    int32_t change = (draws - DRAWS * ONE / 2) * sigma / ONE;
    return price + (int32_t)((int64_t)price * change >> 16);
}

static int32_t payoff(int32_t price)
{
    return price > ONE ? price - ONE : 0;
}

static int32_t walk(struct generator *generator, unsigned path)
{
    int32_t price = ONE;
    seed(generator, mix(path));
    for (unsigned step = 0; step < steps; step++) {
        int32_t draws = 0;
        for (unsigned i = 0; i < DRAWS; i++)
            draws += draw(generator) >> 16;
        price = advance(price, step, draws);
    }
    return payoff(price);
}

static int32_t walk_without_locks(unsigned path)
{
    int32_t price = ONE;
    uint32_t state = mix(path);
    for (unsigned step = 0; step < steps; step++) {
        int32_t draws = 0;
        for (unsigned i = 0; i < DRAWS; i++)
            draws += next_random(&state) >> 16;
        price = advance(price, step, draws);
    }
    return payoff(price);
}

static unsigned take_task(void)
{
    pthread_mutex_lock(&tasks.lock);
    unsigned path = tasks.next++;
    pthread_mutex_unlock(&tasks.lock);
    return path;
}

static void report(unsigned path, int32_t value)
{
    pthread_mutex_lock(&tasks.lock);
    payoffs[path] = value;
    tasks.total += value;
    tasks.done++;
    pthread_mutex_unlock(&tasks.lock);
}

static void *worker(void *argument)
{
    unsigned self = (uintptr_t)argument, end = share(steps, self + 1, threads) * LEVELS;
    for (unsigned i = share(steps, self, threads) * LEVELS; i < end; i++)
        volatility[i] = 1000 + below(mix(i), 1000);
    pthread_mutex_init(&generators[self].lock, NULL);
    pthread_barrier_wait(&barrier);
    for (unsigned path; (path = take_task()) < paths;)
        report(path, walk(&generators[self], path));
    pthread_barrier_wait(&barrier);
    for (unsigned path = self * 16; path < paths; path += threads * 16)
        CHECK(payoffs[path] == walk_without_locks(path));
    return NULL;
}

int main(int argc, char **argv)
{
    paths = size_argument(argc, argv, 1, 160, 1, 1 << 22);
    steps = size_argument(argc, argv, 2, 128, 1, 1024);
    threads = processors();
    volatility = ALLOCATE(int32_t, steps *LEVELS);
    payoffs = ALLOCATE(int32_t, paths);
    pthread_barrier_init(&barrier, NULL, threads);
    run_team(threads, worker);
    uint32_t total = 0;
    for (unsigned i = 0; i < paths; i++)
        total += payoffs[i];
    CHECK(tasks.done == paths);
    CHECK(tasks.total == total);
    printf("montecarlo: %u paths, total payoff %u\n", paths, (unsigned)total);
    return 0;
}
