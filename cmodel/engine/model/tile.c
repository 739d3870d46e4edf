// One cycle of a tile, as in bulk_tile.v: it joins the core, the twins and the links.
//
// The core says what it wants, the L1 answers, and the ordering unit takes its step last. The BDM's
// outputs come from registers, so all before it see those of this cycle.
#include "parts.h"

#include <bulk/spec/events.h>

void bulk_tile_init(struct model *model, unsigned id, const struct bulk_start *start, uint32_t seed)
{
    const struct bulk_machine *machine = machine_of(model);
    struct tile *tile = &model->tiles[id];
    tile->id = id;
    bulk_icache_init(&tile->icache, machine);
    bulk_cache_init(&tile->cache, machine);
    if (machine->ordering == BULK_ORDERING_BULK)
        bulk_bdm_init(&tile->bdm, machine);
    bulk_fence_init(&tile->fence, machine);

    tile->core.machine = machine;
    tile->core.devices = &model->devices.out;
    tile->core.order = &tile->bdm.out;
    bulk_core_reset(&tile->core, id, start->entry, start->devicetree);

    // Each link has a seed of its own, the same as in the RTL.
    seed += 0x9e3779b9 * id;
    tile->up = link_new(seed, machine->jitter);
    tile->down = link_new(seed ^ 0x55555555, machine->jitter);
    tile->requests = link_new(seed ^ 0xaaaaaaaa, machine->jitter);
    tile->verdicts = link_new(~seed, machine->jitter);
}

void bulk_tile_free(struct tile *tile)
{
    bulk_icache_free(&tile->icache);
    bulk_cache_free(&tile->cache);
    bulk_bdm_free(&tile->bdm);
}

// The signals between the parts of a tile, in one cycle.
struct wires {
    struct bulk_cache_status status;
    bool starves; // the core waits for a line, asleep or with a queued load
    struct core_request request;
    struct core_inputs answer;
    struct bulk_lookup l1_lookup;
    struct bulk_bdm_inputs query;
    bool served; // or else `service` is all zeros, and not filled in
    struct bulk_cache_service service;
    struct bulk_tile_sample sample;
};

// ---- The L1's controller and the links

static void serve(struct model *model, struct tile *tile, struct wires *wires)
{
    struct bulk_cache_service *service = &wires->service;
    struct bulk_cache_links links = {
        .down_valid = link_valid(&tile->down, model->now),
        .up_room = tile->up.queue.count + BULK_BEATS <= BULK_PLACES(tile->up_places),
        .code = tile->icache.out.request,
        .code_line = tile->icache.out.line,
        .down = LINK_HEAD(tile->down, tile->down_places),
    };
    bulk_cache_serve(&tile->cache, &tile->bdm.out, &links, service, &wires->query);
    if (service->down_pop)
        link_pop(&tile->down, links.down.last, model->now);
    if (service->up_valid) {
        LINK_PUSH(tile->up, tile->up_places, model->now) = service->up;
        model->sending |= bulk_bit(tile->id);
    }
}

static void step_icache(struct tile *tile, const struct wires *wires, struct core_outputs core,
                        uint64_t data)
{
    struct bulk_icache_inputs in = {
        .address = tile->core.pipeline.fetch_pc,
        .wanted = core.fetch_wanted,
        .flush = core.fence_i,
        .sent = wires->served && wires->service.code_sent,
        .beat = wires->served && wires->service.code_beat,
        .data = data,
    };
    bulk_icache_step(&tile->icache, &in);
}

// ---- Accesses

static void access_directly(struct tile *tile, struct wires *wires)
{
    const struct bulk_access *access = wires->request.access;
    struct bulk_cache *cache = &tile->cache;
    wires->l1_lookup = wires->request.lookup;
    wires->l1_lookup.valid &= !wires->status.waiting;
    wires->answer.quiet = !wires->status.posted;
    if (access) {
        if (cache->ordering == BULK_ORDERING_BULK)
            bulk_bdm_look(&tile->bdm, cache->ret.address / BULK_LINE_WORDS & cache->set_mask);
        struct bulk_l1_request request = {
            .valid = true,
            .perform = true,
            .demand = true,
            .op = access->op,
            .strobe = access->strobe,
            .data = access->data,
            .queueable = access->queueable,
            .behind_load = access->behind_load,
        };
        struct bulk_access_outcome outcome =
            bulk_cache_access(cache, &tile->bdm.out, &request, access->ranged, &wires->query);
        wires->answer.retry = outcome.retry;
        wires->answer.overflow = outcome.overflow;
        wires->answer.queued = outcome.queued;
        wires->answer.missing = outcome.missing;
        wires->answer.mshr = outcome.mshr;
        wires->answer.stored = outcome.stored;
    }
    wires->answer.word = cache->m.word;
}

static void access_through_fence(struct tile *tile, struct wires *wires)
{
    struct bulk_fence *fence = &tile->fence;
    struct bulk_fence_inputs in = {
        .x_access = wires->request.lookup.valid,
        .x_address = wires->request.lookup.address,
        .x_late = wires->request.late,
        .w_access = wires->request.access,
        .l1_ready = wires->status.ready,
        .l1_waiting = wires->status.waiting,
        .core_drains = bulk_core_drains(&tile->core),
    };
    if (in.w_access)
        in.w = *wires->request.access;
    if (wires->served) {
        in.l1_answered = wires->service.answered;
        in.l1_lost = wires->service.lost;
        in.l1_lost_line = wires->service.lost_line;
    }

    struct bulk_l1_request request = bulk_fence_request(fence, &in);
    if (request.valid) {
        struct bulk_access_outcome outcome =
            bulk_cache_access(&tile->cache, &tile->bdm.out, &request, false, &wires->query);
        in.l1_retry = outcome.retry;
        in.l1_missing = wires->answer.missing = outcome.missing;
        in.l1_queued = outcome.queued;
        wires->answer.mshr = outcome.mshr;
        wires->answer.stored = outcome.stored;
    }
    wires->sample.fence = (struct bulk_fence_sample){
        .events = fence->events,
        .performs = request.valid && request.op == BULK_OP_STORE && request.perform && !in.l1_retry,
        .address = fence->w_address,
        .strobe = request.strobe,
        .data = request.data,
    };

    struct bulk_fence_outputs out;
    bulk_fence_step(fence, &in, &out);
    uint32_t forwarded = bulk_strobe_mask(out.m_strobe);
    wires->l1_lookup = (struct bulk_lookup){out.l1_x_access, out.l1_x_address};
    wires->answer.word = (out.m_data & forwarded) | (tile->cache.m.word & ~forwarded);
    wires->answer.retry = out.w_retry;
    wires->answer.queued = out.w_queued;
    wires->answer.speculate = out.cut;
    wires->answer.quiet = out.quiet;
}

// ---- The prefetcher

static void step_prefetches(struct tile *tile, struct wires *wires)
{
    struct bulk_cache *cache = &tile->cache;
    const struct bulk_bdm_outputs *order = &tile->bdm.out;
    bool forbidden = order->squash || order->recovering ||
                     (cache->ordering == BULK_ORDERING_RC && order->closed);
    if (tile->prefetcher.stages & PREFETCH_IN_RET && !forbidden) {
        if (cache->ordering == BULK_ORDERING_BULK)
            bulk_bdm_look(&tile->bdm, cache->ret.address / BULK_LINE_WORDS & cache->set_mask);
        struct bulk_l1_request fetch_only = {.valid = true, .op = BULK_OP_LOAD};
        bulk_cache_access(cache, order, &fetch_only, false, &wires->query);
    }
    bulk_prefetcher_advance(&tile->prefetcher, cache->machine->memory_size, wires->status.ready,
                            &wires->l1_lookup);
}

static bool loads_from_ram(uint32_t flags)
{
    uint32_t loads = BULK_FLAG_WITH(STEP, 1) | BULK_FLAG_WITH(ACCESS, 1);
    uint32_t others =
        BULK_FLAG_WITH(WRITES, 1) | BULK_FLAG_WITH(ALONE, 1) | BULK_FLAG_WITH(SECOND_HALF, 1);
    return (flags & (loads | others)) == loads;
}

// ---- The ordering units

static void step_bdm(struct model *model, struct tile *tile, struct wires *wires,
                     struct core_outputs core)
{
    const struct bulk_bdm_outputs *out = &tile->bdm.out;
    struct bulk_bdm_inputs *in = &wires->query;
    if (tile->bdm_rests && wires->status.ready &&
        !(in->ask | core.cut | core.abort | wires->starves))
        return;

    in->cut = core.cut;
    in->abort = core.abort;
    in->alone = core.alone;
    in->empty = core.empty;
    in->closed_posted = wires->status.closed_posted;
    in->waiting = wires->starves;
    in->link_room = tile->requests.queue.count < BULK_PLACES(tile->request_places);
    wires->sample.bdm.events = out->events;
    if (out->request && in->link_room) {
        LINK_PUSH(tile->requests, tile->request_places, model->now) = out->flit;
        model->committing |= bulk_bit(tile->id);
        wires->sample.bdm = (struct bulk_bdm_sample){out->events, true, out->sends_r,
                                                     !out->flit.slice.words, out->flit.last};
    }
    if ((in->verdict_valid = link_valid(&tile->verdicts, model->now))) {
        in->verdict = LINK_HEAD(tile->verdicts, tile->verdict_places);
        link_pop(&tile->verdicts, true, model->now);
    }

    bool was_starving = out->starving;
    if (model->takes_shortcuts && wires->status.ready)
        bulk_bdm_hasten(&tile->bdm, in);
    else
        bulk_bdm_step(&tile->bdm, in);
    model->starving ^= (uint64_t)(out->starving != was_starving) << tile->id;
    tile->bdm_rests = model->takes_shortcuts && bulk_bdm_rests(&tile->bdm);
}

// The core and the L1 look for the fence unit's decisions where the BDM's would be.
static void show_fence_order(struct tile *tile)
{
    tile->bdm.out.closed = tile->fence.speculating;
    tile->bdm.out.commit = tile->fence.commit;
    tile->bdm.out.squash = tile->fence.squash;
}

static bool rests(const struct tile *tile)
{
    return core_rests(&tile->core) && !tile->down.queue.count && bulk_icache_rests(&tile->icache) &&
           bulk_cache_rests(&tile->cache) && !tile->prefetcher.stages &&
           (tile->cache.ordering == BULK_ORDERING_BULK ? tile->bdm_rests
                                                       : bulk_fence_rests(&tile->fence));
}

void bulk_tile_step(struct model *model, struct tile *tile)
{
    struct bulk_cache *cache = &tile->cache;
    const struct bulk_bdm_outputs *order = &tile->bdm.out;
    bool is_rc = cache->ordering == BULK_ORDERING_RC;
    struct wires wires;
    wires.status = cache->status;
    wires.answer = (struct core_inputs){
        .fetched = tile->icache.out.hit ? &tile->icache.out.word : NULL, .l1 = &wires.status};
    wires.starves = wires.status.waiting || load_waits(&tile->core.loads);
    wires.query =
        (struct bulk_bdm_inputs){.set = cache->m.address / BULK_LINE_WORDS & cache->set_mask,
                                 .line = cache->ret.address / BULK_LINE_WORDS};
    wires.sample = (struct bulk_tile_sample){.squash = order->squash,
                                             .squash_all = order->squash_all,
                                             .commit = order->commit,
                                             .stalled = is_rc && bulk_fence_stalled(&tile->fence)};

    bool l1_ready = wires.status.ready && !wires.status.waiting;
    bool takes_late = l1_ready && !(cache->ordering == BULK_ORDERING_SC && wires.status.posted);
    bool ready = l1_ready && !wires.sample.stalled && !tile->fence.overdue;
    wires.request = bulk_core_begin(&tile->core, ready, takes_late, bulk_cache_sc_fails(cache));
    bulk_cache_read(cache);
    uint64_t code = LINK_HEAD(tile->down, tile->down_places).payload.words;
    wires.served = bulk_cache_has_work(cache, order, link_valid(&tile->down, model->now),
                                       tile->icache.out.request);
    if (wires.served)
        serve(model, tile, &wires);
    if (is_rc)
        access_through_fence(tile, &wires);
    else
        access_directly(tile, &wires);
    if (tile->prefetcher.stages)
        step_prefetches(tile, &wires);

    struct core_outputs core = bulk_core_end(&tile->core, &wires.answer, &wires.sample);
    if (loads_from_ram(wires.sample.flags) && cache->machine->prefetch)
        bulk_prefetcher_train(&tile->prefetcher, wires.sample.pc, wires.sample.address);
    COUNTER(&tile->core, FENCE_STALL_CYCLES) += wires.sample.stalled;
    model->calling ^=
        (model->calling ^ (uint64_t)tile->core.ret.calls_device << tile->id) & bulk_bit(tile->id);
    step_icache(tile, &wires, core, code);

    wires.sample.abort = core.abort;
    wires.sample.cache_events = cache->events;
    wires.sample.event_line = cache->event_line;
    wires.sample.unperformed = wires.status.posted || cache->events >> BULK_CACHE_POSTED_STORE & 1;
    cache->events = 0;
    bulk_cache_end_cycle(cache, order, wires.l1_lookup, wires.status.ready, core.cut, core.alone);

    if (cache->ordering == BULK_ORDERING_BULK)
        step_bdm(model, tile, &wires, core);
    else if (is_rc)
        show_fence_order(tile);
    bulk_observe_tile(&model->world.engine.monitor, tile->id, &wires.sample);
    if (BULK_FLAG_OF(wires.sample.flags, SLEEPING) && model->takes_shortcuts && rests(tile))
        model->active &= ~bulk_bit(tile->id);
}
