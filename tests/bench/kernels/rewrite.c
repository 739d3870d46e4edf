// rewrite [PASSES [WORDS]]: each thread rewrites an array of its own, again and again. The arrays
// are on the heap and reachable from a global, so only the hardware can find that they are private.
#include "../bench.h"

static unsigned passes, words;
static uint32_t *arrays[MAX_THREADS];

static void *worker(void *argument)
{
    unsigned count = words;
    uint32_t *own = arrays[(uintptr_t)argument] = ALLOCATE(uint32_t, count);
    for (unsigned i = 0; i < count; i++)
        own[i] = 0;
    for (unsigned pass = passes; pass; pass--)
        for (unsigned i = 0; i < count; i++)
            own[i] += i ^ pass;
    return NULL;
}

int main(int argc, char **argv)
{
    passes = size_argument(argc, argv, 1, 600, 1, 1 << 24);
    words = size_argument(argc, argv, 2, 128, 1, 1 << 20);
    unsigned threads = processors();
    run_team(threads, worker);
    uint32_t expected = 0;
    for (unsigned pass = passes; pass; pass--)
        expected += (words - 1) ^ pass;
    for (unsigned i = 0; i < threads; i++)
        CHECK(arrays[i][words - 1] == expected);
    printf("rewrite: %u passes over %u words\n", passes, words);
    return 0;
}
