// --timeline: each hart's chunks, commits, squashes and waits, as a trace for Perfetto.
#ifndef BULKSIM_TIMELINE_H
#define BULKSIM_TIMELINE_H

#include <bulk/monitor.h>

#include <stdio.h>

struct timeline {
    struct bulk_observer observer;
    const struct bulk_monitor *monitor;
    FILE *to;
    bool has_events;
};

void timeline_start(struct timeline *timeline, struct bulk_monitor *monitor, FILE *to);
void timeline_end(struct timeline *timeline);

#endif
