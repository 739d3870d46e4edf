// A run's statistics, as JSON and as a short summary. docs/simulator.md lists the keys.
#ifndef BULK_STATS_H
#define BULK_STATS_H

#include <bulk/monitor.h>

#include <stdio.h>

struct bulk_stats;

// What the monitor does not know about a run.
struct bulk_ending {
    const char *engine;
    int status;
    const char *stopped_by; // NULL if the program ran to its end
};

// Call before bulk_engine_start().
struct bulk_stats *bulk_stats_start(struct bulk_monitor *monitor,
                                    const struct bulk_program *program);
// Call after bulk_monitor_finish(). Writes one object and frees `stats`; the engine must not run
// again.
void bulk_stats_end(struct bulk_stats *stats, const struct bulk_ending *ending, FILE *to);

// Says how long the run was and what its checks showed, with `tool` at the start of each line.
void bulk_stats_summarise(const struct bulk_monitor *monitor, const char *tool, FILE *to);

#endif
