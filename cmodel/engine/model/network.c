// What lies between the tiles: bulk_soc.v, bulk_commit_fabric.v and bulk_memory_port.v.
// Every unit first sees the others' outputs of this cycle, and only then do they all step.
#include "parts.h"

#include <bulk/system.h>

#define FIELD(word, name) ((word) >> name##_LSB & ((1U << name##_BITS) - 1))

enum {
    ARBITER_SETTLING = 4 // cycles after the last commit, until the arbiters' outputs are steady
};

struct cycle {
    struct bulk_directory_inputs directories[BULK_MAX_DIRECTORIES];
    struct bulk_arbiter_inputs arbiters[BULK_MAX_DIRECTORIES];
    struct bulk_global_inputs global;
    uint64_t senders[BULK_MAX_DIRECTORIES], starving;
    struct bulk_down bus; // with no harts if nothing moves
};

void bulk_model_pop(struct model *model, struct link *link, bool last)
{
    unsigned jitter = model->engine.machine.jitter;
    BULK_POP(link->queue);
    if (last && jitter)
        link->delay = bulk_random(&model->random) % (jitter + 1) + 1;
}

static void age(struct link *link)
{
    link->delay -= link->delay && link->queue.count;
}

static void survey_tiles(struct model *model, struct cycle *cycle)
{
    for (unsigned id = 0; id < model->engine.machine.harts; id++) {
        struct tile *tile = &model->tiles[id];
        if (model->engine.machine.jitter) {
            age(&tile->up);
            age(&tile->down);
            age(&tile->requests);
            age(&tile->verdicts);
        }
        if (link_valid(&tile->up))
            cycle->senders[BULK_HEAD(tile->up.queue, tile->up_places).directory] |= bulk_bit(id);
        if (tile->rests)
            continue;
        cycle->starving |= (uint64_t)tile->bdm.out.starving << id;
        if (tile->bdm.out.requesting || tile->bdm.out.starving)
            model->arbiters_busy = ARBITER_SETTLING;
        if (!link_valid(&tile->requests))
            continue;
        const struct bulk_commit *flit = &BULK_HEAD(tile->requests.queue, tile->request_places);
        unsigned ranges = flit->reads | flit->writes;
        if (ranges & (ranges - 1))
            cycle->global.waiting |= bulk_bit(id);
        else
            cycle->arbiters[ranges ? __builtin_ctz(ranges) : 0].waiting |= bulk_bit(id);
    }
}

// ---- Up, down, and memory

static void move_up(struct model *model, struct range *range, uint64_t senders,
                    struct bulk_directory_inputs *in)
{
    senders &= range->sender ? range->sender : UINT64_MAX;
    if (!senders || !range->directory.out.up_room)
        return;
    struct tile *tile = &model->tiles[bulk_turns_take(&range->turns, senders)];
    in->up_valid = true;
    in->up_hart = tile->id;
    in->up = BULK_HEAD(tile->up.queue, tile->up_places);
    range->sender = in->up.last ? 0 : bulk_bit(tile->id);
    bulk_model_pop(model, &tile->up, in->up.last);
    bulk_count_up(&model->engine.monitor.counters, in->up.kind, in->up.last);
}

static void move_down(struct model *model, struct cycle *cycle)
{
    unsigned directories = model->engine.machine.directories;
    const struct memory_read *read = &BULK_HEAD(model->reads, model->read_places);
    bool has_beat =
        model->reads.count && read->due + model->read_beat <= model->engine.monitor.cycle;
    uint64_t senders = (uint64_t)has_beat << directories;
    for (unsigned i = 0; i < directories; i++)
        senders |= (uint64_t)model->ranges[i].directory.out.down_valid << i;
    if (!(senders &= model->bus_sender ? model->bus_sender : UINT64_MAX))
        return;

    unsigned sender = bulk_turns_peek(&model->bus_turns, senders);
    struct bulk_down flit =
        sender < directories ? model->ranges[sender].directory.out.down : read->answer;
    for (uint64_t harts = flit.harts; harts; harts &= harts - 1) {
        const struct tile *tile = &model->tiles[__builtin_ctzll(harts)];
        if (tile->down.queue.count == BULK_PLACES(tile->down_places))
            return;
    }
    bulk_turns_take(&model->bus_turns, senders);
    if (sender < directories) {
        cycle->directories[sender].down_pop = true;
    } else {
        flit.payload.words = read->beats[model->read_beat];
        model->read_beat = (model->read_beat + 1) % BULK_BEATS;
        if ((flit.last = cycle->directories[flit.directory].delivered = model->read_beat == 0))
            BULK_POP(model->reads);
    }
    model->bus_sender = flit.last ? 0 : bulk_bit(sender);
    cycle->bus = flit;
    bulk_count_down(&model->engine.monitor.counters, flit.kind, flit.last, flit.harts);
}

static void serve_memory(struct model *model, struct cycle *cycle)
{
    struct bulk_engine *engine = &model->engine;
    uint64_t senders = 0;
    for (unsigned i = 0; i < engine->machine.directories; i++)
        senders |= (uint64_t)model->ranges[i].directory.out.memory_valid << i;
    if (!(senders &= model->memory_sender ? model->memory_sender : UINT64_MAX))
        return;
    unsigned sender = bulk_turns_take(&model->memory_turns, senders);
    const struct bulk_memory_command *command = &model->ranges[sender].directory.out.memory;
    cycle->directories[sender].memory_pop = true;
    model->memory_sender = command->last ? 0 : bulk_bit(sender);
    if (command->write) {
        model->written[model->write_beat++ % BULK_BEATS] = command->data;
        if (command->last)
            bulk_memory_write(&engine->memory, line_address(command->line), model->written,
                              BULK_LINE_BYTES);
        return;
    }
    struct memory_read *read = &BULK_PUSH(model->reads, model->read_places);
    *read = (struct memory_read){
        .due = engine->monitor.cycle + engine->machine.memory_latency + 1,
        .answer = {.harts = bulk_bit(FIELD(command->data, BULK_MEMORY_HART)),
                   .kind = FIELD(command->data, BULK_MEMORY_KIND),
                   .tag = FIELD(command->data, BULK_MEMORY_TAG),
                   .directory = sender},
    };
    bulk_memory_read(&engine->memory, line_address(command->line), read->beats, BULK_LINE_BYTES);
}

// ---- Commits

static bool peek_request(const struct model *model, unsigned hart, struct bulk_commit *flit)
{
    const struct tile *tile = &model->tiles[hart];
    *flit = BULK_HEAD(tile->requests.queue, tile->request_places);
    return link_valid(&tile->requests);
}

static void wire_arbiters(struct model *model, struct cycle *cycle)
{
    const struct bulk_machine *machine = &model->engine.machine;
    const struct bulk_global_outputs *global = &model->global.out;
    struct bulk_global_inputs *votes = &cycle->global;
    *votes = (struct bulk_global_inputs){.waiting = votes->waiting};
    votes->valid = peek_request(model, global->source, &votes->flit);
    for (unsigned i = 0; i < machine->directories; i++) {
        const struct bulk_arbiter_outputs *out = &model->ranges[i].arbiter.out;
        struct bulk_arbiter_inputs *in = &cycle->arbiters[i];
        *in = (struct bulk_arbiter_inputs){.waiting = in->waiting, .token = model->token};
        in->valid =
            peek_request(model, out->source, &in->flit) && (!out->claimed || global->taking);
        in->claim = global->claims >> i & 1;
        in->claim_hart = global->source;
        in->command_valid = global->verdict_valid;
        in->command = global->verdict;
        in->released = model->ranges[i].directory.out.released;

        struct bulk_directory_inputs *directory = &cycle->directories[i];
        directory->slot = out->slot;
        directory->clear = out->clear;
        directory->load = out->load;
        directory->slice = out->slice;
        directory->grant = out->grant;
        directory->committer = out->source;
        model->pending_w += out->grant - (in->released ? __builtin_popcount(in->released) : 0);

        votes->claimed |= out->claimed << i;
        votes->voted |= out->verdict_valid << i;
        votes->denials |= (out->verdict == BULK_VERDICT_DENY) << i;
        votes->need_r |= (out->verdict == BULK_VERDICT_NEED_R) << i;
        votes->slots |= (uint32_t)out->slot << i * machine->commits;
        votes->released |= (uint32_t)in->released << i * machine->commits;
    }
}

static void serve_tile(struct model *model, unsigned hart, const struct bulk_commit *taken,
                       const uint8_t *verdict)
{
    struct tile *tile = &model->tiles[hart];
    if (taken)
        bulk_model_pop(model, &tile->requests, taken->last);
    if (verdict)
        BULK_PUSH(tile->verdicts.queue, tile->verdict_places) = *verdict;
    if (verdict && *verdict == BULK_VERDICT_GRANT)
        bulk_monitor_commit(&model->engine.monitor, hart);
}

static void step_arbiters(struct model *model, struct cycle *cycle)
{
    struct bulk_counters *counters = &model->engine.monitor.counters;
    for (unsigned i = 0; i < model->engine.machine.directories; i++) {
        struct bulk_arbiter *arbiter = &model->ranges[i].arbiter;
        const struct bulk_arbiter_inputs *in = &cycle->arbiters[i];
        if (!arbiter->out.claimed)
            serve_tile(model, arbiter->out.source,
                       arbiter->out.taking && in->valid ? &in->flit : NULL,
                       arbiter->out.verdict_valid ? &arbiter->out.verdict : NULL);
        bulk_arbiter_step(arbiter, in);
    }
    if (model->engine.machine.directories > 1) {
        const struct bulk_global_outputs *out = &model->global.out;
        serve_tile(model, out->source,
                   out->taking && cycle->global.valid ? &cycle->global.flit : NULL,
                   out->verdict_valid ? &out->verdict : NULL);
        counters->early_denials += out->early;
        counters->global_commits += out->verdict_valid && out->verdict == BULK_VERDICT_GRANT;
        bulk_global_step(&model->global, &cycle->global);
    }
    if (model->token || !cycle->starving)
        model->token &= cycle->starving;
    else
        model->token = bulk_bit(bulk_turns_take(&model->token_turns, cycle->starving));
    counters->pending_w_cycles += model->pending_w;
    counters->nonempty_w_list_cycles += model->pending_w != 0;
    model->arbiters_busy = model->pending_w ? ARBITER_SETTLING : model->arbiters_busy - 1;
}

static bool rests(const struct bulk_directory *directory, const struct bulk_directory_inputs *in)
{
    return directory->state == BULK_DIRECTORY_IDLE &&
           !(directory->requests.count | in->up_valid | in->down_pop | in->memory_pop |
             in->delivered);
}

void bulk_model_step_network(struct model *model)
{
    const struct bulk_machine *machine = &model->engine.machine;
    struct cycle cycle;
    cycle.global.waiting = cycle.starving = cycle.bus.harts = 0;
    for (unsigned i = 0; i < machine->directories; i++) {
        cycle.directories[i] = (struct bulk_directory_inputs){0};
        cycle.arbiters[i].waiting = 0;
        cycle.senders[i] = 0;
    }
    survey_tiles(model, &cycle);
    for (unsigned i = 0; i < machine->directories; i++)
        move_up(model, &model->ranges[i], cycle.senders[i], &cycle.directories[i]);
    move_down(model, &cycle);
    serve_memory(model, &cycle);
    if (model->arbiters_busy)
        wire_arbiters(model, &cycle);

    for (unsigned id = 0; id < machine->harts; id++)
        bulk_model_step_tile(&model->tiles[id]);

    if (model->arbiters_busy)
        step_arbiters(model, &cycle);
    for (uint64_t harts = cycle.bus.harts; harts; harts &= harts - 1) {
        struct tile *tile = &model->tiles[__builtin_ctzll(harts)];
        BULK_PUSH(tile->down.queue, tile->down_places) = cycle.bus;
    }
    for (unsigned i = 0; i < machine->directories; i++) {
        struct bulk_directory *directory = &model->ranges[i].directory;
        if (!model->arbiters_busy && !model->flushing && rests(directory, &cycle.directories[i]))
            continue;
        cycle.directories[i].flush = model->flushing;
        cycle.directories[i].flush_line = model->flush_line;
        bulk_directory_step(directory, &cycle.directories[i]);
        if (directory->out.events)
            bulk_monitor_directory_events(&model->engine.monitor, directory->out.events,
                                          line_address(directory->out.event_line));
    }
}
