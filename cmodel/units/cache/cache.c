// The write-back L1 data cache, for all three orderings.
//
// An address comes from the core's execute stage. The arrays are read in the memory stage, and the
// access takes effect or is refused in the retire stage (access.c). Everything else is a job of
// the controller (controller.c), which shuts the core out and sends its own line down the same two
// stages. This file has those stages and the clock edge.
#include "parts.h"

#include <bulk/system.h>

#include <stdlib.h>

void bulk_cache_init(struct bulk_cache *cache, const struct bulk_machine *machine)
{
    unsigned sets = bulk_machine_l1_sets(machine);
    *cache = (struct bulk_cache){
        .machine = machine,
        .ordering = machine->ordering,
        .ways = machine->l1_ways,
        .all_ways = (1U << machine->l1_ways) - 1,
        .set_mask = sets - 1,
        .sets = bulk_allocate(sets, sizeof *cache->sets),
        .frames = bulk_allocate((size_t)sets * machine->l1_ways, sizeof *cache->frames),
        .mshrs.all = (1U << bulk_machine_misses(machine)) - 1,
        .job.state = BULK_JOB_RESET,
    };
}

void bulk_cache_free(struct bulk_cache *cache)
{
    free(cache->sets);
    free(cache->frames);
}

// Compares four tags at a time, because a branch for each way would be hard to predict.
static unsigned match_tags(const struct bulk_cache *cache, const uint32_t *lines, uint32_t line)
{
    unsigned ways = 0;
    for (unsigned first = 0; first < cache->ways; first += 4)
        for (unsigned i = 0; i < 4; i++)
            ways |= (lines[first + i] == line) << i << first;
    return ways;
}

void bulk_cache_read(struct bulk_cache *cache)
{
    struct bulk_cache_stage *m = &cache->m;
    bool misses_store = cache->unseen.valid && cache->unseen.address == m->address;
    cache->unseen.valid = false;
    if (!m->live && cache->status.ready)
        return;

    const struct bulk_cache_set *set = set_of(cache, line_in(m));
    m->tag_hits = match_tags(cache, set->lines, line_in(m));
    m->mru = set->mru;
    unsigned hit = m->tag_hits & set->valid;
    m->word = !hit           ? 0
              : misses_store ? cache->unseen.old
                             : frame_of(cache, line_in(m), hit)[m->address % BULK_LINE_WORDS];
}

void bulk_cache_end_cycle(struct bulk_cache *cache, const struct bulk_bdm_outputs *bdm,
                          struct bulk_lookup lookup, bool was_ready, bool cut, bool alone)
{
    cache->ret = cache->m;
    cache->m.live = lookup.valid && was_ready;
    cache->m.address = was_ready ? lookup.address : cache->job.address;

    if (cut | alone | bdm->squash) {
        // Under `bulk` no snoop reports a remote write to the reserved line. That write squashes
        // the chunk instead, so the reservation must not outlive the chunk.
        bool closes = cut && is_bulk(cache);
        cache->reservation.valid &= !(closes || alone || bdm->squash);
        cache->status.waiting &= !bdm->squash;
        if (closes) {
            cache->mshrs.closed = cache->mshrs.posted;
            cache->status.closed_posted = cache->mshrs.closed != 0;
        }
    }

    if (cache->grace.cycles_left | (cache->grace.seen & GRACE_FILLS))
        bulk_grace_step(cache, bdm);
    cache->grace.seen = 0;
}

// The BDM needs the frame of a snooped line for as long as it may be asked for saved words.
static bool job_names_frame(const struct bulk_cache *cache)
{
    enum bulk_job_state state = cache->job.state;
    return state == BULK_JOB_ASK_BDM || state == BULK_JOB_AWAIT_BDM || state == BULK_JOB_REPLY ||
           state == BULK_JOB_SEND_LINE;
}

void bulk_cache_step(struct bulk_cache *cache, const struct bulk_cache_inputs *in,
                     struct bulk_cache_outputs *out)
{
    *out = (struct bulk_cache_outputs){
        .sc_failed = bulk_cache_sc_fails(cache),
        .status = cache->status,
        .query = {.set = line_in(&cache->m) & cache->set_mask, .line = line_in(&cache->ret)},
        .has_word = cache->m.live,
        .names_frame = job_names_frame(cache),
    };
    bulk_cache_read(cache);
    if (bulk_cache_has_work(cache, &in->bdm, in->links.down_valid, in->links.code))
        bulk_cache_serve(cache, &in->bdm, &in->links, &out->service, &out->query);
    if (in->access.valid)
        out->outcome =
            bulk_cache_access(cache, &in->bdm, &in->access, in->private_range, &out->query);

    out->word = cache->m.word;
    out->names_frame |= bulk_ask_is_access(out->query.ask) || bulk_ask_is_merge(out->query.ask);
    out->events = cache->events;
    out->event_line = cache->event_line;
    cache->events = 0;
    bulk_cache_end_cycle(cache, &in->bdm, in->lookup, out->status.ready, in->cut, in->alone);
}
