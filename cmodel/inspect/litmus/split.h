// Misaligned accesses in a test.
#ifndef BULK_LITMUS_SPLIT_H
#define BULK_LITMUS_SPLIT_H

#include "test.h"

// Turns each load and store that is sure to be misaligned into one for each byte. Returns whether
// there was any. An access stays as it is, and traps, if the thread has no room for the change.
bool bulk_litmus_split_misaligned(struct thread *thread);

#endif
