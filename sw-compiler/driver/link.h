// From the command line's files to an executable.
#ifndef BULKCC_DRIVER_LINK_H
#define BULKCC_DRIVER_LINK_H

#include "job/options.h"
#include "support/map.h"

void link_program(struct options *options, const char *output);

// The set of interned names that the firmware and the C library define.
struct map link_library_definitions(void);

#endif
