// Finds the simulator of a machine, and builds it if there is none yet.
#ifndef BULK_BUILD_H
#define BULK_BUILD_H

#include "rtl.h"
#include "simulator.h"

struct bulk_simulator *bulk_simulator_load(const struct bulk_machine *machine,
                                           const struct bulk_rtl_options *options,
                                           struct bulk_error *error);

#endif
