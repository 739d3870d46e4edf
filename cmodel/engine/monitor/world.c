// The world around the SoC. It looks at the outputs of each cycle, and sets inputs that the SoC
// sees two cycles later.
#include <bulk/system.h>
#include <bulk/world.h>

enum {
    DRIVE_DELAY = 2,        // from the cycle that was sampled to the first that sees an answer
    FLUSH_CYCLES = 1 << 24, // far more than any flush takes
    INPUT_POLL_CYCLES = 64, // between looks at whether the program waits for a byte
};

uint32_t bulk_world_reset(struct bulk_world *world, const struct bulk_start *start)
{
    uint64_t seed = start->seed;
    world->in = (struct bulk_soc_inputs){0};
    world->out = (struct bulk_soc_outputs){0};
    world->beats.count = world->written_beats = 0;
    world->outside = BULK_OUTSIDE_IDLE;
    return bulk_random(&seed);
}

// ---- RAM

static void write_beat(struct bulk_world *world, uint32_t address)
{
    const struct bulk_platform *platform = &world->platform;
    world->written[world->written_beats] = world->out.ram_data;
    if ((world->written_beats = (world->written_beats + 1) % BULK_BEATS))
        return;
    bulk_memory_write(&world->engine.memory, address, world->written, BULK_LINE_BYTES);
    if (platform->transfer)
        platform->transfer(platform->context, address, true, (uint8_t *)world->written);
}

static void read_line(struct bulk_world *world, uint32_t address)
{
    const struct bulk_platform *platform = &world->platform;
    struct bulk_engine *engine = &world->engine;
    uint64_t line[BULK_BEATS] = {0}, latency = engine->machine.memory_latency;
    if (platform->transfer)
        latency = platform->transfer(platform->context, address, false, (uint8_t *)line);
    else
        bulk_memory_read(&engine->memory, address, line, sizeof line);
    for (unsigned i = 0; i < BULK_BEATS; i++)
        BULK_PUSH(world->beats, world->beat_places) =
            (struct bulk_ram_beat){engine->monitor.cycle + latency, line[i]};
}

static void serve_ram(struct bulk_world *world)
{
    if (world->out.ram_valid) {
        uint32_t address = BULK_RAM_BASE + world->out.ram_line * BULK_LINE_BYTES;
        (world->out.ram_write ? write_beat : read_line)(world, address);
    }
    const struct bulk_ram_beat *beat = &BULK_HEAD(world->beats, world->beat_places);
    world->in.ram_beat =
        world->beats.count && beat->due <= world->engine.monitor.cycle + DRIVE_DELAY;
    if (world->in.ram_beat) {
        world->in.ram_data = beat->data;
        BULK_POP(world->beats);
    }
}

// ---- One cycle

static void tick(struct bulk_world *world)
{
    struct bulk_engine *engine = &world->engine;
    world->tick(world);
    world->in.skip = world->in.outside_done = 0;
    serve_ram(world);
    if (world->out.tx_valid)
        bulk_host_put(&engine->host, world->out.tx_data);
    if (world->out.rx_ready)
        world->in.rx_valid = false;
    if (world->out.finished)
        bulk_host_exit(&engine->host, world->out.status);
    engine->monitor.cycle++;
}

// A host call reads and writes memory, so cycles pass inside it.
static void begin_outside(struct bulk_world *world)
{
    const struct bulk_platform *platform = &world->platform;
    struct bulk_soc_outputs request = world->out;
    bool fault = true;
    unsigned cycles = 0;
    if (request.call)
        fault = !bulk_engine_host_call(&world->engine, request.hart, &request.data);
    else if (platform->device)
        cycles = platform->device(platform->context, request.address, request.write, request.strobe,
                                  &request.data, &fault);
    world->in.outside_fault = fault;
    world->in.outside_data = request.data;
    world->outside = BULK_OUTSIDE_SERVING;
    world->outside_due = world->engine.monitor.cycle + cycles;
}

// The request stays up for some cycles after its answer, and must not be served twice.
static void serve_outside(struct bulk_world *world)
{
    if (!world->out.outside)
        world->outside = BULK_OUTSIDE_IDLE;
    else if (world->outside == BULK_OUTSIDE_IDLE)
        begin_outside(world);
    if (world->outside == BULK_OUTSIDE_SERVING &&
        world->engine.monitor.cycle >= world->outside_due) {
        world->in.outside_done = true;
        world->outside = BULK_OUTSIDE_ANSWERED;
    }
}

void bulk_world_advance(struct bulk_engine *engine, uint64_t cycle)
{
    struct bulk_world *world = (struct bulk_world *)engine;
    while (engine->monitor.cycle < cycle && !bulk_engine_stopped(engine)) {
        tick(world);
        serve_outside(world);
        if (engine->monitor.cycle % INPUT_POLL_CYCLES == 0 && !world->in.rx_valid &&
            bulk_monitor_wants_input(&engine->monitor)) {
            int byte = bulk_host_get(&engine->host);
            world->in.rx_valid = byte >= 0;
            world->in.rx_data = byte;
        }
    }
}

static void wait_for_flush(struct bulk_world *world, bool flushed)
{
    struct bulk_monitor *monitor = &world->engine.monitor;
    for (uint64_t start = monitor->cycle; world->out.flushed != flushed && !monitor->failed;
         tick(world))
        if (monitor->cycle - start > FLUSH_CYCLES)
            bulk_monitor_fail(monitor, "the directory does not answer the host");
}

// The directories stand still until the next tick, so the caller has the line to itself.
void bulk_world_flush(struct bulk_engine *engine, uint32_t address)
{
    struct bulk_world *world = (struct bulk_world *)engine;
    // Each directory must see the request fall before it rises again.
    for (unsigned i = 0; i <= DRIVE_DELAY; i++)
        tick(world);
    wait_for_flush(world, false);
    world->in.flush_line = (address - BULK_RAM_BASE) / BULK_LINE_BYTES;
    world->in.flush = true;
    wait_for_flush(world, true);
    world->in.flush = false;
}

void bulk_world_skip(struct bulk_engine *engine, uint64_t cycles)
{
    ((struct bulk_world *)engine)->in.skip = cycles;
}
