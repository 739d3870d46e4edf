// stream [BLOCKS]: threads in a circle each send blocks to the next, through rings whose counters
// are plain variables. It races on purpose, and is right only under sequential consistency.
//
// -DC11_ATOMICS gives the race-free version that a relaxed machine needs, with the weakest orders
// that are right.
#include "bench.h"

#ifdef C11_ATOMICS
#define GET(counter)        __atomic_load_n(&(counter), __ATOMIC_ACQUIRE)
#define SET(counter, value) __atomic_store_n(&(counter), value, __ATOMIC_RELEASE)
#else
#define GET(counter)        (counter)
#define SET(counter, value) ((counter) = (value))
#endif

enum {
    WORDS = 64,
    SLOTS = 64,
    LEAD = SLOTS / 2 // blocks that a thread sends before it first receives
};

struct ring {
    OWN_LINE unsigned sent;
    OWN_LINE unsigned received;
    OWN_LINE uint32_t slots[SLOTS][WORDS];
};

static unsigned threads, blocks;
static struct ring *rings;
static uint32_t sums[MAX_THREADS];

static void send_block(struct ring *ring, unsigned position, unsigned number)
{
    while (position - GET(ring->received) == SLOTS)
        continue;
    uint32_t *slot = ring->slots[position % SLOTS];
    for (unsigned i = 0; i < WORDS; i++)
        slot[i] = mix(number * WORDS + i);
    SET(ring->sent, position + 1);
}

static uint32_t receive_block(struct ring *ring, unsigned position, unsigned number)
{
    while (GET(ring->sent) == position)
        continue;
    const uint32_t *slot = ring->slots[position % SLOTS];
    uint32_t sum = 0;
    for (unsigned i = 0; i < WORDS; i++) {
        uint32_t word = slot[i];
        CHECK(word == mix(number * WORDS + i));
        sum += word;
    }
    SET(ring->received, position + 1);
    return sum;
}

static void *worker(void *argument)
{
    unsigned self = (uintptr_t)argument, team = threads, sender = (self + team - 1) % team;
    uint32_t sum = 0;
    for (unsigned i = 0, total = blocks; i < total / team + 1 + LEAD; i++) {
        if (i * team + self < total)
            send_block(&rings[self], i, i * team + self);
        if (i >= LEAD && (i - LEAD) * team + sender < total)
            sum += receive_block(&rings[sender], i - LEAD, (i - LEAD) * team + sender);
    }
    sums[self] = sum;
    return NULL;
}

int main(int argc, char **argv)
{
    blocks = size_argument(argc, argv, 1, 1200, 1, 1 << 24);
    threads = processors();
    rings = ALLOCATE(struct ring, threads);
    for (unsigned i = 0; i < threads; i++)
        rings[i].sent = rings[i].received = 0;
    run_team(threads, worker);
    unsigned sum = 0;
    for (unsigned i = 0; i < threads; i++)
        sum += sums[i];
    printf("stream: %u blocks, sum %08x\n", blocks, sum);
    return 0;
}
