// Every final state that sequential consistency allows a test.
#ifndef BULKLITMUS_ENUMERATE_H
#define BULKLITMUS_ENUMERATE_H

#include "histogram.h"

// Fails with "LINE: cause" if the test traps, leaves its variables or has too many states.
bool enumerate(const struct test *test, struct histogram *states, struct bulk_error *error);

#endif
