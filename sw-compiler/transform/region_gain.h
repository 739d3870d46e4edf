// What a piece saves by running in an atomic region, where it has no locks and no pins.
#ifndef BULKCC_TRANSFORM_REGION_GAIN_H
#define BULKCC_TRANSFORM_REGION_GAIN_H

#include "transform/region_survey.h"

// In instructions, for one execution of a piece that lies in a loop. It is a guess, and decides
// only speed.
double piece_gain(const struct survey *survey, const struct piece *piece);

#endif
