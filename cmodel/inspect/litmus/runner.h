// Runs a test many times on an engine, under changing conditions.
#ifndef BULK_LITMUS_RUNNER_H
#define BULK_LITMUS_RUNNER_H

#include "histogram.h"

#include <bulk/litmus.h>

struct request {
    const struct bulk_litmus_options *options;
    const struct test *test;
    const struct histogram *targets; // some runs are aimed at these states, if there are any
};

// Returns 0, or a BULK_EXIT_ status with "LINE: cause" in the error.
int bulk_litmus_run(const struct request *request, struct histogram *histogram, uint64_t *cycles,
                    struct bulk_error *error);

#endif
