// Takes a squashed chunk's lines out of the L1: a backed line is restored, any other is dropped.
// The younger chunk goes first, because its backups may hold the older one's writes.
#include "parts.h"

static unsigned beats_left(const struct bulk_bdm *bdm)
{
    unsigned words = bdm->chunks[bdm->undo.chunk].backup.words, beats = 0;
    for (unsigned beat = 0; beat < BULK_BEATS; beat++)
        beats |= ((words >> 2 * beat & 3) != 0) << beat;
    return beats & ~bdm->undo.beats_done;
}

unsigned bulk_bdm_undo_beat(const struct bulk_bdm *bdm)
{
    return beats_left(bdm) ? __builtin_ctz(beats_left(bdm)) : 0;
}

static void restore(struct bulk_bdm *bdm, uint32_t *events)
{
    unsigned beats = beats_left(bdm);
    bool backed = bdm->chunks[bdm->undo.chunk].backup.backed;
    bdm->undo.beats_done |= bulk_lowest(beats);
    if (backed && beats != bulk_lowest(beats))
        return;
    *events |= backed << BULK_BDM_RESTORE;
    bdm->undo.state = BULK_UNDO_FIND;
}

unsigned bulk_bdm_step_undo(struct bulk_bdm *bdm, bool go, uint32_t *events)
{
    struct bulk_walker *walker = &bdm->undo.walker;
    bool finding = bdm->undo.state == BULK_UNDO_FIND;
    switch (bdm->undo.state) {
    case BULK_UNDO_IDLE:
        if (go && bdm->doomed) {
            bdm->undo.chunk = bdm->doomed >> bdm->running & 1 ? bdm->running : !bdm->running;
            bdm->undo.state = BULK_UNDO_START;
        }
        return 0;
    case BULK_UNDO_START:
        bulk_walker_start(walker, bdm->chunks[bdm->undo.chunk].owned, bdm->owner_words);
        bdm->undo.state = BULK_UNDO_FIND;
        return 0;
    case BULK_UNDO_FIND:
        if (bulk_walker_done(walker)) {
            bdm->undo.state = BULK_UNDO_IDLE;
            return 1U << bdm->undo.chunk;
        }
        if (walker->bits) {
            bdm->undo.place = bulk_walker_position(walker);
            bdm->out.undo_set = bdm->undo.place / bdm->machine->l1_ways;
            bdm->out.undo_way = 1 << bdm->undo.place % bdm->machine->l1_ways;
            bdm->undo.state = BULK_UNDO_READ;
        }
        break;
    case BULK_UNDO_READ:
        bdm->undo.beats_done = 0;
        bdm->undo.state = BULK_UNDO_RESTORE;
        break;
    case BULK_UNDO_RESTORE:
        restore(bdm, events);
        break;
    }
    bulk_walker_step(walker, finding);
    return 0;
}
