// The L1's other jobs, one at a time: bulk_controller.v, state for state.
#include "parts.h"

#include <bulk/spec/events.h>

enum {
    SETTLED = 2
};

static const struct bulk_down *arrived(const struct tile *tile)
{
    return link_valid(&tile->down) ? &BULK_HEAD(tile->down.queue, tile->down_places) : NULL;
}

static void consume(struct tile *tile)
{
    bulk_model_pop(tile->model, &tile->down, arrived(tile)->last);
}

static struct way *way_of(const struct tile *tile)
{
    return &bulk_model_set(tile, tile->l1.line)[tile->l1.way ? __builtin_ctz(tile->l1.way) : 0];
}

static void count(struct tile *tile, unsigned event, uint32_t line)
{
    bulk_monitor_cache_events(tile->monitor, tile->id, 1U << event, line_address(line));
}

static void lose(struct l1 *l1, uint32_t line)
{
    l1->lost = true;
    l1->lost_line = line;
}

static void give_grace(struct l1 *l1, unsigned until, unsigned cycles)
{
    l1->grace.until = until;
    l1->grace.left = cycles + 1;
}

static bool is(const struct l1 *l1, unsigned kind)
{
    return !l1->cleaning && l1->cause.kind == kind;
}

static bool displaces(const struct l1 *l1)
{
    return is(l1, BULK_DOWN_DISPLACE) || is(l1, BULK_DOWN_RECLAIM);
}

// Whether the snoop may leave a shared copy.
static bool fetches(const struct tile *tile)
{
    return is(&tile->l1, BULK_DOWN_FETCH) || (is_bulk(tile) && is(&tile->l1, BULK_DOWN_INVALIDATE));
}

static enum job dispatch(struct tile *tile)
{
    struct l1 *l1 = &tile->l1;
    const struct bulk_down *flit = arrived(tile);
    l1->beat = l1->way = 0;
    l1->cleaning = false;
    if (tile->bdm.out.recovering)
        return JOB_UNDO;
    if (l1->clean.wanted) {
        l1->cleaning = true;
        l1->line = l1->clean.line;
        l1->way = l1->clean.way;
        return JOB_LOOK;
    }
    if (!flit || flit->kind == BULK_DOWN_CODE)
        return JOB_NONE;
    l1->cause = *flit;
    if (flit->kind < BULK_DOWN_CODE) {
        l1->line = l1->misses[flit->tag].line;
        l1->way = 1U << l1->misses[flit->tag].way;
        return JOB_FILL;
    }
    tile->ask.snooping = !l1->grace.left;
    if (l1->grace.left || tile->bdm.out.requesting)
        return JOB_NONE;
    l1->line = flit->kind == BULK_DOWN_SIGNATURE ? 0 : flit->payload.words;
    return flit->kind == BULK_DOWN_SIGNATURE ? JOB_BEGIN : JOB_LOOK;
}

static enum job undo(struct tile *tile)
{
    const struct bulk_bdm_outputs *bdm = &tile->bdm.out;
    tile->ask.undo = tile->l1.age == SETTLED;
    for (struct miss *miss = tile->l1.misses; tile->ask.undo && miss < tile->l1.misses + 2; miss++)
        if (!miss->for_closed || !bdm->closed)
            miss->posted_bytes = miss->for_closed = 0;
    if (bdm->drop || bdm->restore) {
        struct way *way = &bulk_model_set(tile, bdm->undo_set)[__builtin_ctz(bdm->undo_way)];
        way->state = bdm->drop ? BULK_STATE_INVALID : way->state;
        for (size_t half = 0; bdm->restore && half < 2; half++)
            if (bdm->saved >> half & 1)
                memcpy(way->bytes + 8 * (size_t)bdm->undo_beat + 4 * half,
                       (const uint8_t *)&bdm->saved_data + 4 * half, 4);
    }
    return bdm->recovering ? JOB_UNDO : JOB_NONE;
}

static void end_fill(struct tile *tile, struct miss *miss)
{
    struct l1 *l1 = &tile->l1;
    struct way *way = way_of(tile);
    if (miss->replaces) {
        count(tile, BULK_CACHE_EVICTION, way->line);
        lose(l1, way->line);
    }
    tile->ask.exclusive = l1->cause.kind != BULK_DOWN_SHARED;
    tile->ask.ranged = miss->ranged;
    // To the BDM, a chunk that is cut in this cycle is still the running one.
    if (miss->posted_bytes)
        tile->ask.ask = miss->for_closed && !tile->ask.cut ? BULK_ASK_MERGE_CLOSED : BULK_ASK_MERGE;
    way->line = miss->line;
    way->state = miss->posted_bytes    ? BULK_STATE_MODIFIED
                 : tile->ask.exclusive ? BULK_STATE_EXCLUSIVE
                                       : BULK_STATE_SHARED;
    bulk_model_touch(tile, miss->line, l1->way);
    if ((miss->demand && l1->waiting && !miss->posted_bytes) || tile->bdm.out.starving)
        give_grace(l1, tile->bdm.out.starving ? GRACE_LINKED : GRACE_ACCESS, 63);
    else if (!miss->demand)
        give_grace(l1, GRACE_STORE, 31);
    *miss = (struct miss){0};
}

static enum job fill(struct tile *tile, bool busy)
{
    struct l1 *l1 = &tile->l1;
    struct miss *miss = &l1->misses[l1->cause.tag];
    const struct bulk_down *flit = arrived(tile);
    if (!flit || busy || (flit->last && l1->age < SETTLED))
        return JOB_FILL;
    for (unsigned i = 0; !miss->stale && flit->kind != BULK_DOWN_UPGRADED && i < 8; i++)
        if (!(miss->posted_bytes >> (8 * l1->beat + i) & 1))
            way_of(tile)->bytes[8 * l1->beat + i] = flit->payload.words >> 8 * i;
    l1->beat++;
    consume(tile);
    if (!flit->last)
        return JOB_FILL;
    if (miss->stale)
        count(tile, BULK_CACHE_STALE_FILL, miss->line);
    else
        end_fill(tile, miss);
    miss->sent = miss->stale = l1->waiting = false;
    l1->answered = true;
    return JOB_NONE;
}

// Puts off a request that would end in a squash, if the directory allows, and hurries the chunk.
static void defer(struct tile *tile)
{
    struct l1 *l1 = &tile->l1;
    if (!tile->machine->linger || l1->cause.tag != BULK_DOWN_PATIENT)
        return;
    tile->ask.urge = l1->keep = true;
    l1->owned = false;
    count(tile, BULK_CACHE_DEFERRAL, l1->line);
}

static enum job look(struct tile *tile)
{
    struct l1 *l1 = &tile->l1;
    const struct bulk_bdm_outputs *bdm = &tile->bdm.out;
    l1->way = l1->cleaning ? l1->way : bulk_model_hit(tile, l1->line);
    l1->owned = fetches(tile) && (bdm->running_ways | bdm->closed_ways) & l1->way;
    l1->keep = is(l1, BULK_DOWN_RECLAIM) && l1->way;
    l1->cedes = false;
    l1->probed = is_bulk(tile) && tile->machine->handover && fetches(tile) && !l1->owned &&
                 (!l1->way || is(l1, BULK_DOWN_INVALIDATE));
    if (l1->owned)
        defer(tile);
    if (l1->probed)
        tile->ask.ask = BULK_ASK_PROBE;
    return is_bulk(tile) && (l1->owned || l1->probed || displaces(l1)) ? JOB_ASK : JOB_ANSWER;
}

static void reply(struct tile *tile, unsigned kind, uint64_t data, bool last)
{
    const struct l1 *l1 = &tile->l1;
    uint32_t line = way_of(tile)->line;
    unsigned directory =
        l1->cleaning ? bulk_machine_home(tile->machine, line) : l1->cause.directory;
    unsigned tag = kind == BULK_UP_ACK ? l1->cause.tag : l1->cedes ? BULK_UP_CEDED : 0;
    BULK_PUSH(tile->up.queue, tile->up_places) =
        (struct bulk_up){data, line, kind, tag, directory, last};
}

static enum job finish(struct tile *tile)
{
    struct l1 *l1 = &tile->l1;
    struct way *way = way_of(tile);
    if (l1->cleaning) {
        if (l1->clean.drops || way->state == BULK_STATE_MODIFIED)
            way->state = l1->clean.drops ? BULK_STATE_INVALID : BULK_STATE_EXCLUSIVE;
        l1->clean.wanted = false;
        return JOB_NONE;
    }
    if (l1->owned)
        tile->ask.ask = BULK_ASK_SHARE;
    else if (l1->way && !l1->keep)
        way->state = fetches(tile) && !l1->cedes ? BULK_STATE_SHARED : BULK_STATE_INVALID;
    if (!l1->keep && (!is(l1, BULK_DOWN_FETCH) || !l1->way)) {
        lose(l1, l1->line);
        l1->reserved &= is_bulk(tile) || l1->reservation != l1->line;
    }
    consume(tile);
    return JOB_NONE;
}

static bool has_up_room(const struct tile *tile)
{
    return tile->up.queue.count + BULK_BEATS <= BULK_PLACES(tile->up_places);
}

static enum job answer(struct tile *tile)
{
    struct l1 *l1 = &tile->l1;
    unsigned state = l1->way ? way_of(tile)->state : BULK_STATE_INVALID;
    bool gives_clean = state == BULK_STATE_EXCLUSIVE && !displaces(l1) && !l1->cleaning;
    if (l1->probed && tile->bdm.out.hit && is(l1, BULK_DOWN_INVALIDATE))
        defer(tile);
    l1->cedes |= l1->probed && !tile->bdm.out.hit;
    l1->probed = false;
    if (!has_up_room(tile))
        return JOB_ANSWER;
    if (l1->owned ? l1->backed : !l1->keep && (state == BULK_STATE_MODIFIED || gives_clean)) {
        if (l1->owned || l1->cleaning)
            count(tile, l1->owned ? BULK_CACHE_BUFFER_SUPPLY : BULK_CACHE_WRITEBACK, l1->line);
        l1->beat = 1;
        return JOB_STREAM;
    }
    if (!l1->cleaning)
        reply(tile, l1->keep ? BULK_UP_REPLY_KEEP : BULK_UP_REPLY_NONE, 0, true);
    return finish(tile);
}

static enum job stream(struct tile *tile)
{
    struct l1 *l1 = &tile->l1;
    const struct bulk_bdm_outputs *bdm = &tile->bdm.out;
    uint64_t data;
    memcpy(&data, way_of(tile)->bytes + 8 * (size_t)(l1->beat - 1), 8);
    for (unsigned half = 0; l1->owned && half < 2; half++)
        data &= bdm->saved >> half & 1 ? ~((uint64_t)UINT32_MAX << 32 * half) : UINT64_MAX;
    reply(tile,
          l1->cleaning                                 ? BULK_UP_WRITEBACK
          : way_of(tile)->state == BULK_STATE_MODIFIED ? BULK_UP_REPLY_DIRTY
                                                       : BULK_UP_REPLY_CLEAN,
          data | (l1->owned ? bdm->saved_data : 0), l1->beat == BULK_BEATS);
    return l1->beat++ == BULK_BEATS ? finish(tile) : JOB_STREAM;
}

// ---- Bulk invalidation

static enum job next_candidate(struct l1 *l1)
{
    l1->way = bulk_lowest(l1->candidates);
    l1->candidates &= ~l1->way;
    return l1->way ? JOB_TEST : JOB_NEXT;
}

static enum job scan(struct tile *tile)
{
    struct l1 *l1 = &tile->l1;
    const struct way *set = bulk_model_set(tile, l1->line);
    for (unsigned i = 0; i < tile->machine->l1_ways; i++)
        l1->candidates |= (set[i].state == BULK_STATE_SHARED &&
                           bulk_is_near(tile->machine, set[i].line, l1->line))
                          << i;
    return next_candidate(l1);
}

static enum job test(struct tile *tile)
{
    struct l1 *l1 = &tile->l1;
    struct miss *miss = l1->watched ? &l1->misses[__builtin_ctz(l1->watched)] : NULL;
    if (l1->age == 0) {
        tile->ask.ask = BULK_ASK_MEMBER;
        tile->ask.line = miss ? miss->line : way_of(tile)->line;
    }
    if (l1->age < SETTLED)
        return JOB_TEST;
    if (miss) {
        miss->stale |= tile->bdm.out.hit;
        l1->watched &= l1->watched - 1;
        return JOB_WATCH;
    }
    if (tile->bdm.out.hit) {
        way_of(tile)->state = BULK_STATE_INVALID;
        count(tile, BULK_CACHE_BULK_INVALIDATION, way_of(tile)->line);
    }
    return next_candidate(l1);
}

static enum job asking(struct tile *tile, unsigned ask, enum job next)
{
    tile->ask.ask = ask;
    return next;
}

static enum job receive(struct tile *tile)
{
    const struct bulk_down *flit = arrived(tile);
    if (!flit)
        return JOB_RECEIVE;
    tile->ask.slice = flit->payload;
    consume(tile);
    return flit->last ? asking(tile, BULK_ASK_LAST_SLICE, JOB_ACK)
                      : asking(tile, BULK_ASK_SLICE, JOB_RECEIVE);
}

static enum job advance(struct tile *tile, bool busy)
{
    struct l1 *l1 = &tile->l1;
    const struct bulk_bdm_outputs *bdm = &tile->bdm.out;
    bool settled = l1->age == SETTLED;
    switch (l1->job) {
    case JOB_NONE:
        return dispatch(tile);
    case JOB_UNDO:
        return undo(tile);
    case JOB_FILL:
        return fill(tile, busy);
    case JOB_LOOK:
        return settled ? look(tile) : JOB_LOOK;
    case JOB_ASK:
        if (!displaces(l1))
            return l1->probed ? JOB_ANSWER : JOB_CHECK;
        return asking(tile, is(l1, BULK_DOWN_RECLAIM) ? BULK_ASK_PROBE : BULK_ASK_EVICT, JOB_CHECK);
    case JOB_CHECK:
        if (l1->age == 0)
            return JOB_CHECK;
        l1->keep |= bdm->hit;
        l1->backed = bdm->backed;
        return bdm->hit && is(l1, BULK_DOWN_DISPLACE) ? JOB_NONE : JOB_ANSWER;
    case JOB_ANSWER:
        return answer(tile);
    case JOB_STREAM:
        return stream(tile);
    case JOB_BEGIN:
        return settled ? asking(tile, BULK_ASK_BEGIN, JOB_RECEIVE) : JOB_BEGIN;
    case JOB_RECEIVE:
        return receive(tile);
    case JOB_ACK:
        if (!has_up_room(tile))
            return JOB_ACK;
        reply(tile, BULK_UP_ACK, 0, true);
        l1->watched = l1->misses[0].valid | l1->misses[1].valid << 1;
        return JOB_WATCH;
    case JOB_WATCH:
        return l1->watched ? JOB_TEST : asking(tile, BULK_ASK_EXPAND, JOB_NEXT);
    case JOB_NEXT:
        l1->line = bdm->low;
        if (bdm->set_valid)
            return asking(tile, BULK_ASK_NEXT_SET, JOB_SCAN);
        return bdm->sets_done ? JOB_NONE : JOB_NEXT;
    case JOB_SCAN:
        return settled ? scan(tile) : JOB_SCAN;
    default:
        return test(tile);
    }
}

bool bulk_model_step_controller(struct tile *tile, bool busy)
{
    struct l1 *l1 = &tile->l1;
    enum job job = l1->job;
    if (job == JOB_NONE && !tile->down.queue.count && !l1->clean.wanted &&
        !tile->bdm.out.recovering)
        return false;
    if (job != JOB_NONE && tile->ask.ask == BULK_ASK_NOTHING) {
        tile->ask.line = l1->line;
        tile->ask.way = l1->way;
        tile->ask.word = 2 * (l1->beat % BULK_BEATS);
    }
    tile->ask.set = l1->line & (l1->sets - 1);
    tile->ask.snooping = job >= JOB_LOOK && !l1->cleaning;
    l1->job = advance(tile, busy);
    bool restarts = l1->job != job || (job == JOB_TEST && l1->age == SETTLED);
    l1->age = restarts ? 0 : l1->age + (l1->age < SETTLED);
    return job == JOB_ANSWER || job == JOB_STREAM || job == JOB_ACK;
}
