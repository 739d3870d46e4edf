// What the monitor's files give each other.
#ifndef BULK_COMMIT_H
#define BULK_COMMIT_H

#include <bulk/monitor.h>

// Calls one function of every observer that has it.
#define NOTIFY(monitor, function, ...)                                                             \
    for (struct bulk_observer *each = (monitor)->observers; each; each = each->next)               \
        if (each->function)                                                                        \
    each->function(each, __VA_ARGS__)

// Gives the records their place in the global order. Returns how many were instructions.
uint32_t bulk_monitor_apply(struct bulk_monitor *monitor, unsigned id,
                            const struct bulk_chunk *chunk);

#endif
