// Gives each thread's element of a small array a cache line of its own, after Jeremiassen and
// Eggers (PPoPP 1995). A write to one element would otherwise squash the readers of all the others.
#ifndef BULKCC_TRANSFORM_PADDING_H
#define BULKCC_TRANSFORM_PADDING_H

#include "job/program.h"

// Returns whether it changed the program, which leaves the points-to analysis out of date.
bool padding_insert(struct program *program);

#endif
