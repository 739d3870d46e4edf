// paths [VERTICES]: shortest paths by chaotic relaxation. It races on purpose: threads read
// distances while their owners lower them, with no lock. A stale distance only costs another
// round, so the result is right under any ordering.
#include "bench.h"

enum {
    DEGREE = 4,
    NEARBY = 256,
    FAR = 1 << 30
};

struct edge {
    uint16_t from, length;
};

static unsigned threads, vertices;
static struct edge *edges; // DEGREE into each vertex
static uint32_t *distances, sums[MAX_THREADS];
static unsigned last_change[2]; // the round, by its parity; every thread writes it
static pthread_barrier_t barrier;

static uint32_t best_offer(const struct edge *into, const uint32_t *known)
{
    uint32_t best = FAR;
    for (unsigned i = 0; i < DEGREE; i++) {
        uint32_t offer = known[into[i].from] + into[i].length;
        best = offer < best ? offer : best;
    }
    return best;
}

// One edge makes the graph connected, one comes from anywhere, and the others from close behind.
static void connect_vertex(unsigned vertex, struct edge *into, unsigned n)
{
    uint32_t random = mix(vertex);
    for (unsigned i = 0; i < DEGREE; i++) {
        unsigned range = i == 0 ? vertex : i == 1 ? n : vertex < NEARBY ? vertex : NEARBY;
        into[i].from = (i > 1 ? vertex - range : 0) + below(next_random(&random), range);
        into[i].length = 16 + below(next_random(&random), 16);
    }
}

static void *worker(void *argument)
{
    unsigned self = (uintptr_t)argument, n = vertices;
    unsigned first = 1 + share(n - 1, self, threads), end = 1 + share(n - 1, self + 1, threads);
    struct edge *graph = edges;
    uint32_t *known = distances, sum = 0;
    for (unsigned v = first; v < end; v++) {
        connect_vertex(v, graph + v * DEGREE, n);
        known[v] = FAR;
    }
    pthread_barrier_wait(&barrier);

    for (unsigned round = 1;; round++) {
        bool changed = false;
        for (unsigned v = first; v < end; v++) {
            uint32_t offer = best_offer(graph + v * DEGREE, known);
            if (offer < known[v]) {
                known[v] = offer;
                changed = true;
            }
        }
        if (changed)
            last_change[round % 2] = round;
        pthread_barrier_wait(&barrier);
        if (last_change[round % 2] != round)
            break;
    }

    // Bellman's equations have one solution.
    for (unsigned v = first; v < end; v++) {
        CHECK(known[v] < FAR && known[v] == best_offer(graph + v * DEGREE, known));
        sum += known[v];
    }
    sums[self] = sum;
    return NULL;
}

int main(int argc, char **argv)
{
    vertices = size_argument(argc, argv, 1, 5000, 2, 1 << 16);
    threads = processors();
    edges = ALLOCATE(struct edge, vertices * DEGREE);
    distances = ALLOCATE(uint32_t, vertices);
    distances[0] = 0;
    pthread_barrier_init(&barrier, NULL, threads);
    run_team(threads, worker);
    unsigned sum = 0;
    for (unsigned i = 0; i < threads; i++)
        sum += sums[i];
    printf("paths: %u vertices, total distance %u\n", vertices, sum);
    return 0;
}
