// Runs a test many times on an engine, under changing conditions.
#ifndef BULKLITMUS_RUNNER_H
#define BULKLITMUS_RUNNER_H

#include "histogram.h"

#include "harness/choice.h"

struct request {
    const struct bulk_choice *choice;
    const struct bulk_machine *machine;
    const struct test *test;
    uint64_t runs;
    const struct histogram *targets; // some runs are aimed at these states, if there are any
};

// Returns 0, or a BULK_EXIT_ status with "LINE: cause" in the error.
int runner_run(const struct request *request, struct histogram *histogram, uint64_t *cycles,
               struct bulk_error *error);

#endif
