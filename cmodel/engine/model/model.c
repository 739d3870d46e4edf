// The model as an engine: the clock of its SoC, in the same world as the RTL's.
#include "parts.h"

#include <bulk/model.h>
#include <bulk/system.h>

#include <stdlib.h>

static void free_parts(struct model *model)
{
    if (!model->tiles)
        return;
    for (unsigned i = 0; i < machine_of(model)->harts; i++)
        bulk_tile_free(&model->tiles[i]);
    for (unsigned i = 0; i < machine_of(model)->directories; i++) {
        bulk_directory_free(&model->ranges[i].directory);
        bulk_arbiter_free(&model->ranges[i].arbiter);
    }
    bulk_global_free(&model->fabric.global);
    free(model->tiles);
}

// A change of any line wakes every tile. Those that have nothing to do rest again.
static void drive_interrupts(struct model *model)
{
    const struct clint *clint = &model->devices.clint;
    for (unsigned i = 0; i < machine_of(model)->harts; i++)
        model->tiles[i].core.mip = (clint->software >> i & 1) << BULK_IRQ_SOFTWARE |
                                   (clint->timer >> i & 1) << BULK_IRQ_TIMER |
                                   (model->in.interrupts >> i & 1) << BULK_IRQ_EXTERNAL;
    model->active = model->all_harts;
}

static void reset(struct bulk_engine *engine, const struct bulk_start *start)
{
    struct model *model = (struct model *)engine;
    const struct bulk_machine *machine = &engine->machine;
    uint32_t seed = bulk_world_reset(&model->world, start);
    free_parts(model);
    memset(&model->tiles, 0, sizeof *model - offsetof(struct model, tiles));
    model->all_harts = UINT64_MAX >> (BULK_MAX_HARTS - machine->harts);
    model->tiles = bulk_allocate(machine->harts, sizeof *model->tiles);
    for (unsigned id = 0; id < machine->harts; id++)
        bulk_tile_init(model, id, start, seed);
    for (unsigned i = 0; i < machine->directories; i++) {
        bulk_directory_init(&model->ranges[i].directory, machine, i);
        bulk_arbiter_init(&model->ranges[i].arbiter, machine, i);
    }
    bulk_global_init(&model->fabric.global, machine);
    bulk_devices_reset(model);
    drive_interrupts(model);
}

// Every part must see the others' registers as they were when the cycle began. The links see to
// that by themselves. Otherwise a part steps after those that read it.
static void tick(struct bulk_world *world)
{
    struct model *model = (struct model *)world;
    struct bulk_monitor *monitor = &world->engine.monitor;
    struct bulk_network_sample sample = {0};
    uint64_t starving = model->starving, calling = model->calling;
    bool arbitrates = model->fabric.is_busy || model->committing || starving;

    if (arbitrates)
        bulk_observe_grants(monitor, bulk_fabric_grants(model));
    bulk_network_send_down(model, &sample);
    for (uint64_t harts = model->active; harts; harts &= harts - 1)
        bulk_tile_step(model, &model->tiles[__builtin_ctzll(harts)]);
    if (arbitrates)
        bulk_fabric_step(model, starving, &sample);
    bulk_network_step(model);
    bulk_observe_network(monitor, &sample);

    bool interrupts_change = bulk_devices_step(model, calling);
    interrupts_change |= world->in.interrupts != model->in.interrupts;
    model->in = world->in;
    if (interrupts_change)
        drive_interrupts(model);
    model->now++;
}

static void destroy(struct bulk_engine *engine)
{
    free_parts((struct model *)engine);
    free(engine);
}

struct bulk_engine *bulk_model_new(const struct bulk_machine *machine, bool checked)
{
    static const struct bulk_engine_ops ops = {reset, bulk_world_advance, bulk_world_flush,
                                               bulk_world_skip, destroy};
    struct model *model = bulk_allocate(1, sizeof *model);
    bulk_engine_init(&model->world.engine, &ops, machine, checked);
    model->world.tick = tick;
    model->takes_shortcuts = true;
    return &model->world.engine;
}

void bulk_model_take_every_step(struct bulk_engine *engine)
{
    ((struct model *)engine)->takes_shortcuts = false;
}
