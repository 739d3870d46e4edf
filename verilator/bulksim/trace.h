// --trace: a line for each committed instruction, commit and squash.
#ifndef BULKSIM_TRACE_H
#define BULKSIM_TRACE_H

#include <bulk/monitor.h>

#include <stdio.h>

struct trace {
    struct bulk_observer observer;
    const struct bulk_program *program;
    FILE *to;
};

void trace_start(struct trace *trace, struct bulk_monitor *monitor,
                 const struct bulk_program *program, FILE *to);

#endif
