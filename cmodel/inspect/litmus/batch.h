// The program for one simulation, which holds many runs of a test because a reset is slow.
#ifndef BULK_LITMUS_BATCH_H
#define BULK_LITMUS_BATCH_H

#include "histogram.h"

#include <bulk/machine.h>
#include <bulk/memory.h>

enum {
    MAX_BATCH_RUNS = 32
};

enum pacing {
    PACING_FREE,      // after a random start, with the caches in a random state
    PACING_DISTURBED, // threads are held up at random between accesses, and lose reservations
    PACING_DIRECTED,  // each access waits for its turn in a witness
};

struct batch {
    unsigned runs;
    enum pacing pacing;
    const struct witness *witnesses[MAX_BATCH_RUNS];

    // Filled in by bulk_batch_build().
    unsigned harts[MAX_THREADS]; // where each thread runs
    uint32_t entry;
    uint64_t cycles; // that it is planned to take
    unsigned *lines; // for each word of code
    uint32_t words;
};

// Each run of a thread ends with a jalr of the runner's own. After the last, the hart reads a
// device, which shows that its stores are done.
bool bulk_batch_build(struct batch *batch, const struct test *test,
                      const struct bulk_machine *machine, uint64_t *random,
                      struct bulk_memory *memory);
void bulk_batch_free(struct batch *batch);

// The line of the test that an instruction comes from, or 0 for the runner's own.
unsigned bulk_batch_line(const struct batch *batch, uint32_t pc);

// Whether an instruction is the branch of a loop that waits for the cycle in its rs2.
bool bulk_batch_waits(const struct batch *batch, uint32_t pc, uint32_t instruction);

// Each run has variables of its own.
uint32_t bulk_batch_variables(const struct test *test, unsigned run);

#endif
