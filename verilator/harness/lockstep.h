// Lockstep: each unit's twin gets the inputs that the RTL's unit had, and must give its outputs.
#ifndef BULK_LOCKSTEP_H
#define BULK_LOCKSTEP_H

#include <bulk/monitor.h>

struct bulk_lockstep *bulk_lockstep_new(const struct bulk_machine *machine);
void bulk_lockstep_free(struct bulk_lockstep *lockstep);
void bulk_lockstep_reset(struct bulk_lockstep *lockstep);

// Checks one cycle's samples. A difference fails the monitor.
void bulk_lockstep_check(struct bulk_lockstep *lockstep, const uint64_t *words,
                         struct bulk_monitor *monitor);

#endif
