// The grace period. After a fill, snoops wait until the line has been used, so that two harts
// cannot take it from each other for ever. A limit in cycles keeps a snoop from waiting for a use
// that never comes.
//
//   until     starts with                                       ends with
//   ACCESS    a fill that the core waits for                    the next access
//   STORE     a fill for the fence unit's write buffer          a store
//   LINKED    an lr.w in a grace period; under `bulk`, starving a store; under `bulk`, a commit
#include "parts.h"

enum {
    UNTIL_ACCESS,
    UNTIL_STORE,
    UNTIL_LINKED_END
};

enum {
    LONG_GRACE_CYCLES = 63,
    STORE_GRACE_CYCLES = 31
};

static void start(struct bulk_cache *cache, unsigned until, unsigned cycles)
{
    cache->grace.until = until;
    cache->grace.cycles_left = cycles;
}

void bulk_grace_step(struct bulk_cache *cache, const struct bulk_bdm_outputs *bdm)
{
    unsigned seen = cache->grace.seen, until = cache->grace.until;
    bool extends = is_bulk(cache) ? bdm->starving : seen & GRACE_LINKED;
    bool is_visible = is_bulk(cache) ? bdm->commit : seen & GRACE_STORED;
    if (seen & GRACE_FILL_FOR_ACCESS)
        start(cache, UNTIL_ACCESS, LONG_GRACE_CYCLES);
    else if (seen & GRACE_FILL_FOR_STORE)
        start(cache, UNTIL_STORE, STORE_GRACE_CYCLES);
    else if (extends && until != UNTIL_LINKED_END)
        start(cache, UNTIL_LINKED_END, LONG_GRACE_CYCLES);
    else if (until == UNTIL_ACCESS ? seen & GRACE_ACCESSED : is_visible)
        cache->grace.cycles_left = 0;
    else
        cache->grace.cycles_left--;
}

bool bulk_grace_awaits_store(const struct bulk_cache *cache)
{
    return cache->grace.cycles_left && cache->grace.until == UNTIL_STORE;
}
