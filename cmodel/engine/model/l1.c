// What becomes of an access in the L1: bulk_dcache.v and bulk_misses.v.
#include "parts.h"

#include <bulk/spec/events.h>

struct way *bulk_model_set(const struct tile *tile, uint32_t line)
{
    return &tile->l1.ways[(size_t)(line & (tile->l1.sets - 1)) * tile->machine->l1_ways];
}

unsigned bulk_model_hit(const struct tile *tile, uint32_t line)
{
    const struct way *set = bulk_model_set(tile, line);
    for (unsigned i = 0; i < tile->machine->l1_ways; i++)
        if (set[i].line == line && set[i].state)
            return 1U << i;
    return 0;
}

static unsigned all_ways(const struct tile *tile)
{
    return (1U << tile->machine->l1_ways) - 1;
}

void bulk_model_touch(struct tile *tile, uint32_t line, unsigned way)
{
    uint8_t *recent = &tile->l1.recent[line & (tile->l1.sets - 1)];
    *recent = (*recent | way) == all_ways(tile) ? way : *recent | way;
}

static void count(struct tile *tile, unsigned event)
{
    tile->monitor->counters.cache[event]++;
}

static void write_bytes(struct way *way, uint32_t word, unsigned strobe, uint32_t data)
{
    for (unsigned lane = 0; lane < 4; lane++)
        if (strobe >> lane & 1)
            way->bytes[word % 8 * 4 + lane] = data >> 8 * lane;
}

static void clean(struct l1 *l1, uint32_t line, unsigned way, bool drops)
{
    l1->clean.wanted = true;
    l1->clean.line = line;
    l1->clean.way = way;
    l1->clean.drops = drops;
}

// An empty way, or else one that was not used lately, or else any that no chunk or miss holds.
static unsigned choose_victim(const struct tile *tile, uint32_t line)
{
    const struct l1 *l1 = &tile->l1;
    unsigned available = all_ways(tile) & ~(tile->bdm.out.running_ways | tile->bdm.out.closed_ways);
    for (const struct miss *miss = l1->misses; miss < l1->misses + 2; miss++)
        if (miss->valid && !((miss->line ^ line) & (l1->sets - 1)))
            available &= ~(1U << miss->way);
    for (unsigned left = available; left; left &= left - 1)
        if (!bulk_model_set(tile, line)[__builtin_ctz(left)].state)
            return bulk_lowest(left);
    unsigned aged = available & ~l1->recent[line & (l1->sets - 1)];
    return bulk_lowest(aged ? aged : available);
}

static struct miss *allocate(struct tile *tile, uint32_t line, struct bulk_l1_request request)
{
    struct l1 *l1 = &tile->l1;
    struct miss *miss = &l1->misses[l1->misses[0].valid];
    unsigned hit = bulk_model_hit(tile, line), way = hit ? hit : choose_victim(tile, line);
    bool guarded = tile->machine->l1_ways <= 2 && l1->grace.left && l1->grace.until == GRACE_STORE;
    if (miss->valid || !way || l1->clean.wanted || guarded)
        return NULL;
    struct way *victim = &bulk_model_set(tile, line)[__builtin_ctz(way)];
    *miss = (struct miss){
        .valid = true,
        .replaces = !hit && victim->state,
        .demand = request.demand,
        .kind = (is_bulk(tile) && !tile->machine->handover) || request.op == BULK_OP_LOAD
                    ? BULK_UP_READ
                : hit ? BULK_UP_UPGRADE
                      : BULK_UP_READ_EXCLUSIVE,
        .way = __builtin_ctz(way),
        .line = line,
    };
    if (victim->state == BULK_STATE_MODIFIED)
        clean(l1, line, way, true);
    else if (!hit)
        victim->state = BULK_STATE_INVALID;
    count(tile, BULK_CACHE_MISS);
    return miss;
}

static void end_grace(struct l1 *l1, bool stored)
{
    if (l1->grace.until == GRACE_ACCESS || stored)
        l1->grace.left = 0;
}

static struct l1_answer take_miss(struct tile *tile, uint32_t word, struct bulk_l1_request request,
                                  bool ranged)
{
    struct l1 *l1 = &tile->l1;
    uint32_t line = word / 8;
    struct miss *miss = NULL;
    for (unsigned i = 0; i < 2; i++)
        miss = l1->misses[i].valid && l1->misses[i].line == line ? &l1->misses[i] : miss;
    miss = miss ? miss : allocate(tile, line, request);

    unsigned ordering = tile->machine->ordering;
    bool held = ordering == BULK_ORDERING_SC && l1_posted(l1);
    bool postable = ordering != BULK_ORDERING_RC && request.op == BULK_OP_STORE &&
                    (!held || (miss && miss->posted_bytes));
    if (postable && miss && !miss->for_closed && !l1->clean.wanted) {
        write_bytes(&bulk_model_set(tile, line)[miss->way], word, request.strobe, request.data);
        miss->posted_bytes |= (uint32_t)request.strobe << word % 8 * 4;
        miss->ranged = ranged;
        count(tile, BULK_CACHE_POSTED_STORE);
        end_grace(l1, false);
        return (struct l1_answer){0};
    }
    struct l1_answer answer = {
        .retry = true,
        .missing = miss || (l1->misses[0].valid && l1->misses[1].valid),
        .overflow = is_bulk(tile) && tile->bdm.out.running_ways == all_ways(tile),
    };
    if (request.demand && (held || answer.missing) && !(postable && l1->clean.wanted)) {
        l1->waiting = true;
        end_grace(l1, false);
    }
    tile->monitor->counters.cache[BULK_CACHE_SET_OVERFLOW] += answer.overflow;
    return answer;
}

// A chunk's first write to a line must leave the older version in the Private Buffer or in memory.
static bool is_obstructed(struct tile *tile, const struct way *way, unsigned hit, bool ranged)
{
    const struct bulk_bdm_outputs *bdm = &tile->bdm.out;
    unsigned modes = tile->machine->private_data;
    bool is_private =
        modes >> BULK_PRIVATE_DYNAMIC & 1 || (modes >> BULK_PRIVATE_STATIC & 1 && ranged);
    bool second = bdm->closed_ways & hit;
    if (tile->l1.clean.wanted)
        return true;
    if (bdm->running_ways & hit || !(second || way->state == BULK_STATE_MODIFIED) ||
        (bdm->room && (second || is_private)))
        return false;
    if (!second) {
        clean(&tile->l1, way->line, hit, false);
        tile->monitor->counters.cache[BULK_CACHE_BUFFER_OVERFLOW] += is_private;
    }
    return true;
}

static uint32_t perform(struct tile *tile, struct way *way, uint32_t word,
                        struct bulk_l1_request request, struct bulk_step *step)
{
    struct l1 *l1 = &tile->l1;
    uint32_t old;
    memcpy(&old, way->bytes + word % 8 * 4, 4);
    if (request.op >= BULK_OP_AMOSWAP) {
        bulk_step_complete(step, old);
        request.data = step->data;
    }
    bool writes = request.op != BULK_OP_LOAD && request.op != BULK_OP_LR;
    bool silent =
        (request.op == BULK_OP_AMOSWAP || request.op == BULK_OP_AMOOR) && request.data == old;
    bool stores = writes && !(is_bulk(tile) && silent);

    tile->ask.ask = stores ? BULK_ASK_WRITE : BULK_ASK_READ;
    tile->ask.line = way->line;
    tile->ask.word = word % 8;
    tile->ask.old = old;
    tile->ask.exclusive = way->state >= BULK_STATE_EXCLUSIVE;
    tile->ask.dirty = way->state == BULK_STATE_MODIFIED;
    if (stores) {
        write_bytes(way, word, request.strobe, request.data);
        way->state = BULK_STATE_MODIFIED;
    }
    if (request.op == BULK_OP_LR) {
        l1->reserved = true;
        l1->reservation = way->line;
    }
    if (request.op == BULK_OP_LR && !is_bulk(tile) && l1->grace.left &&
        l1->grace.until != GRACE_LINKED) {
        l1->grace.until = GRACE_LINKED;
        l1->grace.left = 63;
    }
    end_grace(l1, writes && !is_bulk(tile));
    return old;
}

struct l1_answer bulk_model_access(struct tile *tile, uint32_t word, struct bulk_l1_request request,
                                   bool ranged, struct bulk_step *step)
{
    struct l1 *l1 = &tile->l1;
    uint32_t line = word / 8;
    unsigned hit = bulk_model_hit(tile, line);
    struct way *way = &bulk_model_set(tile, line)[hit ? __builtin_ctz(hit) : 0];
    tile->rests = false;
    if (is_bulk(tile))
        bulk_bdm_look(&tile->bdm, line & (l1->sets - 1));

    bool fails = request.op == BULK_OP_SC && !(l1->reserved && l1->reservation == line);
    bool present =
        hit && (is_bulk(tile) || request.op == BULK_OP_LOAD || way->state >= BULK_STATE_EXCLUSIVE);
    if (!present && !fails)
        return take_miss(tile, word, request, ranged);
    if (tile->machine->ordering == BULK_ORDERING_SC && l1_posted(l1))
        return (struct l1_answer){.retry = l1->waiting = true};
    bool writes = request.op != BULK_OP_LOAD && request.op != BULK_OP_LR && !fails;
    if (!request.perform || (is_bulk(tile) && writes && is_obstructed(tile, way, hit, ranged)))
        return (struct l1_answer){.retry = true};
    l1->reserved &= request.op != BULK_OP_SC;
    if (fails)
        return (struct l1_answer){.failed = true};

    tile->ask.way = hit;
    tile->ask.ranged = ranged;
    bulk_model_touch(tile, line, hit);
    return (struct l1_answer){.old = perform(tile, way, word, request, step)};
}
