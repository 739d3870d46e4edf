// --stats, and the summary at the end of a run. docs/simulator.md lists the keys.
#ifndef BULKSIM_STATS_H
#define BULKSIM_STATS_H

#include <bulk/monitor.h>

#include <jansson.h>

json_t *stats_gather(const struct bulk_monitor *monitor);
void stats_summarise(const struct bulk_monitor *monitor, FILE *to);

#endif
