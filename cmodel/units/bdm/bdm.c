// The Bulk Disambiguation Module. It has two chunks: the running one, and perhaps a closed one
// that waits to commit. This file gives each of the L1's asks its meaning, and follows the chunks
// from cut to commit or squash.
#include "parts.h"

#include <bulk/system.h>

#include <stdlib.h>
#include <string.h>

void bulk_bdm_init(struct bulk_bdm *bdm, const struct bulk_machine *machine)
{
    unsigned sets = bulk_machine_l1_sets(machine), places = sets * machine->l1_ways;
    *bdm = (struct bulk_bdm){.machine = machine, .sets = sets, .owner_words = (places + 15) / 16};
    for (struct bulk_bdm_chunk *chunk = bdm->chunks; chunk < bdm->chunks + 2; chunk++) {
        bulk_signature_init(&chunk->r, machine);
        bulk_signature_init(&chunk->w, machine);
        chunk->owned = bulk_allocate(bdm->owner_words, sizeof *chunk->owned);
        chunk->backups = bulk_allocate(places, sizeof *chunk->backups);
    }
    bulk_signature_init(&bdm->remote, machine);
    bulk_bdm_reset(bdm);
}

void bulk_bdm_free(struct bulk_bdm *bdm)
{
    for (struct bulk_bdm_chunk *chunk = bdm->chunks; chunk < bdm->chunks + 2; chunk++) {
        bulk_signature_free(&chunk->r);
        bulk_signature_free(&chunk->w);
        free(chunk->owned);
        free(chunk->backups);
    }
    bulk_signature_free(&bdm->remote);
}

static void forget(struct bulk_bdm *bdm, unsigned chunks)
{
    for (; chunks; chunks &= chunks - 1) {
        struct bulk_bdm_chunk *chunk = &bdm->chunks[__builtin_ctz(chunks)];
        bulk_signature_clear(&chunk->r);
        bulk_signature_clear(&chunk->w);
        if (chunk->owns_any)
            memset(chunk->owned, 0, bdm->owner_words * sizeof *chunk->owned);
        chunk->owns_any = false;
        chunk->reads = chunk->writes = chunk->saved_lines = 0;
    }
}

// As in the RTL, the Private Buffer's RAM keeps its contents.
void bulk_bdm_reset(struct bulk_bdm *bdm)
{
    forget(bdm, 3);
    bulk_expander_init(&bdm->expander, bdm->machine, bdm->sets);
    bdm->out = (struct bulk_bdm_outputs){
        .limit = bdm->machine->chunk_size, .room = true, .sets_done = true};
    bdm->running = bdm->victims = bdm->doomed = bdm->conflict = 0;
    bdm->strikes = bdm->stuck_cycles = bdm->linger_left = 0;
    memset(&bdm->last, 0, sizeof bdm->last);
    memset(&bdm->undo, 0, sizeof bdm->undo);
    memset(&bdm->request, 0, sizeof bdm->request);
}

// A line that no other cache has need not be in W: whoever wants it must ask this cache, and only
// then is it added. In the private range, reading such a line need not be in R either.
static bool is_static(const struct bulk_bdm *bdm, const struct bulk_bdm_inputs *in)
{
    return in->exclusive && in->ranged && bdm->machine->private_data >> BULK_PRIVATE_STATIC & 1;
}

static bool is_private(const struct bulk_bdm *bdm, const struct bulk_bdm_inputs *in)
{
    return is_static(bdm, in) ||
           (in->exclusive && bdm->machine->private_data >> BULK_PRIVATE_DYNAMIC & 1);
}

// A chunk's first write to a line. If memory lacks the version before it, that is to be saved.
static bool own(struct bulk_bdm *bdm, const struct bulk_bdm_inputs *in, bool backs,
                uint32_t *events)
{
    struct bulk_bdm_chunk *chunk = &bdm->chunks[bdm->last.chunk];
    chunk->owned[bdm->last.place / 16] |= 1 << bdm->last.place % 16;
    chunk->owns_any = true;
    bdm->last.renews = true;
    bdm->last.fresh.backed = backs;
    chunk->saved_lines += backs;
    bdm->last.into_w = !is_private(bdm, in) << bdm->last.chunk;
    *events |= 1 << (bdm->last.into_w ? BULK_BDM_SHARED_WRITE : BULK_BDM_PRIVATE_WRITE);
    return !in->exclusive;
}

// Returns whether the running chunk now has a write that other caches are waiting for.
static bool take_ask(struct bulk_bdm *bdm, const struct bulk_bdm_inputs *in, uint32_t *events)
{
    unsigned running = bdm->running, closed = !running;
    bool by_running = bdm->out.running_ways & in->way, by_closed = bdm->out.closed_ways & in->way;
    bdm->last.ask = in->ask;
    bdm->last.line = in->line;
    bdm->last.owners = by_running << running | by_closed << closed;
    bdm->last.older = by_closed ? closed : running;
    bdm->last.into_r = bdm->last.into_w = bdm->last.writes_backup = bdm->last.renews = 0;

    switch (in->ask) {
    case BULK_ASK_READ:
        bdm->last.into_r = !is_static(bdm, in) << running;
        return false;
    case BULK_ASK_SLICE:
    case BULK_ASK_LAST_SLICE:
        bdm->last.slice = in->slice;
        *events |= (in->ask == BULK_ASK_LAST_SLICE) << BULK_BDM_SIGNATURE_RECEIVED;
        return false;
    case BULK_ASK_WRITE:
    case BULK_ASK_MERGE:
        bdm->last.chunk = running;
        break;
    case BULK_ASK_MERGE_CLOSED:
        bdm->last.chunk = closed;
        break;
    case BULK_ASK_SHARE:
        bdm->last.chunk = bdm->last.older;
        break;
    default:
        return false;
    }

    bdm->last.writes_backup = true;
    bdm->last.word = in->word;
    bdm->last.old = in->old;
    bdm->last.fresh = (struct bulk_backup){.index = bdm->chunks[bdm->last.chunk].saved_lines % 32};
    bool shares = false;
    if (in->ask == BULK_ASK_SHARE) {
        // Memory now has the committed version, and the reader must learn of this chunk's commit.
        bdm->last.renews = shares = true;
        bdm->last.into_w = 1 << bdm->last.chunk;
    } else if (in->ask != BULK_ASK_WRITE) {
        shares = own(bdm, in, false, events);
    } else if (!by_running) {
        shares = own(bdm, in, in->dirty || by_closed, events);
        *events |= by_closed << BULK_BDM_SECOND_WRITER;
    }
    return shares && bdm->last.chunk == running;
}

static unsigned place_of(const struct bulk_bdm *bdm, const struct bulk_bdm_inputs *in)
{
    unsigned set = in->line & (bdm->sets - 1);
    return set * bdm->machine->l1_ways + (in->way ? __builtin_ctz(in->way) : 0);
}

static void show(struct bulk_bdm *bdm, unsigned set, bool was_undoing)
{
    struct bulk_bdm_outputs *out = &bdm->out;
    out->squash = bdm->victims != 0;
    out->squash_all = out->closed && bdm->victims >> !bdm->running & 1;
    out->recovering = bdm->victims || bdm->doomed;
    out->running_ways = was_undoing ? 0 : bulk_bdm_owned(bdm, bdm->running, set);
    out->closed_ways = was_undoing ? 0 : bulk_bdm_owned(bdm, !bdm->running, set);
    out->room = bdm->chunks[bdm->running].saved_lines < bdm->machine->private_lines;
    out->backed = bdm->last.owners && bdm->chunks[bdm->last.older].backup.backed;
    out->set_valid = bdm->expander.valid;
    out->sets_done = bdm->expander.done;
    out->low = bdm->expander.low;
    out->drop = bdm->undo.state == BULK_UNDO_RESTORE && !bdm->chunks[bdm->undo.chunk].backup.backed;
    bulk_bdm_show_request(bdm);
}

void bulk_bdm_step(struct bulk_bdm *bdm, const struct bulk_bdm_inputs *in)
{
    struct bulk_bdm_outputs *out = &bdm->out;
    unsigned running = 1U << bdm->running;
    bool undoing = bdm->undo.state != BULK_UNDO_IDLE;
    uint32_t events = (out->squash && out->closed && !out->squash_all) << BULK_BDM_YOUNGER_SQUASH |
                      (out->starving && out->commit) << BULK_BDM_PREARBITRATION;

    unsigned place = place_of(bdm, in);
    out->restore = bdm->undo.state == BULK_UNDO_RESTORE && !out->drop;
    if (undoing) {
        out->undo_beat = bulk_bdm_undo_beat(bdm);
        bulk_bdm_read_saved(bdm, out->restore << bdm->undo.chunk, out->undo_beat);
        place = bdm->undo.place;
    } else {
        bulk_bdm_read_saved(bdm, bdm->last.owners, in->word / 2);
    }
    unsigned finished = bulk_bdm_step_undo(bdm, in->undo, &events);
    bulk_bdm_step_backups(bdm, place);

    bool granted = bulk_bdm_step_requester(bdm, in, &events);
    bool evicts = bdm->last.ask == BULK_ASK_EVICT;
    unsigned victims = bulk_bdm_disambiguate(bdm);
    if (victims)
        events |= 1 << (evicts ? BULK_BDM_DISPLACEMENT_SQUASH : BULK_BDM_CONFLICT_SQUASH);

    if (in->ask == BULK_ASK_EXPAND)
        bulk_expander_start(&bdm->expander, &bdm->remote);
    else if (!bdm->expander.done)
        bulk_expander_step(&bdm->expander, in->ask == BULK_ASK_NEXT_SET);

    bdm->last.place = place;
    bulk_bdm_step_progress(bdm, in, take_ask(bdm, in, &events));

    // A squash of the closed chunk takes the running one with it.
    finished |= granted ? running ^ 3 : 0;
    forget(bdm, finished);
    bdm->last.owners &= ~finished;
    bdm->doomed = (bdm->doomed & ~finished) | (out->squash_all ? 3 : out->squash ? running : 0);
    bdm->victims = victims | (in->abort ? running : 0);
    bdm->conflict = victims != 0;
    bdm->running ^= in->cut;
    out->closed = in->cut || (out->closed && !granted && !out->squash_all);
    out->commit = granted;
    out->events = events;
    show(bdm, in->set, undoing);
}

void bulk_bdm_hasten(struct bulk_bdm *bdm, const struct bulk_bdm_inputs *in)
{
    const struct bulk_bdm_outputs *out = &bdm->out;
    if (in->ask > BULK_ASK_WRITE || bdm->last.ask > BULK_ASK_WRITE || in->cut || in->abort ||
        out->closed || out->commit || out->recovering || bdm->request.backoff) {
        bulk_bdm_step(bdm, in);
        return;
    }
    bdm->out.events = 0;
    bool shares = false;
    if (bdm->last.writes_backup)
        bulk_bdm_step_backups(bdm, bdm->last.place);
    if (bdm->last.into_r | bdm->last.into_w)
        bulk_bdm_disambiguate(bdm);
    if (in->ask || bdm->last.ask) {
        bdm->last.place = place_of(bdm, in);
        shares = take_ask(bdm, in, &bdm->out.events);
    }
    bulk_bdm_step_progress(bdm, in, shares);
    bdm->out.room = bdm->chunks[bdm->running].saved_lines < bdm->machine->private_lines;
}
