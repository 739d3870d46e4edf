// The arbiters and the paths between them and the tiles, as in bulk_commit_fabric.v. A request goes
// to the arbiter of the one range that its chunk touched, or else to the G-arbiter.
#include "parts.h"

struct wires {
    struct bulk_arbiter_inputs arbiters[BULK_MAX_DIRECTORIES];
    struct bulk_global_inputs global;
};

static bool grants(bool verdict_valid, unsigned verdict)
{
    return verdict_valid && verdict == BULK_VERDICT_GRANT;
}

// An arbiter that the G-arbiter has claimed only votes.
uint64_t bulk_fabric_grants(const struct model *model)
{
    const struct bulk_global_outputs *global = &model->fabric.global.out;
    uint64_t harts = (uint64_t)grants(global->verdict_valid, global->verdict) << global->source;
    for (unsigned i = 0; i < machine_of(model)->directories; i++) {
        const struct bulk_arbiter_outputs *out = &model->ranges[i].arbiter.out;
        harts |= (uint64_t)(grants(out->verdict_valid, out->verdict) && !out->claimed)
                 << out->source;
    }
    return harts;
}

static bool peek_request(const struct model *model, unsigned hart, struct bulk_commit *flit)
{
    const struct tile *tile = &model->tiles[hart];
    *flit = LINK_HEAD(tile->requests, tile->request_places);
    return link_valid(&tile->requests, model->now);
}

static void route_requests(const struct model *model, struct wires *wires)
{
    for (uint64_t harts = model->committing; harts; harts &= harts - 1) {
        struct bulk_commit flit;
        if (!peek_request(model, __builtin_ctzll(harts), &flit))
            continue;
        unsigned ranges = flit.reads | flit.writes;
        if (ranges & (ranges - 1))
            wires->global.waiting |= bulk_lowest(harts);
        else
            wires->arbiters[ranges ? __builtin_ctz(ranges) : 0].waiting |= bulk_lowest(harts);
    }
}

// Joins one arbiter with its directory and with the G-arbiter.
static void wire_arbiter(struct model *model, unsigned number, struct wires *wires)
{
    struct range *range = &model->ranges[number];
    const struct bulk_arbiter_outputs *out = &range->arbiter.out;
    const struct bulk_global_outputs *global = &model->fabric.global.out;
    struct bulk_arbiter_inputs *in = &wires->arbiters[number];
    in->token = model->fabric.token;
    in->valid = peek_request(model, out->source, &in->flit) && (!out->claimed || global->taking);
    in->claim = global->claims >> number & 1;
    in->claim_hart = global->source;
    in->command_valid = global->verdict_valid;
    in->command = global->verdict;
    in->released = range->directory.out.released;

    if (out->clear || out->load || out->grant) {
        range->has_input = true;
        range->in.slot = out->slot;
        range->in.clear = out->clear;
        range->in.load = out->load;
        range->in.slice = out->slice;
        range->in.grant = out->grant;
        range->in.committer = out->source;
    }

    struct bulk_global_inputs *votes = &wires->global;
    unsigned first_slot = number * machine_of(model)->commits;
    votes->claimed |= out->claimed << number;
    votes->voted |= out->verdict_valid << number;
    votes->denials |= (out->verdict == BULK_VERDICT_DENY) << number;
    votes->need_r |= (out->verdict == BULK_VERDICT_NEED_R) << number;
    votes->slots |= (uint32_t)out->slot << first_slot;
    votes->released |= (uint32_t)in->released << first_slot;
}

// `taken` and `verdict` may each be NULL.
static void serve_tile(struct model *model, unsigned hart, const struct bulk_commit *taken,
                       const uint8_t *verdict)
{
    struct tile *tile = &model->tiles[hart];
    if (taken) {
        link_pop(&tile->requests, taken->last, model->now);
        if (!tile->requests.queue.count)
            model->committing &= ~bulk_bit(hart);
    }
    if (verdict)
        LINK_PUSH(tile->verdicts, tile->verdict_places, model->now) = *verdict;
}

static void step_global(struct model *model, const struct bulk_global_inputs *in,
                        struct bulk_network_sample *sample)
{
    const struct bulk_global_outputs *out = &model->fabric.global.out;
    serve_tile(model, out->source, out->taking && in->valid ? &in->flit : NULL,
               out->verdict_valid ? &out->verdict : NULL);
    sample->early_denial = out->early;
    sample->global_commit = grants(out->verdict_valid, out->verdict);
    bulk_global_step(&model->fabric.global, in);
}

// The token is pre-arbitration: while a starving hart holds it, nobody else commits a write.
static void step_token(struct commit_fabric *fabric, uint64_t starving)
{
    if (fabric->token || !starving)
        fabric->token &= starving;
    else
        fabric->token = bulk_bit(bulk_turns_take(&fabric->token_turns, starving));
}

void bulk_fabric_step(struct model *model, uint64_t starving, struct bulk_network_sample *sample)
{
    struct commit_fabric *fabric = &model->fabric;
    unsigned directories = machine_of(model)->directories;
    struct wires wires;
    wires.global = (struct bulk_global_inputs){0};
    memset(wires.arbiters, 0, directories * sizeof *wires.arbiters);
    route_requests(model, &wires);
    wires.global.valid = peek_request(model, fabric->global.out.source, &wires.global.flit);
    for (unsigned i = 0; i < directories; i++)
        wire_arbiter(model, i, &wires);

    step_token(fabric, starving);
    fabric->is_busy = fabric->token || !model->takes_shortcuts;
    for (unsigned i = 0; i < directories; i++) {
        struct bulk_arbiter *arbiter = &model->ranges[i].arbiter;
        const struct bulk_arbiter_inputs *in = &wires.arbiters[i];
        if (!arbiter->out.claimed)
            serve_tile(model, arbiter->out.source,
                       arbiter->out.taking && in->valid ? &in->flit : NULL,
                       arbiter->out.verdict_valid ? &arbiter->out.verdict : NULL);
        bulk_arbiter_step(arbiter, in);
        fabric->is_busy |= !bulk_arbiter_rests(arbiter);
    }
    if (directories > 1) {
        step_global(model, &wires.global, sample);
        fabric->is_busy |= !bulk_global_rests(&fabric->global);
    }
}
