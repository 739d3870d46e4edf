// The L1's controller runs one job at a time, with the core shut out. It also sends the requests
// of the MSHRs and of the instruction cache.
//
//   state        what happens                                          then
//   RESET        one set is emptied in each cycle                      IDLE
//   IDLE         the core has the cache; the next job is chosen        UNDO, FILL, LOOKUP, BEGIN_W
//   UNDO         the BDM drops or restores a squashed chunk's lines    IDLE
//   FILL         an answer's beats go into the MSHR's frame            IDLE
//   LOOKUP ...   a write-back, or a snoop of one line: see snoop.c     IDLE
//   BEGIN_W ...  the W of a remote commit: see remote_w.c              IDLE
#include "parts.h"

enum {
    CODE_TAG = 1 // nothing reads it
};

static bool is_answer(unsigned kind)
{
    return kind == BULK_DOWN_SHARED || kind == BULK_DOWN_EXCLUSIVE || kind == BULK_DOWN_UPGRADED;
}

static enum bulk_job_state step_reset(struct bulk_cache *cache)
{
    struct bulk_cache_job *job = &cache->job;
    *set_of(cache, job->line) = (struct bulk_cache_set){.mru = cache->all_ways};
    job->line = (job->line + 1) & cache->set_mask;
    return job->line ? BULK_JOB_RESET : BULK_JOB_IDLE;
}

// A write-back goes before a fill, because the fill may be for the frame that it empties.
static enum bulk_job_state choose_job(struct bulk_cache *cache, const struct job_ports *ports)
{
    struct bulk_cache_job *job = &cache->job;
    const struct bulk_down *flit = &ports->links->down;
    bool has_answer = ports->links->down_valid && is_answer(flit->kind);
    bool has_snoop = ports->links->down_valid && !has_answer && flit->kind != BULK_DOWN_CODE &&
                     !cache->grace.cycles_left;

    *job = (struct bulk_cache_job){
        .line = flit->payload.words & ((1U << BULK_LINE_W) - 1),
        .is_writeback = cache->writeback.wanted,
        .kind = flit->kind,
        .tag = flit->tag,
        .directory = flit->directory,
    };
    if (job->is_writeback) {
        job->line = cache->writeback.line;
        job->way = cache->writeback.way;
    } else if (has_answer) {
        job->line = cache->mshrs.entries[flit->tag % BULK_MAX_MISSES].line;
        job->way = cache->mshrs.entries[flit->tag % BULK_MAX_MISSES].way;
    }

    // A snoop and a commit request exclude each other: the arbiter's verdict must be on a chunk
    // that is still alive, and on all of its W.
    ports->query->snooping = has_snoop;
    if (ports->bdm->recovering)
        return BULK_JOB_UNDO;
    if (job->is_writeback)
        return BULK_JOB_LOOKUP;
    if (has_answer)
        return BULK_JOB_FILL;
    if (!has_snoop || ports->bdm->requesting)
        return BULK_JOB_IDLE;
    return is_bulk(cache) && flit->kind == BULK_DOWN_SIGNATURE ? BULK_JOB_BEGIN_W : BULK_JOB_LOOKUP;
}

static enum bulk_job_state step_undo(struct bulk_cache *cache, const struct job_ports *ports)
{
    const struct bulk_bdm_outputs *bdm = ports->bdm;
    if ((ports->query->undo = cache->job.age == LOOKUP_CYCLES)) {
        // Posted stores are speculative too. Only those of a surviving closed chunk stay.
        bulk_mshr_drop_stores(cache, cache->mshrs.all & ~(bdm->closed ? cache->mshrs.closed : 0));
        if (bdm->drop)
            set_state(set_of(cache, bdm->undo_set), bdm->undo_way, BULK_STATE_INVALID);
        for (unsigned half = 0; bdm->restore && half < 2; half++)
            if (bdm->saved >> half & 1)
                frame_of(cache, bdm->undo_set, bdm->undo_way)[2 * bdm->undo_beat + half] =
                    bdm->saved_data >> 32 * half;
    }
    return bdm->recovering ? BULK_JOB_UNDO : BULK_JOB_IDLE;
}

// ---- Fills

// The fill merges with the posted stores: it leaves their bytes alone.
static void write_beat(struct bulk_cache *cache, const struct bulk_mshr *mshr, uint64_t data)
{
    uint32_t *words = frame_of(cache, mshr->line, mshr->way);
    for (unsigned half = 0; half < 2; half++) {
        unsigned index = 2 * cache->job.beat + half;
        write_bytes(&words[index], ~mshr->posted_bytes >> 4 * index & 15, data >> 32 * half);
    }
}

static void install_line(struct bulk_cache *cache, const struct job_ports *ports, unsigned number)
{
    const struct bulk_mshr *mshr = &cache->mshrs.entries[number];
    struct bulk_cache_set *set = set_of(cache, mshr->line);
    uint32_t *tag = &set->lines[__builtin_ctz(mshr->way)];
    bool posted = cache->mshrs.posted >> number & 1, shared = cache->job.kind == BULK_DOWN_SHARED;

    ports->service->lost = mshr->replaces;
    ports->service->lost_line = cache->event_line = *tag;
    report(cache, BULK_CACHE_EVICTION, mshr->replaces);
    *tag = mshr->line;
    set_state(set, mshr->way,
              posted   ? BULK_STATE_MODIFIED
              : shared ? BULK_STATE_SHARED
                       : BULK_STATE_EXCLUSIVE);
    touch(cache, mshr->way);

    // The posted stores perform now, so only now does their chunk get the line.
    if (posted) {
        bool for_closed = cache->mshrs.closed >> number & 1;
        ports->query->ask = for_closed ? BULK_ASK_MERGE_CLOSED : BULK_ASK_MERGE;
        ports->query->exclusive = !shared;
        ports->query->private_range = mshr->private_range;
    }

    if ((mshr->demand && cache->status.waiting && !posted) || ports->bdm->starving)
        cache->grace.seen |= GRACE_FILL_FOR_ACCESS;
    if (!mshr->demand && mshr->request != BULK_UP_READ)
        cache->grace.seen |= GRACE_FILL_FOR_STORE;
}

// The arrays have one write port, so the beats wait for the core's last accesses to leave. The last
// beat also waits for the lookup, which it needs for the victim's tag and the set's MRU bits.
static enum bulk_job_state step_fill(struct bulk_cache *cache, const struct job_ports *ports)
{
    struct bulk_cache_job *job = &cache->job;
    const struct bulk_down *flit = &ports->links->down;
    if (!ports->links->down_valid || cache->m.live || cache->ret.live ||
        (flit->last && job->age != LOOKUP_CYCLES))
        return BULK_JOB_FILL;

    unsigned number = job->tag % BULK_MAX_MISSES;
    const struct bulk_mshr *mshr = &cache->mshrs.entries[number];
    if (!mshr->way)
        return BULK_JOB_IDLE; // only faulty hardware answers a request that was never made
    ports->service->down_pop = true;
    if (!mshr->stale && job->kind != BULK_DOWN_UPGRADED)
        write_beat(cache, mshr, flit->payload.words);
    job->beat = (job->beat + 1) % BULK_BEATS;
    if (!flit->last)
        return BULK_JOB_FILL;

    report(cache, BULK_CACHE_STALE_FILL, mshr->stale);
    if (!mshr->stale)
        install_line(cache, ports, number);
    bulk_mshr_end_answer(cache, number);
    ports->service->answered = true;
    cache->status.waiting = false;
    return BULK_JOB_IDLE;
}

// ---- The links

// The data cache's misses go before the instruction cache's.
static void send_request(struct bulk_cache *cache, const struct job_ports *ports)
{
    struct bulk_up *up = &ports->service->up;
    if (cache->mshrs.unsent) {
        unsigned number = __builtin_ctz(cache->mshrs.unsent);
        const struct bulk_mshr *mshr = &cache->mshrs.entries[number];
        *up = (struct bulk_up){.line = mshr->line, .kind = mshr->request, .tag = number};
        cache->mshrs.unsent &= ~(1U << number);
    } else if (ports->links->code) {
        *up = (struct bulk_up){
            .line = ports->links->code_line, .kind = BULK_UP_READ_CODE, .tag = CODE_TAG};
        ports->service->code_sent = true;
    } else {
        return;
    }
    up->directory = bulk_machine_home(cache->machine, up->line);
    up->last = ports->service->up_valid = true;
}

static bool job_has_up_link(const struct bulk_cache_job *job)
{
    return job->state == BULK_JOB_REPLY || job->state == BULK_JOB_SEND_LINE ||
           job->state == BULK_JOB_ACK_W;
}

static enum bulk_job_state step_job(struct bulk_cache *cache, const struct job_ports *ports)
{
    switch (cache->job.state) {
    case BULK_JOB_IDLE:
        return choose_job(cache, ports);
    case BULK_JOB_RESET:
        return step_reset(cache);
    case BULK_JOB_UNDO:
        return step_undo(cache, ports);
    case BULK_JOB_FILL:
        return step_fill(cache, ports);
    case BULK_JOB_LOOKUP:
    case BULK_JOB_ASK_BDM:
    case BULK_JOB_AWAIT_BDM:
    case BULK_JOB_REPLY:
    case BULK_JOB_SEND_LINE:
        return bulk_cache_step_snoop(cache, ports);
    default:
        return bulk_cache_step_remote_w(cache, ports);
    }
}

void bulk_cache_serve(struct bulk_cache *cache, const struct bulk_bdm_outputs *bdm,
                      const struct bulk_cache_links *links, struct bulk_cache_service *service,
                      struct bulk_bdm_inputs *query)
{
    const struct job_ports ports = {bdm, links, service, query};
    struct bulk_cache_job *job = &cache->job;
    *service = (struct bulk_cache_service){0};
    service->code_beat = service->down_pop =
        links->down_valid && links->down.kind == BULK_DOWN_CODE;
    if (links->up_room && !job_has_up_link(job))
        send_request(cache, &ports);

    // Unless an access asks something, the BDM follows the job's frame.
    query->set = line_in(&cache->m) & cache->set_mask;
    query->line = line_in(&cache->ret);
    query->way = job->way;
    query->word = 2 * job->beat;
    uint32_t address = job->line * BULK_LINE_WORDS + 2 * job->beat;

    // TEST_MEMBER starts anew for each candidate.
    bool repeats = job->state == BULK_JOB_TEST_MEMBER && job->age == HIT_CYCLES;
    enum bulk_job_state state = job->state, next = step_job(cache, &ports);
    job->age = next != state || repeats ? 0 : job->age + (job->age < LOOKUP_CYCLES);
    job->state = next;
    job->address = address;
    cache->status.ready = next == BULK_JOB_IDLE;
    cache->status.filling = next == BULK_JOB_FILL;
    cache->status.filling_mshr = job->tag;
}
