// The passes from linked, unoptimised bitcode to optimised IR.
#ifndef BULKCC_DRIVER_PIPELINE_H
#define BULKCC_DRIVER_PIPELINE_H

#include "job/program.h"

void pipeline_run(struct program *program);

#endif
