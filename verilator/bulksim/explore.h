// bulksim --explore.
#ifndef BULKSIM_EXPLORE_H
#define BULKSIM_EXPLORE_H

#include "options.h"

// Searches, reports on standard error, and returns the exit status.
int explore(const struct options *options);

#endif
