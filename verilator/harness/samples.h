// What the harness reads from the RTL in each cycle. ports.txt fills these in.
#ifndef BULK_SAMPLES_H
#define BULK_SAMPLES_H

#include <bulk/arbiter.h>
#include <bulk/bdm.h>
#include <bulk/cache.h>
#include <bulk/directory.h>
#include <bulk/fence.h>
#include <bulk/observe.h>
#include <bulk/world.h>

#include "probe.h"

struct bulk_difference {
    const char *port;
    uint64_t rtl, twin;
};

static inline bool differ(struct bulk_difference *difference, const char *port, uint64_t rtl,
                          uint64_t twin)
{
    *difference = (struct bulk_difference){port, rtl, twin};
    return false;
}

static inline const uint64_t *block(const uint64_t *words, unsigned number)
{
    return words + 64 * (size_t)number;
}

#include "ports.h"

#endif
