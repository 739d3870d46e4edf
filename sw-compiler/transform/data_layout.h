// Keeps the small variables that threads write out of the cache lines of those that they only read.
#ifndef BULKCC_TRANSFORM_DATA_LAYOUT_H
#define BULKCC_TRANSFORM_DATA_LAYOUT_H

#include "job/program.h"

void data_layout_separate(struct program *program);

#endif
