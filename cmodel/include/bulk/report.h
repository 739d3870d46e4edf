// Files that describe a run. Each report watches an engine's monitor from before
// bulk_engine_start() until bulk_report_end(), after which the engine must not run again.
#ifndef BULK_REPORT_H
#define BULK_REPORT_H

#include <bulk/monitor.h>

#include <stdio.h>

// The first member of each kind's own structure.
struct bulk_report {
    struct bulk_observer observer;
    FILE *to;
    void (*finish)(struct bulk_report *report); // optional
};

// A line for each committed instruction, commit and squash.
struct bulk_report *bulk_trace_start(struct bulk_monitor *monitor, FILE *to);
// Each hart's chunks, commits, squashes and waits, as a trace for Perfetto.
struct bulk_report *bulk_timeline_start(struct bulk_monitor *monitor, FILE *to);
// A ranking of the variables and source lines whose squashes cost the most work.
struct bulk_report *bulk_squashes_start(struct bulk_monitor *monitor, FILE *to);
// The cycles and instructions of each source line, as JSON.
struct bulk_report *bulk_hotspots_start(struct bulk_monitor *monitor,
                                        const struct bulk_program *program, FILE *to);

// Writes the rest of the file and frees the report, which may be NULL.
void bulk_report_end(struct bulk_report *report);

// Watches for what would explain a failed run, if the program was built for another machine.
struct bulk_advice {
    struct bulk_observer observer;
    const struct bulk_monitor *monitor;
    uint32_t floating_point_pc; // of the first such instruction that trapped, or 0
};

void bulk_advice_start(struct bulk_advice *advice, struct bulk_monitor *monitor);
// Prints the cause and its cure, with `tool` at the start of the line, or nothing.
void bulk_advice_print(const struct bulk_advice *advice, const char *tool, FILE *to);

#endif
