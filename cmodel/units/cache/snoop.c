// The jobs about one line: a write-back that an access wants, and a directory's snoop.
//
//   state      what happens                                              then
//   LOOKUP     the line goes down the pipeline                           ASK_BDM or REPLY
//   ASK_BDM    for a displacement: has a chunk used the line?            AWAIT_BDM or REPLY
//   AWAIT_BDM  the BDM says that, and whether it has backed the line     REPLY; IDLE if it squashes
//   REPLY      waits for room; a reply without data goes at once         SEND_LINE or IDLE
//   SEND_LINE  four beats                                                IDLE
//
//   snoop       the line was not written by a chunk       the line is speculative (`bulk` only)
//   FETCH       an owned line is sent, and stays shared   NACK; or its committed version is sent
//   INVALIDATE  an owned line is sent, and goes           as FETCH
//   DISPLACE    a dirty line is sent, and goes            the chunk is squashed first
//   RECLAIM     NACK if the line is here or was used      NACK
//
// Under `bulk` an INVALIDATE is a handover, which the tile grants only if no chunk has used the
// line. Otherwise it sends a NACK if it may, or else takes the snoop as a FETCH.
#include "parts.h"

static bool is_snoop(const struct bulk_cache *cache, unsigned kind)
{
    return !cache->job.is_writeback && cache->job.kind == kind;
}

static bool is_handover(const struct bulk_cache *cache)
{
    return is_bulk(cache) && is_snoop(cache, BULK_DOWN_INVALIDATE);
}

static bool fetches(const struct bulk_cache *cache)
{
    return is_snoop(cache, BULK_DOWN_FETCH) || is_handover(cache);
}

static bool displaces(const struct bulk_cache *cache)
{
    return is_snoop(cache, BULK_DOWN_DISPLACE) || is_snoop(cache, BULK_DOWN_RECLAIM);
}

static bool is_nackable(const struct bulk_cache *cache)
{
    return is_bulk(cache) && cache->machine->linger && cache->job.tag == BULK_DOWN_NACKABLE;
}

// The requester would only be squashed by this chunk's commit, or squash this chunk with its own.
// So it has to ask again, and the BDM hurries the chunk meanwhile.
static void nack_request(struct bulk_cache *cache, const struct job_ports *ports)
{
    cache->job.nacks = ports->query->nacked = true;
    report(cache, BULK_CACHE_DEFERRAL, true);
}

static enum bulk_job_state look_up(struct bulk_cache *cache, const struct job_ports *ports)
{
    struct bulk_cache_job *job = &cache->job;
    if (job->age != LOOKUP_CYCLES)
        return BULK_JOB_LOOKUP;
    if (job->is_writeback)
        return BULK_JOB_REPLY;

    job->way = hit_way(cache);
    bool speculative = (ports->bdm->running_ways | ports->bdm->closed_ways) & job->way;
    if (fetches(cache) && speculative) {
        if (is_nackable(cache)) {
            nack_request(cache, ports);
            return BULK_JOB_REPLY;
        }
        job->speculative = true;
        return BULK_JOB_ASK_BDM;
    }
    // The tile may relinquish a line that is wanted for a write, or that has left already. It must
    // not if the line is in an R, because the directory would then send it no more W for it.
    if (is_bulk(cache) && cache->machine->handover && fetches(cache) &&
        (is_handover(cache) || !job->way)) {
        ports->query->ask = BULK_ASK_PROBE;
        job->probed = true;
        return BULK_JOB_ASK_BDM;
    }
    job->nacks = is_snoop(cache, BULK_DOWN_RECLAIM) && job->way;
    return is_bulk(cache) && displaces(cache) ? BULK_JOB_ASK_BDM : BULK_JOB_REPLY;
}

static enum bulk_job_state ask_bdm(const struct bulk_cache *cache, const struct job_ports *ports)
{
    if (displaces(cache))
        ports->query->ask = is_snoop(cache, BULK_DOWN_RECLAIM) ? BULK_ASK_PROBE : BULK_ASK_EVICT;
    return cache->job.probed ? BULK_JOB_REPLY : BULK_JOB_AWAIT_BDM;
}

// A displacement that squashes stays at the head of the link. It is served again once the undo has
// restored its line.
static enum bulk_job_state await_bdm(struct bulk_cache *cache, const struct job_ports *ports)
{
    struct bulk_cache_job *job = &cache->job;
    if (job->age + 1 != HIT_CYCLES)
        return BULK_JOB_AWAIT_BDM;
    job->nacks |= ports->bdm->hit;
    job->backed = ports->bdm->backed;
    return ports->bdm->hit && !is_snoop(cache, BULK_DOWN_RECLAIM) ? BULK_JOB_IDLE : BULK_JOB_REPLY;
}

static enum bulk_job_state finish(struct bulk_cache *cache, const struct job_ports *ports)
{
    const struct bulk_cache_job *job = &cache->job;
    struct bulk_cache_set *set = set_of(cache, job->line);
    if (job->is_writeback) {
        // A snoop may have taken the line since the access asked for this.
        if (cache->writeback.drops)
            set_state(set, job->way, BULK_STATE_INVALID);
        else
            set->dirty &= ~job->way;
        cache->writeback.wanted = false;
        return BULK_JOB_IDLE;
    }

    ports->service->down_pop = true;
    if (job->speculative)
        ports->query->ask = BULK_ASK_SHARE;
    else if (!job->nacks)
        set_state(set, job->way,
                  fetches(cache) && !job->relinquishes ? BULK_STATE_SHARED : BULK_STATE_INVALID);

    // The directory will tell this cache of no more writes to the line.
    ports->service->lost = !job->nacks && (!fetches(cache) || !job->way);
    ports->service->lost_line = job->line;
    if (ports->service->lost && !is_bulk(cache) && cache->reservation.line == job->line)
        cache->reservation.valid = false;
    return BULK_JOB_IDLE;
}

// Memory has the committed version of a speculative line, unless the Private Buffer backs it. A
// clean owned line is sent too, because that is faster for the requester than memory.
static bool has_data(const struct bulk_cache *cache)
{
    const struct bulk_cache_job *job = &cache->job;
    const struct bulk_cache_set *set = set_of(cache, job->line);
    if (job->speculative)
        return job->backed;
    bool has_requester = !job->is_writeback && !displaces(cache);
    return !job->nacks && (has_requester ? set->exclusive : set->dirty) & job->way;
}

static enum bulk_job_state reply(struct bulk_cache *cache, const struct job_ports *ports)
{
    struct bulk_cache_job *job = &cache->job;
    if (job->probed) {
        job->probed = false;
        job->relinquishes = !ports->bdm->hit;
        if (ports->bdm->hit && is_handover(cache) && is_nackable(cache))
            nack_request(cache, ports);
    }
    if (!ports->links->up_room)
        return BULK_JOB_REPLY;

    job->beat++;
    if (has_data(cache)) {
        report(cache, BULK_CACHE_BUFFER_SUPPLY, job->speculative);
        return BULK_JOB_SEND_LINE;
    }
    ports->service->up_valid = !job->is_writeback;
    ports->service->up = (struct bulk_up){
        .kind = job->nacks ? BULK_UP_REPLY_NACK : BULK_UP_REPLY_NONE,
        .tag = job->relinquishes ? BULK_UP_RELINQUISHED : 0,
        .directory = job->directory,
        .last = true,
    };
    return finish(cache, ports);
}

// The job's beat is the one being addressed, so the one before it is in the memory stage. A
// speculative line is sent with its saved words in place of the chunk's.
static enum bulk_job_state send_line(struct bulk_cache *cache, const struct job_ports *ports)
{
    struct bulk_cache_job *job = &cache->job;
    const struct bulk_cache_set *set = set_of(cache, job->line);
    const uint32_t *words = frame_of(cache, job->line, job->way);
    struct bulk_up up = {
        .line = set->lines[__builtin_ctz(job->way)],
        .kind = job->is_writeback       ? BULK_UP_WRITEBACK
                : set->dirty & job->way ? BULK_UP_REPLY_DIRTY
                                        : BULK_UP_REPLY_CLEAN,
        .tag = job->relinquishes ? BULK_UP_RELINQUISHED : 0,
        .last = job->beat == 0,
    };
    up.directory = bulk_machine_home(cache->machine, up.line);
    for (unsigned half = 0; half < 2; half++) {
        bool is_saved = job->speculative && ports->bdm->saved >> half & 1;
        uint32_t word = is_saved ? ports->bdm->saved_data >> 32 * half
                                 : words[cache->m.address % BULK_LINE_WORDS + half];
        up.data |= (uint64_t)word << 32 * half;
    }
    ports->service->up_valid = true;
    ports->service->up = up;

    job->beat = (job->beat + 1) % BULK_BEATS;
    if (!up.last)
        return BULK_JOB_SEND_LINE;
    report(cache, BULK_CACHE_WRITEBACK, job->is_writeback);
    return finish(cache, ports);
}

enum bulk_job_state bulk_cache_step_snoop(struct bulk_cache *cache, const struct job_ports *ports)
{
    ports->query->snooping = !cache->job.is_writeback;
    switch (cache->job.state) {
    case BULK_JOB_LOOKUP:
        return look_up(cache, ports);
    case BULK_JOB_ASK_BDM:
        return ask_bdm(cache, ports);
    case BULK_JOB_AWAIT_BDM:
        return await_bdm(cache, ports);
    case BULK_JOB_REPLY:
        return reply(cache, ports);
    default:
        assert(cache->job.state == BULK_JOB_SEND_LINE);
        return send_line(cache, ports);
    }
}
