// Every final state that sequential consistency allows a test.
#ifndef BULK_LITMUS_ENUMERATE_H
#define BULK_LITMUS_ENUMERATE_H

#include "histogram.h"

// Fails with "LINE: cause" if the test traps, leaves its variables or has too many states.
bool bulk_litmus_enumerate(const struct test *test, struct histogram *states,
                           struct bulk_error *error);

#endif
