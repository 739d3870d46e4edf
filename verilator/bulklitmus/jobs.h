// Runs pieces of work in child processes, and passes on what they print in the pieces' order.
#ifndef BULKLITMUS_JOBS_H
#define BULKLITMUS_JOBS_H

#include <bulk/error.h>

#include <stddef.h>

struct jobs {
    size_t count, width; // in all, and at once
    size_t result_size;
    void (*work)(void *context, size_t index, void *result); // in a child; `result` is zeroed
    void (*gather)(void *context, const void *result);       // in the parent
    void *context;
};

bool jobs_run(const struct jobs *jobs, struct bulk_error *error);

#endif
