// Each unit's RTL against its C twin, outside the SoC. A driver plays the unit's neighbours: it
// keeps to their protocol, and leaves all else to chance, so it reaches states and timings that
// programs seldom do.
#ifndef TESTS_TWINS_BENCH_H
#define TESTS_TWINS_BENCH_H

#include "harness/samples.h"

#include <bulk/system.h>

struct bench {
    struct bulk_machine machine;
    uint64_t random;
    unsigned mood; // changes now and then, so that queues both fill and drain
};

struct driver {
    const char *name;
    unsigned block; // of the bench's words
    void (*start)(struct bench *bench);
    void (*drive)(struct bench *bench, uint64_t *words);
    // Compares the outputs and takes the edge. Adds to `reached` what it has seen happen.
    bool (*check)(const uint64_t *words, struct bulk_difference *difference, uint32_t *reached);
    void (*stop)(void); // may be NULL
    uint32_t goals;
};

extern const struct driver arbiter_driver, global_driver, bdm_driver, cache_driver,
    directory_driver, fence_driver;

static inline uint32_t below(struct bench *bench, uint64_t limit)
{
    return bulk_random(&bench->random) % limit;
}

static inline uint32_t any_bits(struct bench *bench, unsigned count)
{
    return below(bench, bulk_bit(count));
}

static inline bool one_in(struct bench *bench, unsigned times)
{
    return below(bench, times) == 0;
}

// True nearly always, half the time or seldom, as the mood of that party has it.
static inline bool is_willing(struct bench *bench, unsigned party)
{
    static const uint8_t in_16[] = {16, 14, 8, 2};
    return below(bench, 16) < in_16[bench->mood >> 2 * party & 3];
}

// One of a few dozen lines that crowd into few sets, or now and then any line.
static inline uint32_t any_line(struct bench *bench)
{
    return one_in(bench, 32) ? any_bits(bench, BULK_LINE_W)
                             : below(bench, 12) << 11 | below(bench, 3);
}

static inline struct bulk_slice any_slice(struct bench *bench)
{
    return bulk_slice_of(&bench->machine, any_line(bench));
}

#endif
