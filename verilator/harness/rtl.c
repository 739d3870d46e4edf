// The RTL as an engine. It passes each cycle's samples to lockstep and to the observer, and the
// SoC's ports to the world.
#include "rtl.h"

#include "build.h"
#include "lockstep.h"
#include "samples.h"

#include <bulk/system.h>

#include <stdlib.h>

enum {
    RESET_CYCLES = 6,
    RX_VALID = 0x100,
};

struct rtl {
    struct bulk_world world;
    struct bulk_simulator *simulator;
    struct bulk_lockstep *lockstep;
};

static void drive_inputs(uint64_t *drive, const struct bulk_soc_inputs *in)
{
    drive[BULK_DRIVE_INTERRUPTS] = in->interrupts;
    drive[BULK_DRIVE_SKIP] = in->skip;
    drive[BULK_DRIVE_RAM_BEAT] = in->ram_beat;
    drive[BULK_DRIVE_RAM_DATA] = in->ram_data;
    drive[BULK_DRIVE_FLUSH] = in->flush;
    drive[BULK_DRIVE_FLUSH_LINE] = in->flush_line;
    drive[BULK_DRIVE_RX] = in->rx_valid ? RX_VALID | in->rx_data : 0;
    drive[BULK_DRIVE_DONE] = in->outside_done;
    drive[BULK_DRIVE_FAULT] = in->outside_fault;
    drive[BULK_DRIVE_DATA] = in->outside_data;
}

static void pass_samples(const uint64_t *words, struct bulk_monitor *monitor)
{
    const struct bulk_machine *machine = monitor->machine;
    struct bulk_network_sample network = {
        .early_denial = block(words, BULK_BLOCK_SPANNING)[0],
        .global_commit = block(words, BULK_BLOCK_SPANNING)[1],
    };
    read_network(block(words, BULK_BLOCK_NETWORK), &network);
    bulk_observe_grants(monitor, network.grants);
    for (unsigned hart = 0; hart < machine->harts; hart++) {
        struct bulk_tile_sample tile;
        read_tile(block(words, BULK_BLOCK_TILE + hart), &tile);
        if (machine->ordering == BULK_ORDERING_RC)
            read_rc_tile(block(words, BULK_BLOCK_ORDERING + hart), &tile.fence);
        else
            read_bulk_tile(block(words, BULK_BLOCK_ORDERING + hart), &tile.bdm);
        bulk_observe_tile(monitor, hart, &tile);
    }
    for (unsigned i = 0; i < machine->directories; i++) {
        struct bulk_range_sample range;
        read_range(block(words, BULK_BLOCK_RANGE + i), &range);
        bulk_observe_range(monitor, &range);
    }
    bulk_observe_network(monitor, &network);
}

static void tick(struct bulk_world *world)
{
    struct rtl *rtl = (struct rtl *)world;
    struct bulk_monitor *monitor = &world->engine.monitor;
    const uint64_t *words = rtl->simulator->outputs;

    drive_inputs(rtl->simulator->inputs, &world->in);
    rtl->simulator->tick(rtl->simulator);
    read_soc(words, &world->out);
    if (rtl->lockstep && rtl->simulator->failure)
        bulk_monitor_fail(monitor, "assertion: %s", rtl->simulator->failure);
    if (rtl->lockstep)
        bulk_lockstep_check(rtl->lockstep, words, monitor);
    pass_samples(words, monitor);
}

static void reset(struct bulk_engine *engine, const struct bulk_start *start)
{
    struct rtl *rtl = (struct rtl *)engine;
    uint64_t *drive = rtl->simulator->inputs;
    memset(drive, 0, BULK_DRIVE_WORDS * sizeof *drive);
    drive[BULK_DRIVE_LOCKSTEP] = rtl->lockstep != NULL;
    drive[BULK_DRIVE_OPTIONS] = bulk_machine_options(&engine->machine);
    drive[BULK_DRIVE_SEED] = bulk_world_reset(&rtl->world, start);
    drive[BULK_DRIVE_ENTRY] = start->entry;
    drive[BULK_DRIVE_DEVICETREE] = start->devicetree;
    drive[BULK_DRIVE_RAM_SIZE] = engine->machine.memory_size;
    for (unsigned i = 0; i <= RESET_CYCLES; i++) {
        drive[BULK_DRIVE_RESET] = i < RESET_CYCLES;
        rtl->simulator->tick(rtl->simulator);
    }
    if (rtl->lockstep)
        bulk_lockstep_reset(rtl->lockstep);
}

static void destroy(struct bulk_engine *engine)
{
    struct rtl *rtl = (struct rtl *)engine;
    bulk_lockstep_free(rtl->lockstep);
    rtl->simulator->destroy(rtl->simulator);
    free(rtl);
}

struct bulk_engine *bulk_rtl_new(const struct bulk_machine *machine,
                                 const struct bulk_rtl_options *options, struct bulk_error *error)
{
    static const struct bulk_engine_ops ops = {reset, bulk_world_advance, bulk_world_flush,
                                               bulk_world_skip, destroy};
    if (!bulk_machine_check(machine, error) || !bulk_machine_check_rtl(machine, error))
        return NULL;
    struct bulk_simulator *simulator = bulk_simulator_load(machine, options, error);
    if (!simulator)
        return NULL;
    struct rtl *rtl = bulk_allocate(1, sizeof *rtl);
    bulk_engine_init(&rtl->world.engine, &ops, machine, options->checked);
    rtl->world.tick = tick;
    rtl->simulator = simulator;
    rtl->lockstep = options->checked ? bulk_lockstep_new(&rtl->world.engine.machine) : NULL;
    return &rtl->world.engine;
}

bool bulk_rtl_record(struct bulk_engine *engine, const char *path)
{
    struct bulk_simulator *simulator = ((struct rtl *)engine)->simulator;
    return simulator->record(simulator, path, engine->monitor.cycle);
}

void bulk_rtl_attach(struct bulk_engine *engine, const struct bulk_rtl_platform *platform)
{
    ((struct rtl *)engine)->world.platform =
        (struct bulk_platform){platform->context, platform->transfer, platform->device};
    if (engine->monitor.checker)
        engine->monitor.checker->has_external_devices = platform->device != NULL;
}

void bulk_rtl_interrupt(struct bulk_engine *engine, uint64_t harts)
{
    ((struct rtl *)engine)->world.in.interrupts = harts;
}
