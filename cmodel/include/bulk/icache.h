// The twin of rtl/cache/bulk_icache.v, the instruction cache. `out` holds the outputs of the
// current cycle, and bulk_icache_step() is the clock edge that ends it.
#ifndef BULK_ICACHE_H
#define BULK_ICACHE_H

#include <bulk/message.h>

struct bulk_icache_inputs {
    uint32_t address; // of a byte; the outputs answer it in the next cycle
    bool wanted;      // the last cycle's address is worth a miss
    bool flush, sent, beat;
    uint64_t data;
};

struct bulk_icache_outputs {
    bool hit, request;
    uint32_t word, line;
};

struct bulk_icache {
    struct bulk_icache_outputs out;
    enum {
        BULK_ICACHE_READY,
        BULK_ICACHE_REQUEST,
        BULK_ICACHE_FILL,
        BULK_ICACHE_FLUSH,
        BULK_ICACHE_REREAD
    } state;
    bool must_flush;
    bool may_prefetch; // the line after out.line
    bool collides;     // the last cycle read a set as it was written, which tells nothing
    unsigned entry;    // the word at which fetch enters the requested line
    unsigned beat, ways, victim;
    uint32_t address, set_mask;
    uint32_t *lines, *words; // by frame: set * ways + way
    uint32_t frame;          // of the last hit
};

void bulk_icache_init(struct bulk_icache *icache, const struct bulk_machine *machine);
void bulk_icache_free(struct bulk_icache *icache);
void bulk_icache_step(struct bulk_icache *icache, const struct bulk_icache_inputs *in);

// Whether a step would change nothing, as long as the address stays and is not wanted.
static inline bool bulk_icache_rests(const struct bulk_icache *icache)
{
    return icache->state == BULK_ICACHE_READY && !icache->must_flush && !icache->collides;
}

#endif
