// One cycle of a tile: the core, then the ordering unit and the L1, then the ends of the links.
#include "parts.h"

#include <bulk/spec/events.h>

enum {
    ICACHE_RESTART_CYCLES = 3, // the miss is found here in W, four stages later than in the RTL
    COUNTER_REGIONS = BULK_CSR_REGIONS_COMMITTED - BULK_CSR_COMMITS,
    COUNTER_FENCE_STALLS = BULK_CSR_FENCE_STALL_CYCLES - BULK_CSR_COMMITS,
};

static void take_code(struct tile *tile)
{
    struct icache *icache = &tile->icache;
    const struct bulk_down *flit = &BULK_HEAD(tile->down.queue, tile->down_places);
    if (!link_valid(&tile->down) || flit->kind != BULK_DOWN_CODE)
        return;
    struct way *way =
        &icache->lines[icache->line & (tile->machine->icache_size / BULK_LINE_BYTES - 1)];
    memcpy(way->bytes + 8 * (size_t)icache->beat++, &flit->payload.words, 8);
    if (flit->last) {
        way->line = icache->line;
        way->state = BULK_STATE_SHARED;
        icache->state = ICACHE_READY;
        if (tile->core.resume < tile->monitor->cycle + ICACHE_RESTART_CYCLES)
            tile->core.resume = tile->monitor->cycle + ICACHE_RESTART_CYCLES;
    }
    bulk_model_pop(tile->model, &tile->down, flit->last);
}

// `sendable` has the misses that were there when the cycle began.
static void send_request(struct tile *tile, unsigned sendable)
{
    struct bulk_up request = {.last = true};
    if (tile->up.queue.count + BULK_BEATS > BULK_PLACES(tile->up_places))
        return;
    if (sendable) {
        struct miss *miss = &tile->l1.misses[request.tag = __builtin_ctz(sendable)];
        miss->sent = true;
        request.kind = miss->kind;
        request.line = miss->line;
    } else if (tile->icache.state == ICACHE_ASK) {
        tile->icache.state = ICACHE_FILL;
        request.kind = BULK_UP_READ_CODE;
        request.line = tile->icache.line;
    } else {
        return;
    }
    request.directory = bulk_machine_home(tile->machine, request.line);
    BULK_PUSH(tile->up.queue, tile->up_places) = request;
}

static void begin_bulk(struct tile *tile)
{
    const struct bulk_bdm_outputs *bdm = &tile->bdm.out;
    const struct miss *misses = tile->l1.misses;
    tile->ask.unsettled = misses[0].for_closed || misses[1].for_closed;
    tile->ask.empty = !tile->core.chunker.count;
    tile->ask.waiting = tile->l1.waiting;
    if (bdm->commit) {
        tile->core.counters[0]++;
        tile->core.counters[COUNTER_REGIONS] += tile->core.chunker.closed_has_region;
        tile->l1.grace.left = tile->l1.grace.until == GRACE_ACCESS ? tile->l1.grace.left : 0;
    }
    if (bdm->squash) {
        bulk_monitor_squash(tile->monitor, tile->id, !bdm->squash_all,
                            bdm->events >> BULK_BDM_CONFLICT_SQUASH & 1 ? BULK_SQUASHED_BY_CONFLICT
                            : tile->aborted                             ? BULK_SQUASHED_BY_ABORT
                                            : BULK_SQUASHED_BY_DISPLACEMENT);
        bulk_model_roll_back(tile, bdm->squash_all);
    }
}

static void end_bulk(struct tile *tile)
{
    const struct bulk_bdm_outputs *bdm = &tile->bdm.out;
    struct bulk_bdm_inputs *ask = &tile->ask;
    ask->link_room = tile->requests.queue.count < BULK_PLACES(tile->request_places);
    if (bdm->request && ask->link_room) {
        BULK_PUSH(tile->requests.queue, tile->request_places) = bdm->flit;
        bulk_count_commit(&tile->monitor->counters, bdm->sends_r, !bdm->flit.slice.words,
                          bdm->flit.last);
    }
    if ((ask->verdict_valid = link_valid(&tile->verdicts))) {
        ask->verdict = BULK_HEAD(tile->verdicts.queue, tile->verdict_places);
        bulk_model_pop(tile->model, &tile->verdicts, true);
    }
    tile->aborted = ask->abort;
    if (tile->l1.job == JOB_NONE)
        bulk_bdm_hasten(&tile->bdm, ask);
    else
        bulk_bdm_step(&tile->bdm, ask);
    bulk_count_events(tile->monitor->counters.bdm, bdm->events);
}

static void begin_rc(struct tile *tile)
{
    tile->fence_in = (struct bulk_fence_inputs){.x_address = UINT32_MAX,
                                                .l1_ready = tile->l1.job == JOB_NONE,
                                                .l1_waiting = tile->l1.waiting};
    if (tile->fence.commit) {
        bulk_monitor_commit(tile->monitor, tile->id);
        bulk_monitor_release(tile->monitor, tile->id);
    }
    if (tile->fence.squash) {
        bulk_monitor_squash(tile->monitor, tile->id, 1, BULK_SQUASHED_BY_LOST_LINE);
        bulk_model_roll_back(tile, false);
    }
}

// The L1 answers the fence unit's request, and the controller has its turn, before the unit's step.
static bool step_rc(struct tile *tile, bool busy)
{
    struct bulk_fence_inputs *in = &tile->fence_in;
    struct bulk_fence_outputs out;
    struct bulk_l1_request request = bulk_fence_request(&tile->fence, in);
    uint32_t word = tile->fence.w_address;
    struct l1_answer answer = {0};
    if (request.valid)
        answer = bulk_model_access(tile, word, request, false, &tile->core.step);
    const struct bulk_buffered_word *buffered =
        in->w_access ? bulk_fence_find(&tile->fence, word) : NULL;
    if (buffered) {
        uint32_t mask = bulk_strobe_mask(buffered->strobe);
        answer.old = (answer.old & ~mask) | (buffered->data & mask);
    }
    bool claimed = bulk_model_step_controller(tile, busy || request.valid || tile->fence.m_drains);

    in->l1_retry = answer.retry;
    in->l1_missing = answer.missing;
    in->l1_answered = tile->l1.answered;
    in->l1_lost = tile->l1.lost;
    in->l1_lost_line = tile->l1.lost_line;
    bulk_fence_step(&tile->fence, in, &out);
    bulk_count_events(tile->monitor->counters.fence, out.events);

    answer.retry = out.w_retry;
    if (in->w_access)
        bulk_model_end_access(tile, answer);
    if (out.cut)
        bulk_model_cut(tile, BULK_CUT_BY_FENCE);
    bulk_monitor_release(tile->monitor, tile->id);
    if (request.valid && request.op == BULK_OP_STORE && !in->l1_retry)
        bulk_monitor_perform(tile->monitor, tile->id, BULK_RAM_BASE + 4 * word, request.strobe,
                             request.data);
    bulk_monitor_wait(tile->monitor, tile->id, BULK_WAIT_FENCE, out.stalled);
    tile->core.counters[COUNTER_FENCE_STALLS] += out.stalled;
    return claimed;
}

// Returns the misses that wait to be sent.
static unsigned begin(struct tile *tile)
{
    struct l1 *l1 = &tile->l1;
    bool ready = l1->job == JOB_NONE && !l1->waiting && !bulk_fence_stalled(&tile->fence);
    tile->core.ready = tile->core.ready << 1 | ready;
    l1->answered = l1->lost = false;
    if (is_bulk(tile))
        begin_bulk(tile);
    else if (tile->machine->ordering == BULK_ORDERING_RC)
        begin_rc(tile);
    return (l1->misses[0].valid && !l1->misses[0].sent) |
           (l1->misses[1].valid && !l1->misses[1].sent) << 1;
}

static bool can_rest(const struct tile *tile)
{
    const struct l1 *l1 = &tile->l1;
    return is_bulk(tile) && bulk_bdm_rests(&tile->bdm) && l1->job == JOB_NONE &&
           !(l1->misses[0].valid | l1->misses[1].valid | l1->waiting | l1->clean.wanted |
             l1->grace.left);
}

void bulk_model_step_tile(struct tile *tile)
{
    struct l1 *l1 = &tile->l1;
    unsigned ordering = tile->machine->ordering;
    unsigned sendable = 0;
    if (tile->rests) {
        tile->core.ready = tile->core.ready << 1 | 1;
        tile->ask.empty = !tile->core.chunker.count;
    } else {
        sendable = begin(tile);
    }
    bulk_model_step_core(tile);
    if (tile->rests && !(tile->ask.cut | tile->ask.abort | tile->ask.alone |
                         tile->down.queue.count | (tile->icache.state == ICACHE_ASK)))
        return;

    // An access may still come from X or M.
    bool busy = tile->core.ready & 6 && !tile->core.sleeping;
    unsigned arrivals = tile->down.queue.count;
    bool claimed =
        ordering == BULK_ORDERING_RC ? step_rc(tile, busy) : bulk_model_step_controller(tile, busy);
    if (tile->down.queue.count == arrivals)
        take_code(tile);
    if (!claimed)
        send_request(tile, sendable);
    l1->grace.left -= l1->grace.left > 0;

    if (ordering == BULK_ORDERING_BULK)
        end_bulk(tile);
    else if (ordering == BULK_ORDERING_SC && !l1_posted(l1))
        bulk_monitor_release(tile->monitor, tile->id);
    tile->ask = (struct bulk_bdm_inputs){0};
    tile->rests = can_rest(tile);
}
