// Adds the fences that make a program sequentially consistent on any RVWMO machine.
#ifndef BULKCC_TRANSFORM_FENCES_H
#define BULKCC_TRANSFORM_FENCES_H

#include "job/program.h"

// Needs program->races, and the functions as they were when it was computed.
void fences_insert(struct program *program);

#endif
