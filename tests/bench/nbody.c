// nbody [SIDE [STEPS]]: side x side bodies on a torus repel their neighbours, in fixed point. As in
// SPLASH-2's water, a thread sums its pairs' forces apart, then adds them to each body under a
// lock.
#include "bench.h"

enum {
    REACH = 2,  // in lattice sites
    PITCH = 256 // between them
};

struct vector {
    int32_t x, y;
};

struct body {
    OWN_LINE pthread_mutex_t lock;
    struct vector force, velocity;
};

static unsigned threads, side, steps;
static struct body *bodies;
static struct vector *offsets; // of each body from its site
static struct vector momenta[MAX_THREADS];
static pthread_barrier_t barrier;

static unsigned wrap(int index, int n)
{
    return index < 0 ? index + n : index >= n ? index - n : index;
}

// The force on a body from one that is `rows` and `columns` away. It is odd in the distance.
static struct vector repulsion(struct vector own, struct vector other, int rows, int columns)
{
    int32_t x = own.x - other.x - columns * PITCH, y = own.y - other.y - rows * PITCH;
    int32_t overlap = 9 * PITCH * PITCH - x * x - y * y;
    int32_t strength = overlap > 0 ? (overlap >> 10) * (overlap >> 10) : 0;
    return (struct vector){x * strength / (1 << 21), y * strength / (1 << 21)};
}

// Each pair counts once, at the body that comes first. `sums` starts at row `first`.
static void sum_forces(struct vector *sums, unsigned first, unsigned end)
{
    int n = side;
    const struct vector *at = offsets;
    for (unsigned row = first; row < end; row++, sums += n) {
        for (int column = 0; column < n; column++) {
            struct vector own = at[row * n + column], total = sums[column];
            for (int down = 0; down <= REACH; down++) {
                const struct vector *others = at + wrap(row + down, n) * n;
                for (int right = down ? -REACH : 1; right <= REACH; right++) {
                    unsigned other = wrap(column + right, n);
                    struct vector force = repulsion(own, others[other], down, right);
                    total.x += force.x;
                    total.y += force.y;
                    sums[down * n + other].x -= force.x;
                    sums[down * n + other].y -= force.y;
                }
            }
            sums[column] = total;
        }
    }
}

static void publish_forces(struct vector *sums, unsigned first, unsigned end)
{
    for (unsigned row = first, n = side; row < end + REACH; row++) {
        struct body *body = bodies + wrap(row, n) * n;
        for (unsigned column = 0; column < n; column++, body++, sums++) {
            pthread_mutex_lock(&body->lock);
            body->force.x += sums->x;
            body->force.y += sums->y;
            pthread_mutex_unlock(&body->lock);
            *sums = (struct vector){0};
        }
    }
}

static void check_force(int row, int column)
{
    int n = side;
    struct vector total = {0};
    for (int down = -REACH; down <= REACH; down++) {
        for (int right = -REACH; right <= REACH; right++) {
            struct vector other = offsets[wrap(row + down, n) * n + wrap(column + right, n)];
            struct vector force = repulsion(offsets[row * n + column], other, down, right);
            total.x += force.x;
            total.y += force.y;
        }
    }
    CHECK(total.x == bodies[row * n + column].force.x);
    CHECK(total.y == bodies[row * n + column].force.y);
}

static void *worker(void *argument)
{
    unsigned self = (uintptr_t)argument, n = side;
    unsigned first = share(n, self, threads), end = share(n, self + 1, threads);
    struct vector *sums = allocated(calloc((end - first + REACH) * n, sizeof *sums));
    for (unsigned i = first * n; i < end * n; i++) {
        bodies[i] = (struct body){.lock = PTHREAD_MUTEX_INITIALIZER};
        offsets[i] = (struct vector){mix(i) % 64, mix(i) >> 26};
    }
    struct vector momentum = {0};
    for (unsigned step = 0; step < steps; step++) {
        pthread_barrier_wait(&barrier);
        sum_forces(sums, first, end);
        publish_forces(sums, first, end);
        pthread_barrier_wait(&barrier);
        check_force(first, below(mix(step), n));
        pthread_barrier_wait(&barrier);
        for (unsigned i = first * n; i < end * n; i++) {
            struct body *body = &bodies[i];
            struct vector force = body->force;
            body->force = (struct vector){0};
            offsets[i].x += (body->velocity.x += force.x) / 16;
            offsets[i].y += (body->velocity.y += force.y) / 16;
            momentum.x += force.x;
            momentum.y += force.y;
        }
    }
    momenta[self] = momentum;
    free(sums);
    return NULL;
}

int main(int argc, char **argv)
{
    side = size_argument(argc, argv, 1, 40, 2 * REACH + 1, 1024);
    steps = size_argument(argc, argv, 2, 2, 1, 64);
    threads = processors();
    bodies = ALLOCATE(struct body, side * side);
    offsets = ALLOCATE(struct vector, side * side);
    pthread_barrier_init(&barrier, NULL, threads);
    run_team(threads, worker);
    struct vector momentum = {0};
    for (unsigned i = 0; i < threads; i++) {
        momentum.x += momenta[i].x;
        momentum.y += momenta[i].y;
    }
    CHECK(momentum.x == 0 && momentum.y == 0);
    printf("nbody: %u bodies, the first moves at (%d, %d)\n", side * side,
           (int)bodies[0].velocity.x, (int)bodies[0].velocity.y);
    return 0;
}
