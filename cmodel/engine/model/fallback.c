// Remembers the regions that keep failing, so that they go straight to their Safe Versions, as in
// bulk_fallback.v.
//
//   failures in a row   attempts that are skipped afterwards
//   1                   none
//   2                   FEW_SKIPS
//   more                MANY_SKIPS
#include "core.h"

enum {
    FEW_SKIPS = 3,
    MANY_SKIPS = 31
};

static struct fallback_entry *place_of_current(struct fallback *fallback)
{
    return &fallback->entries[fallback->current.pc % FALLBACK_ENTRIES];
}

struct fallback_entry bulk_fallback_look_up(const struct fallback *fallback, uint32_t pc)
{
    struct fallback_entry fresh = {.valid = true, .pc = pc / 4};
    const struct fallback_entry *entry = &fallback->entries[fresh.pc % FALLBACK_ENTRIES];
    return entry->valid && entry->pc == fresh.pc ? *entry : fresh;
}

void bulk_fallback_failed(struct fallback *fallback)
{
    struct fallback_entry entry = fallback->current;
    entry.skips = entry.failures == 0 ? 0 : entry.failures == 1 ? FEW_SKIPS : MANY_SKIPS;
    entry.failures = entry.failures == 0 ? 1 : 2;
    *place_of_current(fallback) = entry;
}

void bulk_fallback_fell_back(struct fallback *fallback)
{
    struct fallback_entry entry = fallback->current;
    if (entry.skips--)
        *place_of_current(fallback) = entry;
}

void bulk_fallback_succeeded(struct fallback *fallback)
{
    if (fallback->current.failures)
        place_of_current(fallback)->valid = false;
}
