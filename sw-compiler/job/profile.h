// --profile: the lock contention that `bulksim --stats` measured.
#ifndef BULKCC_JOB_PROFILE_H
#define BULKCC_JOB_PROFILE_H

#include "support/map.h"

// Maps the name of each lock site that ran to a double: the share of its acquisitions that were
// contended. Empty if `path` is NULL.
struct map profile_read(const char *path);

#endif
