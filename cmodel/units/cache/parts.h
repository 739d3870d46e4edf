// What the files of the L1's twin give each other.
#ifndef BULK_CACHE_PARTS_H
#define BULK_CACHE_PARTS_H

#include <bulk/cache.h>
#include <bulk/spec/events.h>

#include <assert.h>

// ---- The arrays

static inline struct bulk_cache_set *set_of(const struct bulk_cache *cache, uint32_t line)
{
    return &cache->sets[line & cache->set_mask];
}

// The words in one way of the set that `line` maps to.
static inline uint32_t *frame_of(const struct bulk_cache *cache, uint32_t line, unsigned way)
{
    return cache->frames[(line & cache->set_mask) * cache->ways + __builtin_ctz(way)];
}

static inline uint32_t line_in(const struct bulk_cache_stage *stage)
{
    return stage->address / BULK_LINE_WORDS;
}

// The way that holds the retire stage's line, or 0.
static inline unsigned hit_way(const struct bulk_cache *cache)
{
    return cache->ret.tag_hits & set_of(cache, line_in(&cache->ret))->valid;
}

static inline void set_state(struct bulk_cache_set *set, unsigned ways, unsigned state)
{
    bool dirty = state == BULK_STATE_MODIFIED, exclusive = dirty || state == BULK_STATE_EXCLUSIVE;
    set->valid = state != BULK_STATE_INVALID ? set->valid | ways : set->valid & ~ways;
    set->exclusive = exclusive ? set->exclusive | ways : set->exclusive & ~ways;
    set->dirty = dirty ? set->dirty | ways : set->dirty & ~ways;
}

// Marks a way of the retire stage's set as used. The bits were read in the memory stage, so of two
// accesses in a row to one set, the second overwrites the first one's mark.
static inline void touch(struct bulk_cache *cache, unsigned way)
{
    unsigned used = cache->ret.mru | way;
    set_of(cache, line_in(&cache->ret))->mru = used == cache->all_ways ? way : used;
}

static inline void write_bytes(uint32_t *word, unsigned strobe, uint32_t data)
{
    uint32_t mask = bulk_strobe_mask(strobe);
    *word = (*word & ~mask) | (data & mask);
}

static inline bool is_bulk(const struct bulk_cache *cache)
{
    return cache->ordering == BULK_ORDERING_BULK;
}

static inline void report(struct bulk_cache *cache, unsigned event, bool happens)
{
    cache->events |= (uint32_t)happens << event;
}

// ---- mshrs.c. An MSHR is named by its number, which is also the tag of its request.

enum {
    NO_MSHR = BULK_MAX_MISSES
};

static inline bool mshrs_are_full(const struct bulk_cache *cache)
{
    return cache->mshrs.valid == cache->mshrs.all;
}

unsigned bulk_mshr_find(const struct bulk_cache *cache, uint32_t line);
// The ways of the line's set that wait for a fill.
unsigned bulk_mshr_reserved_ways(const struct bulk_cache *cache, uint32_t line);
unsigned bulk_mshr_allocate(struct bulk_cache *cache, struct bulk_mshr miss);
// Writes the retire stage's store into the frame that the MSHR has reserved.
void bulk_mshr_post(struct bulk_cache *cache, unsigned number, const struct bulk_l1_request *store,
                    bool private_range);
// Forgets the posted stores of a mask of MSHRs.
void bulk_mshr_drop_stores(struct bulk_cache *cache, unsigned mshrs);
void bulk_mshr_end_answer(struct bulk_cache *cache, unsigned number);

// ---- grace.c

enum grace_event {
    GRACE_FILL_FOR_ACCESS = 1,
    GRACE_FILL_FOR_STORE = 2,
    GRACE_ACCESSED = 4,
    GRACE_STORED = 8,
    GRACE_LINKED = 16,
    GRACE_FILLS = GRACE_FILL_FOR_ACCESS | GRACE_FILL_FOR_STORE,
};

void bulk_grace_step(struct bulk_cache *cache, const struct bulk_bdm_outputs *bdm);
bool bulk_grace_awaits_store(const struct bulk_cache *cache);

// ---- The controller

// What a job sees and drives in one cycle.
struct job_ports {
    const struct bulk_bdm_outputs *bdm;
    const struct bulk_cache_links *links;
    struct bulk_cache_service *service;
    struct bulk_bdm_inputs *query;
};

enum {
    // From a job's first cycle until its line is in the retire stage. The core's last accesses
    // have left by then.
    LOOKUP_CYCLES = 2,
    // From an ask until the BDM's `hit`.
    HIT_CYCLES = 2,
};

// Each takes one cycle of the job, and returns its next state.
enum bulk_job_state bulk_cache_step_snoop(struct bulk_cache *cache, const struct job_ports *ports);
enum bulk_job_state bulk_cache_step_remote_w(struct bulk_cache *cache,
                                             const struct job_ports *ports);

#endif
