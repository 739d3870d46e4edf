// --sc=regions: atomic regions and their Safe Versions. docs/regions.md describes the method.
#ifndef BULKCC_TRANSFORM_REGIONS_H
#define BULKCC_TRANSFORM_REGIONS_H

#include "driver/pipeline.h"

// Runs before the racy accesses are pinned: the copies that it makes of them stay free.
void regions_insert(struct program *program);

#endif
