// Ends the chunk after a loop that waits for another thread. The word that it polled is about to
// change again, which would squash whatever work had followed in that chunk.
#ifndef BULKCC_TRANSFORM_REGION_WAITS_H
#define BULKCC_TRANSFORM_REGION_WAITS_H

#include "transform/region_survey.h"

// The blocks that follow such loops. Comes before any change to the function's values.
block_list waits_find(const struct survey *survey);
// Frees the list.
void waits_cut(block_list ends);

#endif
