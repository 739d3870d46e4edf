// The final states of a test, and the logs that list them.
#ifndef BULK_LITMUS_HISTOGRAM_H
#define BULK_LITMUS_HISTOGRAM_H

#include "test.h"

#include <stdio.h>

// The order of the accesses in one execution.
struct witness {
    struct move {
        uint8_t thread, index;
        bool sc_fails;
    } *moves;
    size_t count;
};

struct outcome {
    char *text; // such as "0:x7=0; 1:x7=1; x=2;"
    uint64_t count;
    bool holds;             // the condition's proposition
    struct witness witness; // only from the enumerator
};

struct histogram {
    struct outcome *outcomes; // sorted by text
    size_t count;
};

// Counts a final state, unless the filter drops it. `words` has one for each location, and the
// variables were at `base`. Returns its outcome if that is new.
struct outcome *bulk_histogram_add(struct histogram *histogram, const struct test *test,
                                   const uint32_t *words, uint32_t base);
bool bulk_histogram_has(const struct histogram *histogram, const char *text);
void bulk_histogram_free(struct histogram *histogram);

// In litmus7's format, and in herd7's, which has no counts.
void bulk_histogram_print_runs(const struct histogram *histogram, const struct test *test,
                               FILE *to);
void bulk_histogram_print_states(const struct histogram *histogram, const struct test *test,
                                 FILE *to);

#endif
