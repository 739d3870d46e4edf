// The L1, between a core that makes any access, the BDM's twin, and a directory that answers in any
// order and snoops at will.
#include "bench.h"

enum {
    REQUEST_SOURCES = BULK_MAX_MISSES + 1, // the last is the instruction cache
    MOST_SLICES = 3,
};

static struct bulk_cache cache;
static struct bulk_bdm bdm;
static struct bulk_cache_inputs in;
static struct bulk_bdm_inputs from_others; // the BDM's inputs that do not come from the L1
static bool is_bulk, in_memory_stage, in_retire_stage, awaits_verdict, awaits_code;

static struct {
    bool is_pending;
    struct bulk_up flit;
} requests[REQUEST_SOURCES];

static unsigned flits_left; // of the message at the head of the down link

static void start(struct bench *bench)
{
    bulk_cache_init(&cache, &bench->machine);
    bulk_bdm_init(&bdm, &bench->machine);
    is_bulk = bench->machine.ordering == BULK_ORDERING_BULK;
    in = (struct bulk_cache_inputs){0};
    in_memory_stage = in_retire_stage = awaits_verdict = awaits_code = false;
    memset(requests, 0, sizeof requests);
    flits_left = 0;
}

static void stop(void)
{
    bulk_cache_free(&cache);
    bulk_bdm_free(&bdm);
}

// Few lines at a time, so that most accesses hit.
static uint32_t busy_line(struct bench *bench)
{
    return is_willing(bench, 6) ? below(bench, 3) << 11 | below(bench, 2) : any_line(bench);
}

static void drive_core(struct bench *bench)
{
    static const uint8_t strobes[] = {15, 15, 3, 12, 1, 2, 4, 8};
    bool is_halted = in.bdm.squash || in.bdm.recovering;
    in.lookup =
        (struct bulk_lookup){is_willing(bench, 0) && !is_halted,
                             busy_line(bench) * BULK_LINE_WORDS + below(bench, BULK_LINE_WORDS)};
    uint8_t op = one_in(bench, 2) ? BULK_OP_LOAD : BULK_OP_STORE;
    if (one_in(bench, 6))
        op = one_in(bench, 2)
                 ? BULK_OP_LR + below(bench, 2)
                 : BULK_OP_AMOSWAP + below(bench, BULK_OP_AMOMAXU - BULK_OP_AMOSWAP + 1);
    in.access = (struct bulk_l1_request){
        .valid = in_retire_stage && !is_halted,
        .perform = is_bulk || !one_in(bench, 16),
        .demand = is_bulk || !one_in(bench, 8),
        .op = op,
        .strobe = strobes[op > BULK_OP_STORE ? 0 : below(bench, BULK_COUNT(strobes))],
        .data = any_bits(bench, 32),
        .queueable = op == BULK_OP_LOAD && one_in(bench, 2),
        .behind_load = one_in(bench, 16),
    };
    in.private_range = cache.ret.address / BULK_LINE_WORDS & 1;
    bool is_between_accesses = !in.access.valid && !is_halted;
    in.cut = is_bulk && is_between_accesses && !in.bdm.closed &&
             one_in(bench, bench->mood & 1 << 8 ? 8 : 200);
    in.alone = is_between_accesses && !in.cut && one_in(bench, 100);
    from_others.abort = is_between_accesses && !in.cut && one_in(bench, 300);
    if (!in.links.code && !awaits_code && one_in(bench, 200)) {
        in.links.code = true;
        in.links.code_line = any_line(bench);
    }
}

static void start_answer(struct bench *bench, const struct bulk_up *request)
{
    struct bulk_down *down = &in.links.down;
    bool may_share = is_bulk || request->kind == BULK_UP_READ;
    down->tag = request->tag;
    down->kind = request->kind == BULK_UP_READ_CODE                     ? BULK_DOWN_CODE
                 : request->kind == BULK_UP_UPGRADE && one_in(bench, 2) ? BULK_DOWN_UPGRADED
                 : may_share && one_in(bench, 2)                        ? BULK_DOWN_SHARED
                                                                        : BULK_DOWN_EXCLUSIVE;
    flits_left = down->kind == BULK_DOWN_UPGRADED ? 1 : BULK_BEATS;
}

static void start_snoop(struct bench *bench)
{
    static const uint8_t kinds[] = {BULK_DOWN_FETCH,   BULK_DOWN_INVALIDATE, BULK_DOWN_DISPLACE,
                                    BULK_DOWN_RECLAIM, BULK_DOWN_SIGNATURE,  BULK_DOWN_SIGNATURE};
    struct bulk_down *down = &in.links.down;
    down->kind = kinds[below(bench, is_bulk ? BULK_COUNT(kinds) : 3)];
    down->tag = is_bulk ? below(bench, 2) : 0;
    flits_left = down->kind == BULK_DOWN_SIGNATURE ? 1 + below(bench, MOST_SLICES) : 1;
}

static void drive_directory(struct bench *bench)
{
    struct bulk_down *down = &in.links.down;
    unsigned source = below(bench, REQUEST_SOURCES);
    in.links.up_room = is_willing(bench, 1) || cache.job.state == BULK_JOB_SEND_LINE;
    if (in.links.down_valid || !is_willing(bench, 2))
        return;
    if (!flits_left) {
        *down = (struct bulk_down){.directory = below(bench, bench->machine.directories)};
        if (requests[source].is_pending && one_in(bench, 4)) {
            requests[source].is_pending = false;
            start_answer(bench, &requests[source].flit);
        } else if (one_in(bench, bench->mood & 1 << 9 ? 20 : 200)) {
            start_snoop(bench);
        } else {
            return;
        }
    }
    if (down->kind == BULK_DOWN_SIGNATURE)
        down->payload = bulk_slice_of(&bench->machine, busy_line(bench));
    else
        down->payload.words =
            BULK_DOWN_CODE < down->kind ? busy_line(bench) : bulk_random(&bench->random);
    down->last = flits_left == 1;
    in.links.down_valid = true;
}

static void drive(struct bench *bench, uint64_t *words)
{
    in.bdm = is_bulk ? bdm.out : (struct bulk_bdm_outputs){0};
    drive_core(bench);
    drive_directory(bench);
    from_others.verdict_valid = awaits_verdict && one_in(bench, 6);
    from_others.verdict = one_in(bench, 4) ? BULK_VERDICT_DENY : BULK_VERDICT_GRANT;
    write_cache(words, &in);
}

static void step_bdm(const struct bulk_cache_outputs *out)
{
    struct bulk_bdm_inputs query = out->query;
    query.cut = in.cut;
    query.abort = from_others.abort;
    query.alone = in.alone;
    query.closed_posted = out->status.closed_posted;
    query.waiting = out->status.waiting;
    query.slice = in.links.down.payload;
    query.link_room = true;
    query.verdict_valid = from_others.verdict_valid;
    query.verdict = from_others.verdict;
    awaits_verdict =
        (awaits_verdict && !query.verdict_valid) || (bdm.out.request && bdm.out.flit.last);
    bulk_bdm_step(&bdm, &query);
}

static void follow_links(const struct bulk_cache_service *service)
{
    if (service->up_valid && bulk_up_is_request(service->up.kind)) {
        unsigned source = service->up.kind == BULK_UP_READ_CODE ? BULK_MAX_MISSES : service->up.tag;
        requests[source].is_pending = true;
        requests[source].flit = service->up;
    }
    awaits_code =
        (awaits_code || service->code_sent) && !(service->code_beat && in.links.down.last);
    in.links.code &= !service->code_sent;
    flits_left -= service->down_pop;
    in.links.down_valid &= !service->down_pop;
}

static bool check(const uint64_t *words, struct bulk_difference *difference, uint32_t *reached)
{
    struct bulk_cache_outputs out;
    bulk_cache_step(&cache, &in, &out);
    if (!compare_cache(words, &in, &out, difference))
        return false;
    // A refusal or a squash empties the core's pipeline.
    bool halts = in.bdm.squash || (in.access.valid && out.outcome.retry);
    in_retire_stage = in_memory_stage && !halts;
    in_memory_stage = in.lookup.valid && out.status.ready && !halts;
    if (is_bulk)
        step_bdm(&out);
    follow_links(&out.service);
    *reached |= out.events;
    return true;
}

const struct driver cache_driver = {
    "L1", BULK_BLOCK_CACHE, start, drive, check, stop, (1 << BULK_CACHE_EVENTS) - 1};
