// What joins the tiles, the directories and RAM, as in bulk_soc.v and bulk_memory_port.v. The way
// up is a merge for each directory. The way down is one bus, on which a message can go to several
// tiles at once.
#include "parts.h"

#define MEMORY_FIELD(data, name)                                                                   \
    ((data) >> BULK_MEMORY_##name##_LSB & ((1U << BULK_MEMORY_##name##_BITS) - 1))

static struct bulk_directory_inputs *inputs_of(struct model *model, unsigned range)
{
    model->ranges[range].has_input = true;
    return &model->ranges[range].in;
}

// ---- The memory port. It answers the tiles' reads itself, in order.

static struct bulk_down memory_answer(const struct memory_port *port)
{
    struct bulk_down flit = BULK_HEAD(port->reads, port->read_places);
    flit.payload.words = BULK_HEAD(port->beats, port->beat_places);
    flit.last = port->beat == BULK_BEATS - 1;
    return flit;
}

static void pop_memory_answer(struct model *model, const struct bulk_down *flit)
{
    struct memory_port *port = &model->memory_port;
    BULK_POP(port->beats);
    port->beat = (port->beat + 1) % BULK_BEATS;
    if (flit->last) {
        BULK_POP(port->reads);
        inputs_of(model, flit->directory)->delivered = true;
    }
}

static void send_memory_command(struct model *model, uint64_t senders)
{
    struct memory_port *port = &model->memory_port;
    struct bulk_soc_outputs *out = &model->world.out;
    unsigned sender = bulk_turns_peek(&port->commands.turns, senders);
    const struct bulk_memory_command *command = &model->ranges[sender].directory.out.memory;
    merge_pop(&port->commands, sender, command->last);
    inputs_of(model, sender)->memory_pop = true;
    out->ram_write = command->write;
    out->ram_line = command->line;
    out->ram_data = command->data;
    if (!command->write)
        BULK_PUSH(port->reads, port->read_places) =
            (struct bulk_down){.harts = bulk_bit(MEMORY_FIELD(command->data, HART)),
                               .kind = MEMORY_FIELD(command->data, KIND),
                               .tag = MEMORY_FIELD(command->data, TAG),
                               .directory = sender};
}

// ---- Down. The memory port is the sender after the last directory.

static bool all_have_room(const struct model *model, uint64_t harts)
{
    for (; harts; harts &= harts - 1) {
        const struct tile *tile = &model->tiles[__builtin_ctzll(harts)];
        if (tile->down.queue.count == BULK_PLACES(tile->down_places))
            return false;
    }
    return true;
}

static void move_bus(struct model *model, uint64_t senders, struct bulk_network_sample *sample)
{
    unsigned sender = bulk_turns_peek(&model->bus.turns, senders);
    bool from_memory = sender == machine_of(model)->directories;
    struct bulk_down flit =
        from_memory ? memory_answer(&model->memory_port) : model->ranges[sender].directory.out.down;
    if (!all_have_room(model, flit.harts))
        return;

    merge_pop(&model->bus, sender, flit.last);
    if (from_memory)
        pop_memory_answer(model, &flit);
    else
        inputs_of(model, sender)->down_pop = true;
    for (uint64_t harts = flit.harts; harts; harts &= harts - 1) {
        struct tile *tile = &model->tiles[__builtin_ctzll(harts)];
        LINK_PUSH(tile->down, tile->down_places, model->now) = flit;
    }
    model->active |= flit.harts;
    sample->down_harts = flit.harts;
    sample->down_kind = flit.kind;
    sample->down_last = flit.last;
}

void bulk_network_send_down(struct model *model, struct bulk_network_sample *sample)
{
    struct memory_port *port = &model->memory_port;
    unsigned directories = machine_of(model)->directories;
    uint64_t down = (uint64_t)(port->beats.count != 0) << directories, to_memory = 0;
    bool flushed = true;
    for (unsigned i = 0; i < directories; i++) {
        const struct bulk_directory_outputs *out = &model->ranges[i].directory.out;
        down |= (uint64_t)out->down_valid << i;
        to_memory |= (uint64_t)out->memory_valid << i;
        flushed &= out->flushed;
    }
    model->world.out.flushed = flushed && !to_memory;

    if ((down = merge_allowed(&model->bus, down)))
        move_bus(model, down, sample);
    to_memory = merge_allowed(&port->commands, to_memory);
    if ((model->world.out.ram_valid = to_memory))
        send_memory_command(model, to_memory);
    if (model->in.ram_beat)
        BULK_PUSH(port->beats, port->beat_places) = model->in.ram_data;
}

// ---- Up

static void move_up(struct model *model, unsigned number)
{
    struct range *range = &model->ranges[number];
    uint64_t senders = 0;
    for (uint64_t harts = merge_allowed(&range->up, model->sending); harts; harts &= harts - 1) {
        const struct tile *tile = &model->tiles[__builtin_ctzll(harts)];
        if (link_valid(&tile->up, model->now) &&
            LINK_HEAD(tile->up, tile->up_places).directory == number)
            senders |= bulk_lowest(harts);
    }
    if (!senders || !range->directory.out.up_room)
        return;

    struct tile *tile = &model->tiles[bulk_turns_peek(&range->up.turns, senders)];
    struct bulk_directory_inputs *in = inputs_of(model, number);
    in->up_valid = true;
    in->up_hart = tile->id;
    in->up = LINK_HEAD(tile->up, tile->up_places);
    merge_pop(&range->up, tile->id, in->up.last);
    link_pop(&tile->up, in->up.last, model->now);
    if (!tile->up.queue.count)
        model->sending &= ~bulk_bit(tile->id);
}

static void step_directory(struct model *model, struct range *range)
{
    struct bulk_directory_inputs *in = &range->in;
    const struct bulk_directory_outputs *out = &range->directory.out;
    bulk_observe_range(&model->world.engine.monitor,
                       &(struct bulk_range_sample){in->up_valid, in->up.last, in->up.kind,
                                                   out->events, out->event_line, in->grant,
                                                   out->released});
    in->flush = model->in.flush;
    in->flush_line = model->in.flush_line;
    bulk_directory_step(&range->directory, in);
    *in = (struct bulk_directory_inputs){0};
    range->has_input = false;
    model->fabric.is_busy |= out->released != 0;
}

void bulk_network_step(struct model *model)
{
    for (unsigned i = 0; i < machine_of(model)->directories; i++) {
        struct range *range = &model->ranges[i];
        if (model->sending)
            move_up(model, i);
        if (range->has_input || model->in.flush || !model->takes_shortcuts ||
            !bulk_directory_rests(&range->directory))
            step_directory(model, range);
    }
}
