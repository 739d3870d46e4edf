// Starts loads that may miss before any of their values is used, so that their misses overlap.
#ifndef BULKCC_TRANSFORM_LOAD_GROUPS_H
#define BULKCC_TRANSFORM_LOAD_GROUPS_H

#include "job/program.h"

void load_groups_form(struct program *program);

#endif
