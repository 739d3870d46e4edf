// The signatures' side of an ask, which comes one cycle after it.
#include "parts.h"

static void insert(struct bulk_bdm *bdm)
{
    struct bulk_bdm_chunk *chunk = &bdm->chunks[(bdm->last.into_r | bdm->last.into_w) >> 1];
    bulk_signature_insert(bdm->last.into_r ? &chunk->r : &chunk->w,
                          bulk_slice_of(bdm->machine, bdm->last.line));
    *(bdm->last.into_r ? &chunk->reads : &chunk->writes) |=
        1 << bulk_machine_home(bdm->machine, bdm->last.line);
}

static bool holds(const struct bulk_bdm *bdm, const struct bulk_signature *signature)
{
    struct bulk_slice slice = bulk_slice_of(bdm->machine, bdm->last.line);
    return bulk_signature_hits(signature, slice) == BULK_ALL_BANKS;
}

// The owner bits count too, because a private write is in neither signature.
static unsigned users(const struct bulk_bdm *bdm)
{
    unsigned chunks = bdm->last.owners;
    for (unsigned i = 0; i < 2; i++)
        chunks |= (holds(bdm, &bdm->chunks[i].r) || holds(bdm, &bdm->chunks[i].w)) << i;
    return chunks;
}

// Bulk disambiguation, a slice at a time. Returns the chunks that the remote W meets so far.
static unsigned receive(struct bulk_bdm *bdm)
{
    unsigned chunks = 0;
    for (unsigned i = 0; i < 2; i++) {
        struct bulk_bdm_chunk *chunk = &bdm->chunks[i];
        chunk->r_met |= bulk_signature_hits(&chunk->r, bdm->last.slice);
        chunk->w_met |= bulk_signature_hits(&chunk->w, bdm->last.slice);
        chunks |= (chunk->r_met == BULK_ALL_BANKS || chunk->w_met == BULK_ALL_BANKS) << i;
    }
    bulk_signature_insert(&bdm->remote, bdm->last.slice);
    return chunks;
}

unsigned bulk_bdm_disambiguate(struct bulk_bdm *bdm)
{
    bdm->out.hit = false;
    if (bdm->last.into_r | bdm->last.into_w)
        insert(bdm);
    switch (bdm->last.ask) {
    case BULK_ASK_PROBE:
    case BULK_ASK_EVICT:
        bdm->out.hit = users(bdm) != 0;
        return bdm->last.ask == BULK_ASK_EVICT ? users(bdm) : 0;
    case BULK_ASK_BEGIN:
        bulk_signature_clear(&bdm->remote);
        for (unsigned i = 0; i < 2; i++)
            bdm->chunks[i].r_met = bdm->chunks[i].w_met = 0;
        return 0;
    case BULK_ASK_SLICE:
        receive(bdm);
        return 0;
    case BULK_ASK_LAST_SLICE:
        return receive(bdm);
    case BULK_ASK_MEMBER:
        bdm->out.hit = holds(bdm, &bdm->remote);
        return 0;
    default:
        return 0;
    }
}
