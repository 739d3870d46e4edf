// The closed chunk's request to commit: W, then R at once or, with RSig, only on demand.
#include "parts.h"

enum {
    BACKOFF_CYCLES = 15
};

// The signatures must be complete, and nothing that could squash the chunk may be under way.
static bool may_start(const struct bulk_bdm *bdm, const struct bulk_bdm_inputs *in)
{
    bool inserting = (bdm->last.into_r | bdm->last.into_w) >> !bdm->running & 1;
    return bdm->out.closed && !inserting && !in->unsettled && !in->snooping &&
           !bdm->out.recovering && bdm->request.backoff == 0;
}

static void send(struct bulk_bdm *bdm, bool r)
{
    const struct bulk_bdm_chunk *chunk = &bdm->chunks[!bdm->running];
    bulk_scanner_start(&bdm->request.scanner, r ? &chunk->r : &chunk->w);
    bdm->request.state = r ? BULK_REQUEST_R : BULK_REQUEST_W;
    bdm->request.sent_r = r;
}

static bool take_verdict(struct bulk_bdm *bdm, unsigned verdict, uint32_t *events)
{
    bdm->request.state = BULK_REQUEST_IDLE;
    if (verdict == BULK_VERDICT_NEED_R) {
        send(bdm, true);
    } else if (verdict == BULK_VERDICT_DENY) {
        bdm->request.backoff = BACKOFF_CYCLES;
        *events |= 1 << BULK_BDM_DENIED;
    } else {
        *events |= !bdm->chunks[!bdm->running].writes << BULK_BDM_EMPTY_COMMIT |
                   bdm->request.sent_r << BULK_BDM_COMMIT_WITH_R;
    }
    return verdict == BULK_VERDICT_GRANT;
}

bool bulk_bdm_step_requester(struct bulk_bdm *bdm, const struct bulk_bdm_inputs *in,
                             uint32_t *events)
{
    if (bdm->request.state == BULK_REQUEST_IDLE) {
        if (may_start(bdm, in)) {
            send(bdm, false);
            *events |= 1 << BULK_BDM_REQUEST;
        }
        bdm->request.backoff -= bdm->request.backoff > 0;
    } else if (bdm->request.state == BULK_REQUEST_WAIT) {
        return in->verdict_valid && take_verdict(bdm, in->verdict, events);
    } else if (in->link_room) {
        bulk_scanner_next(&bdm->request.scanner);
        if (bdm->out.flit.last && bdm->request.state == BULK_REQUEST_W && !bdm->machine->rsig)
            send(bdm, true);
        else if (bdm->out.flit.last)
            bdm->request.state = BULK_REQUEST_WAIT;
    }
    return false;
}

void bulk_bdm_show_request(struct bulk_bdm *bdm)
{
    struct bulk_bdm_outputs *out = &bdm->out;
    const struct bulk_bdm_chunk *chunk = &bdm->chunks[!bdm->running];
    out->requesting = bdm->request.state != BULK_REQUEST_IDLE;
    out->sends_r = bdm->request.state == BULK_REQUEST_R;
    out->request = out->sends_r || bdm->request.state == BULK_REQUEST_W;
    if (!out->request)
        return;
    out->flit.last = bulk_scanner_peek(&bdm->request.scanner, out->sends_r ? &chunk->r : &chunk->w,
                                       &out->flit.slice);
    out->flit.reads = chunk->reads;
    out->flit.writes = chunk->writes;
    out->flit.with_r = !bdm->machine->rsig;
}
