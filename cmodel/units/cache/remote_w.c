// The job for the W of another hart's commit. The BDM tests it against the chunks as it arrives.
// Then the L1 drops its copies of the lines in it: bulk invalidation.
//
//   state        what happens                                          then
//   BEGIN_W      waits until the core's last accesses are in R and W   RECEIVE_W
//   RECEIVE_W    the BDM takes a slice in each cycle                   ACK_W
//   ACK_W        the acknowledgement is sent                           NEXT_MSHR
//   NEXT_MSHR    takes an outstanding miss, or starts the expansion    TEST_MEMBER or NEXT_SET
//   NEXT_SET     takes a set from the expansion                        SCAN_SET or IDLE
//   SCAN_SET     finds the lines of that set that could be members     TEST_MEMBER or NEXT_SET
//   TEST_MEMBER  the BDM tests one line, or one miss, against W        itself, NEXT_MSHR, NEXT_SET
//
// The acknowledgement need not wait for the invalidation, because the core gets no access in before
// the job ends.
#include "parts.h"

static enum bulk_job_state receive(const struct job_ports *ports)
{
    const struct bulk_down *flit = &ports->links->down;
    if (!ports->links->down_valid)
        return BULK_JOB_RECEIVE_W;
    ports->service->down_pop = true;
    ports->query->ask = flit->last ? BULK_ASK_LAST_SLICE : BULK_ASK_SLICE;
    ports->query->slice = flit->payload;
    return flit->last ? BULK_JOB_ACK_W : BULK_JOB_RECEIVE_W;
}

static enum bulk_job_state acknowledge(struct bulk_cache *cache, const struct job_ports *ports)
{
    struct bulk_cache_job *job = &cache->job;
    if (!ports->links->up_room)
        return BULK_JOB_ACK_W;
    ports->service->up_valid = true;
    ports->service->up = (struct bulk_up){
        .kind = BULK_UP_ACK, .tag = job->tag, .directory = job->directory, .last = true};
    job->unchecked_mshrs = cache->mshrs.valid;
    return BULK_JOB_NEXT_MSHR;
}

static enum bulk_job_state next_set(struct bulk_cache_job *job, const struct job_ports *ports)
{
    job->line = ports->bdm->low;
    if (!ports->bdm->set_valid)
        return ports->bdm->sets_done ? BULK_JOB_IDLE : BULK_JOB_NEXT_SET;
    ports->query->ask = BULK_ASK_NEXT_SET;
    return BULK_JOB_SCAN_SET;
}

static enum bulk_job_state next_candidate(struct bulk_cache_job *job, unsigned candidates)
{
    job->candidates = candidates;
    job->way = bulk_lowest(candidates);
    return candidates ? BULK_JOB_TEST_MEMBER : BULK_JOB_NEXT_SET;
}

// Only shared lines are candidates. No other hart can have written a line that this cache owns, so
// that would be an alias, and it may be the only copy of committed data.
static enum bulk_job_state scan_set(struct bulk_cache *cache)
{
    struct bulk_cache_job *job = &cache->job;
    if (job->age != LOOKUP_CYCLES)
        return BULK_JOB_SCAN_SET;
    const struct bulk_cache_set *set = set_of(cache, job->line);
    unsigned low_matches = 0;
    for (unsigned way = 0; way < cache->ways; way++)
        low_matches |= bulk_is_near(cache->machine, set->lines[way], job->line) << way;
    return next_candidate(job, low_matches & set->valid & ~set->exclusive);
}

// A fill that W has overtaken would bring old data, to a cache that is no longer a sharer.
static enum bulk_job_state test_mshr(struct bulk_cache *cache, const struct job_ports *ports)
{
    struct bulk_cache_job *job = &cache->job;
    struct bulk_mshr *mshr = &cache->mshrs.entries[__builtin_ctz(job->unchecked_mshrs)];
    if (job->age == 0)
        ports->query->line = mshr->line;
    if (job->age != HIT_CYCLES)
        return BULK_JOB_TEST_MEMBER;
    mshr->stale |= ports->bdm->hit;
    job->unchecked_mshrs &= job->unchecked_mshrs - 1;
    return BULK_JOB_NEXT_MSHR;
}

static enum bulk_job_state test_line(struct bulk_cache *cache, const struct job_ports *ports)
{
    struct bulk_cache_job *job = &cache->job;
    struct bulk_cache_set *set = set_of(cache, job->line);
    cache->event_line = set->lines[__builtin_ctz(job->way)];
    if (job->age == 0)
        ports->query->line = cache->event_line;
    if (job->age != HIT_CYCLES)
        return BULK_JOB_TEST_MEMBER;
    if (ports->bdm->hit)
        set_state(set, job->way, BULK_STATE_INVALID);
    report(cache, BULK_CACHE_BULK_INVALIDATION, ports->bdm->hit);
    return next_candidate(job, job->candidates & ~job->way);
}

enum bulk_job_state bulk_cache_step_remote_w(struct bulk_cache *cache,
                                             const struct job_ports *ports)
{
    struct bulk_cache_job *job = &cache->job;
    ports->query->snooping = true;
    switch (job->state) {
    case BULK_JOB_BEGIN_W:
        if (job->age != LOOKUP_CYCLES)
            return BULK_JOB_BEGIN_W;
        ports->query->ask = BULK_ASK_BEGIN;
        return BULK_JOB_RECEIVE_W;
    case BULK_JOB_RECEIVE_W:
        return receive(ports);
    case BULK_JOB_ACK_W:
        return acknowledge(cache, ports);
    case BULK_JOB_NEXT_MSHR:
        if (job->unchecked_mshrs)
            return BULK_JOB_TEST_MEMBER;
        ports->query->ask = BULK_ASK_EXPAND;
        return BULK_JOB_NEXT_SET;
    case BULK_JOB_NEXT_SET:
        return next_set(job, ports);
    case BULK_JOB_SCAN_SET:
        return scan_set(cache);
    default:
        assert(job->state == BULK_JOB_TEST_MEMBER);
        if (job->age == 0)
            ports->query->ask = BULK_ASK_MEMBER;
        return job->unchecked_mshrs ? test_mshr(cache, ports) : test_line(cache, ports);
    }
}
