// The outstanding misses. Each has reserved a frame.
//
// A store that misses is posted: its bytes go straight into that frame, and a mask keeps the fill
// from writing over them.
#include "parts.h"

static bool is_valid(const struct bulk_cache *cache, unsigned number)
{
    return cache->mshrs.valid >> number & 1;
}

unsigned bulk_mshr_find(const struct bulk_cache *cache, uint32_t line)
{
    for (unsigned i = 0; cache->mshrs.all >> i; i++)
        if (is_valid(cache, i) && cache->mshrs.entries[i].line == line)
            return i;
    return NO_MSHR;
}

unsigned bulk_mshr_reserved_ways(const struct bulk_cache *cache, uint32_t line)
{
    unsigned ways = 0;
    for (unsigned i = 0; cache->mshrs.all >> i; i++)
        if (is_valid(cache, i) &&
            set_of(cache, cache->mshrs.entries[i].line) == set_of(cache, line))
            ways |= cache->mshrs.entries[i].way;
    return ways;
}

unsigned bulk_mshr_allocate(struct bulk_cache *cache, struct bulk_mshr miss)
{
    assert(!mshrs_are_full(cache));
    unsigned number = __builtin_ctz(~cache->mshrs.valid);
    cache->mshrs.entries[number] = miss;
    cache->mshrs.valid |= 1 << number;
    cache->mshrs.unsent |= 1 << number;
    return number;
}

void bulk_mshr_post(struct bulk_cache *cache, unsigned number, const struct bulk_l1_request *store,
                    bool private_range)
{
    struct bulk_mshr *mshr = &cache->mshrs.entries[number];
    unsigned index = cache->ret.address % BULK_LINE_WORDS;
    uint32_t *word = &frame_of(cache, mshr->line, mshr->way)[index];

    // Posted stores have no bypass. An access that could see one is refused anyway.
    cache->unseen.valid = true;
    cache->unseen.address = cache->ret.address;
    cache->unseen.old = *word;

    write_bytes(word, store->strobe, store->data);
    mshr->posted_bytes |= (uint32_t)store->strobe << 4 * index;
    mshr->private_range = private_range;
    cache->mshrs.posted |= 1 << number;
    cache->status.posted = true;
}

void bulk_mshr_drop_stores(struct bulk_cache *cache, unsigned mshrs)
{
    for (unsigned i = 0; cache->mshrs.all >> i; i++)
        if (mshrs >> i & 1)
            cache->mshrs.entries[i].posted_bytes = 0;
    cache->mshrs.posted &= ~mshrs;
    cache->mshrs.closed &= ~mshrs;
    cache->status.posted = cache->mshrs.posted != 0;
    cache->status.closed_posted = cache->mshrs.closed != 0;
}

// A stale answer has been thrown away, and the request goes out again.
void bulk_mshr_end_answer(struct bulk_cache *cache, unsigned number)
{
    struct bulk_mshr *mshr = &cache->mshrs.entries[number];
    if (mshr->stale) {
        mshr->stale = false;
        cache->mshrs.unsent |= 1 << number;
        return;
    }
    cache->mshrs.valid &= ~(1U << number);
    bulk_mshr_drop_stores(cache, 1U << number);
}
