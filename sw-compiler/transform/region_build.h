// Turns a plan into code.
#ifndef BULKCC_TRANSFORM_REGION_BUILD_H
#define BULKCC_TRANSFORM_REGION_BUILD_H

#include "transform/region_plan.h"

void build_regions(const struct survey *survey, const struct plan *plan);

#endif
