// Tells the monitor what the RTL did in a cycle.
#ifndef BULK_OBSERVE_H
#define BULK_OBSERVE_H

#include "samples.h"

struct bulk_observation {
    unsigned aborted; // the harts that did so in the last cycle
    unsigned pending_w;
};

void bulk_observe(struct bulk_observation *state, const uint64_t *words,
                  const struct bulk_soc_sample *soc, struct bulk_monitor *monitor);

#endif
