// The part of --stats that is about locks and atomic regions. `bulkcc --profile` reads it.
#ifndef BULK_LOCKS_H
#define BULK_LOCKS_H

#include <bulk/monitor.h>

#include <jansson.h>

struct lock_stats;

// Watches the lock sites that bulkcc listed in the program. Any other program has none.
struct lock_stats *bulk_lock_stats_start(struct bulk_monitor *monitor,
                                         const struct bulk_program *program);
// Adds `lock_sites` and `region_summary` to `stats`, and frees `locks`.
void bulk_lock_stats_finish(struct lock_stats *locks, json_t *stats);

#endif
