// Turns `changed = 1` in a loop into `if (changed != 1) changed = 1`. Chunks that write one line
// squash each other, even if they write the same value; those that only read it do not.
#ifndef BULKCC_TRANSFORM_FLAGS_H
#define BULKCC_TRANSFORM_FLAGS_H

#include "job/program.h"

void flags_test_before_setting(struct program *program);

#endif
