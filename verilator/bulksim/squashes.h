// --squashes: ranks the variables and source lines that cost the most work.
#ifndef BULKSIM_SQUASHES_H
#define BULKSIM_SQUASHES_H

#include <bulk/monitor.h>

#include <stdio.h>

struct squashes {
    struct bulk_observer observer;
    const struct bulk_monitor *monitor;
    void *tree; // of the same causes
    struct cause **causes;
    size_t count;
};

void squashes_start(struct squashes *squashes, struct bulk_monitor *monitor);
// Writes the report, and releases what was gathered.
void squashes_end(struct squashes *squashes, FILE *to);

#endif
