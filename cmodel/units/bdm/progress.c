// Forward progress: chunks shrink after conflicts, and a hart that still starves pre-arbitrates.
#include "parts.h"

enum {
    STRIKES_FOR_SAFE_VERSION = 3,
    STRIKES_TO_STARVE = 8,
    CYCLES_TO_STARVE = 1024,
};

// A chunk ends early if other harts may be waiting for its writes, or its Private Buffer is full.
static void step_hurry(struct bulk_bdm *bdm, const struct bulk_bdm_inputs *in, bool shares)
{
    struct bulk_bdm_outputs *out = &bdm->out;
    if (in->cut || out->squash || (in->empty && in->ask != BULK_ASK_WRITE)) {
        bdm->linger_left = out->hurry = 0;
        return;
    }
    bool urged = (in->urge || !out->room) && bdm->machine->linger;
    out->hurry |= bdm->linger_left == 1 || urged || out->starving;
    if (bdm->linger_left)
        bdm->linger_left--;
    else if (shares)
        bdm->linger_left = bdm->machine->linger;
}

void bulk_bdm_step_progress(struct bulk_bdm *bdm, const struct bulk_bdm_inputs *in, bool shares)
{
    struct bulk_bdm_outputs *out = &bdm->out;
    step_hurry(bdm, in, shares);

    if (bdm->conflict) {
        out->limit = out->limit > 1 ? out->limit / 2 : 1;
    } else if (out->commit) {
        out->limit += out->limit / 4 + 1;
        out->limit = out->limit < bdm->machine->chunk_size ? out->limit : bdm->machine->chunk_size;
    }

    out->starving |= bdm->strikes == STRIKES_TO_STARVE || bdm->stuck_cycles == CYCLES_TO_STARVE;
    bdm->strikes += bdm->conflict && bdm->strikes < STRIKES_TO_STARVE;
    bdm->stuck_cycles += bdm->stuck_cycles < CYCLES_TO_STARVE;
    if (!out->closed && !in->waiting)
        bdm->stuck_cycles = 0;
    if (out->commit || in->alone)
        bdm->strikes = bdm->stuck_cycles = out->starving = 0;
    out->collided = bdm->strikes >= STRIKES_FOR_SAFE_VERSION;
}
