// Warnings about the things that the promise of SC leaves out. docs/compiler.md lists them.
#ifndef BULKCC_DRIVER_LIMITS_H
#define BULKCC_DRIVER_LIMITS_H

#include "job/program.h"

// Needs the races.
void limits_warn(struct program *program);

#endif
