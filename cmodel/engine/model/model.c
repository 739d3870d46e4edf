// The model as an engine.
#include "parts.h"

#include <bulk/system.h>

#include <stdlib.h>

static void init_tile(struct model *model, unsigned id, const struct bulk_start *start)
{
    const struct bulk_machine *machine = &model->engine.machine;
    struct tile *tile = &model->tiles[id];
    size_t code_lines = machine->icache_size / BULK_LINE_BYTES;
    *tile = (struct tile){
        .model = model, .machine = machine, .monitor = &model->engine.monitor, .id = id};
    tile->icache.lines = bulk_allocate(code_lines, sizeof *tile->icache.lines);
    tile->l1.sets = bulk_machine_l1_sets(machine);
    tile->l1.ways = bulk_allocate(machine->l1_size / BULK_LINE_BYTES, sizeof *tile->l1.ways);
    tile->l1.recent = bulk_allocate(tile->l1.sets, 1);
    bulk_bdm_init(&tile->bdm, machine);
    bulk_fence_init(&tile->fence, machine);
    bulk_hart_reset(&tile->core.hart, id, start->entry, start->devicetree, is_bulk(tile));
    tile->core.chunker.newer = tile->core.hart;
    tile->core.resume = code_lines; // the RTL empties its caches first
}

static void free_parts(struct model *model)
{
    if (!model->tiles)
        return;
    for (struct tile *tile = model->tiles; tile < model->tiles + model->engine.machine.harts;
         tile++) {
        free(tile->icache.lines);
        free(tile->l1.ways);
        free(tile->l1.recent);
        bulk_bdm_free(&tile->bdm);
    }
    for (unsigned i = 0; i < model->engine.machine.directories; i++) {
        bulk_directory_free(&model->ranges[i].directory);
        bulk_arbiter_free(&model->ranges[i].arbiter);
    }
    bulk_global_free(&model->global);
    free(model->tiles);
}

static void reset(struct bulk_engine *engine, const struct bulk_start *start)
{
    struct model *model = (struct model *)engine;
    const struct bulk_machine *machine = &engine->machine;
    free_parts(model);
    memset(&model->tiles, 0, sizeof *model - offsetof(struct model, tiles));
    model->tiles = bulk_allocate(machine->harts, sizeof *model->tiles);
    model->random = start->seed;
    model->received = -1;
    model->uart[4] = 8;
    model->divisor[0] = 12;
    for (unsigned id = 0; id < machine->harts; id++)
        init_tile(model, id, start);
    for (unsigned i = 0; i < machine->directories; i++) {
        bulk_directory_init(&model->ranges[i].directory, machine, i);
        bulk_arbiter_init(&model->ranges[i].arbiter, machine, i);
    }
    bulk_global_init(&model->global, machine);
}

static void tick(struct model *model)
{
    bulk_model_step_network(model);
    model->engine.monitor.cycle++;
}

// A call is served between cycles, because the host's accesses to memory take cycles of their own.
static void advance(struct bulk_engine *engine, uint64_t cycle)
{
    struct model *model = (struct model *)engine;
    while (engine->monitor.cycle < cycle && !bulk_engine_stopped(engine)) {
        tick(model);
        for (unsigned id = 0; id < engine->machine.harts; id++) {
            if (model->tiles[id].core.mode != CORE_CALLS)
                continue;
            uint32_t result = 0;
            bool served = bulk_engine_host_call(engine, id, &result);
            bulk_model_end_host_call(&model->tiles[id], served, result);
        }
    }
}

static bool is_flushed(const struct model *model)
{
    for (unsigned i = 0; i < model->engine.machine.directories; i++)
        if (!model->ranges[i].directory.out.flushed || model->ranges[i].directory.out.memory_valid)
            return false;
    return true;
}

static void flush(struct bulk_engine *engine, uint32_t address)
{
    struct model *model = (struct model *)engine;
    for (unsigned i = 0; i < 6; i++) // as long as the RTL's handshake takes
        tick(model);
    model->flush_line = (address - BULK_RAM_BASE) / BULK_LINE_BYTES;
    model->flushing = true;
    while (!is_flushed(model) && !engine->monitor.failed)
        tick(model);
    model->flushing = false;
}

// The clocks follow the monitor's cycle, so there is nothing to add to.
static void skip(struct bulk_engine *engine, uint64_t cycles)
{
    (void)engine;
    (void)cycles;
}

static void destroy(struct bulk_engine *engine)
{
    free_parts((struct model *)engine);
    free(engine);
}

struct bulk_engine *bulk_model_new(const struct bulk_machine *machine, bool checked)
{
    static const struct bulk_engine_ops ops = {reset, advance, flush, skip, destroy};
    struct model *model = bulk_allocate(1, sizeof *model);
    bulk_engine_init(&model->engine, &ops, machine, checked);
    return &model->engine;
}
