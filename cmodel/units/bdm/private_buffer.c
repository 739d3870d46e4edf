// The Private Buffer. A backed line has each of its words saved when the chunk first writes it.
#include "parts.h"

// If both chunks saved a word, the older one has the committed version.
void bulk_bdm_read_saved(struct bulk_bdm *bdm, unsigned chunks, unsigned beat)
{
    bdm->out.saved = 0;
    bdm->out.saved_data = 0;
    for (unsigned age = 0; chunks && age < 2; age++) {
        unsigned which = bdm->last.older ^ age;
        const struct bulk_bdm_chunk *chunk = &bdm->chunks[which];
        if (!(chunks >> which & 1) || !chunk->backup.backed)
            continue;
        for (unsigned half = 0; half < 2; half++) {
            unsigned word = 2 * beat + half;
            if (!(chunk->backup.words >> word & 1) || bdm->out.saved >> half & 1)
                continue;
            bdm->out.saved |= 1 << half;
            bdm->out.saved_data |= (uint64_t)chunk->saved[chunk->backup.index][word] << 32 * half;
        }
    }
}

void bulk_bdm_step_backups(struct bulk_bdm *bdm, unsigned place)
{
    for (unsigned i = 0; i < 2; i++)
        bdm->chunks[i].backup = bdm->chunks[i].backups[place];
    if (!bdm->last.writes_backup)
        return;
    struct bulk_bdm_chunk *chunk = &bdm->chunks[bdm->last.chunk];
    struct bulk_backup *backup = &chunk->backups[bdm->last.place];
    if (bdm->last.renews)
        *backup = bdm->last.fresh;
    if (backup->backed && !(backup->words >> bdm->last.word & 1))
        chunk->saved[backup->index][bdm->last.word] = bdm->last.old;
    backup->words |= 1 << bdm->last.word;
}
