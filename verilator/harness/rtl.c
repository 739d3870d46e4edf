// The world around the simulated SoC: its RAM, its console and the host.
#include "rtl.h"

#include "build.h"
#include "lockstep.h"
#include "observe.h"

#include <bulk/system.h>

#include <stdlib.h>

enum {
    RESET_CYCLES = 6,
    DRIVE_DELAY = 2,        // from the cycle that was sampled to the first that sees an answer
    FLUSH_CYCLES = 1 << 24, // far more than any flush takes
    RX_VALID = 0x100,
};

struct beat {
    uint64_t due, data;
};

struct rtl {
    struct bulk_engine engine;
    struct bulk_simulator *simulator;
    struct bulk_lockstep *lockstep;
    struct bulk_observation observation;
    struct bulk_rtl_platform platform;
    struct bulk_soc_sample soc;

    struct bulk_queue beats;
    struct beat beat_places[64];
    uint8_t written[BULK_LINE_BYTES];
    unsigned written_beats;

    enum {
        OUTSIDE_IDLE,
        OUTSIDE_SERVING,
        OUTSIDE_ANSWERED
    } outside;
    uint64_t outside_due;
};

static void serve_ram(struct rtl *rtl)
{
    struct bulk_engine *engine = &rtl->engine;
    uint32_t address = BULK_RAM_BASE + rtl->soc.ram_line * BULK_LINE_BYTES;
    if (rtl->soc.ram_write) {
        memcpy(rtl->written + 8 * (size_t)rtl->written_beats, &rtl->soc.ram_data, 8);
        if ((rtl->written_beats = (rtl->written_beats + 1) % BULK_BEATS))
            return;
        bulk_memory_write(&engine->memory, address, rtl->written, BULK_LINE_BYTES);
        if (rtl->platform.transfer)
            rtl->platform.transfer(rtl->platform.context, address, true, rtl->written);
        return;
    }
    uint64_t line[BULK_BEATS] = {0}, latency = engine->machine.memory_latency;
    if (rtl->platform.transfer)
        latency = rtl->platform.transfer(rtl->platform.context, address, false, (uint8_t *)line);
    else
        bulk_memory_read(&engine->memory, address, line, sizeof line);
    for (unsigned i = 0; i < BULK_BEATS; i++)
        BULK_PUSH(rtl->beats, rtl->beat_places) =
            (struct beat){engine->monitor.cycle + latency, line[i]};
}

static void tick(struct rtl *rtl)
{
    struct bulk_engine *engine = &rtl->engine;
    struct bulk_monitor *monitor = &engine->monitor;
    uint64_t *drive = rtl->simulator->inputs;
    const uint64_t *words = rtl->simulator->outputs;

    rtl->simulator->tick(rtl->simulator);
    drive[BULK_DRIVE_SKIP] = drive[BULK_DRIVE_DONE] = 0;
    read_soc(words, &rtl->soc);
    if (rtl->lockstep)
        bulk_lockstep_check(rtl->lockstep, words, monitor);
    bulk_observe(&rtl->observation, words, &rtl->soc, monitor);

    if (rtl->soc.ram_valid)
        serve_ram(rtl);
    const struct beat *beat = &BULK_HEAD(rtl->beats, rtl->beat_places);
    if ((drive[BULK_DRIVE_RAM_BEAT] =
             rtl->beats.count && beat->due <= monitor->cycle + DRIVE_DELAY)) {
        drive[BULK_DRIVE_RAM_DATA] = beat->data;
        BULK_POP(rtl->beats);
    }

    if (rtl->soc.tx_valid)
        bulk_host_put(&engine->host, rtl->soc.tx_data);
    if (rtl->soc.rx_ready)
        drive[BULK_DRIVE_RX] = 0;
    if (rtl->soc.finished)
        bulk_host_exit(&engine->host, rtl->soc.status);
    monitor->cycle++;
}

static void serve_outside(struct rtl *rtl)
{
    struct bulk_soc_sample request = rtl->soc;
    bool fault = true;
    unsigned cycles = 0;
    if (request.call)
        fault = !bulk_engine_host_call(&rtl->engine, request.hart, &request.data);
    else if (rtl->platform.device)
        cycles = rtl->platform.device(rtl->platform.context, request.address, request.write,
                                      request.strobe, &request.data, &fault);
    rtl->simulator->inputs[BULK_DRIVE_FAULT] = fault;
    rtl->simulator->inputs[BULK_DRIVE_DATA] = request.data;
    rtl->outside = OUTSIDE_SERVING;
    rtl->outside_due = rtl->engine.monitor.cycle + cycles;
}

static void advance(struct bulk_engine *engine, uint64_t cycle)
{
    struct rtl *rtl = (struct rtl *)engine;
    uint64_t *drive = rtl->simulator->inputs;
    while (engine->monitor.cycle < cycle && !bulk_engine_stopped(engine)) {
        tick(rtl);
        if (!rtl->soc.outside)
            rtl->outside = OUTSIDE_IDLE;
        else if (rtl->outside == OUTSIDE_IDLE)
            serve_outside(rtl);
        if (rtl->outside == OUTSIDE_SERVING && engine->monitor.cycle >= rtl->outside_due) {
            drive[BULK_DRIVE_DONE] = true;
            rtl->outside = OUTSIDE_ANSWERED;
        }
        if (engine->monitor.cycle % 64 == 0 && !drive[BULK_DRIVE_RX] &&
            bulk_monitor_wants_input(&engine->monitor)) {
            int byte = bulk_host_get(&engine->host);
            drive[BULK_DRIVE_RX] = byte < 0 ? 0 : RX_VALID | byte;
        }
    }
}

static void wait_for_flush(struct rtl *rtl, bool flushed)
{
    struct bulk_monitor *monitor = &rtl->engine.monitor;
    for (uint64_t start = monitor->cycle; rtl->soc.flushed != flushed && !monitor->failed;
         tick(rtl))
        if (monitor->cycle - start > FLUSH_CYCLES)
            bulk_monitor_fail(monitor, "the directory does not answer the host");
}

// The directories stand still until the next tick, so the caller has the line to itself.
static void flush(struct bulk_engine *engine, uint32_t address)
{
    struct rtl *rtl = (struct rtl *)engine;
    uint64_t *drive = rtl->simulator->inputs;
    // Each directory must see the request fall before it rises again.
    for (unsigned i = 0; i <= DRIVE_DELAY; i++)
        tick(rtl);
    wait_for_flush(rtl, false);
    drive[BULK_DRIVE_FLUSH_LINE] = (address - BULK_RAM_BASE) / BULK_LINE_BYTES;
    drive[BULK_DRIVE_FLUSH] = true;
    wait_for_flush(rtl, true);
    drive[BULK_DRIVE_FLUSH] = false;
}

static void skip(struct bulk_engine *engine, uint64_t cycles)
{
    ((struct rtl *)engine)->simulator->inputs[BULK_DRIVE_SKIP] = cycles;
}

static void reset(struct bulk_engine *engine, const struct bulk_start *start)
{
    struct rtl *rtl = (struct rtl *)engine;
    uint64_t *drive = rtl->simulator->inputs, seed = start->seed;
    memset(drive, 0, BULK_DRIVE_WORDS * sizeof *drive);
    drive[BULK_DRIVE_LOCKSTEP] = rtl->lockstep != NULL;
    drive[BULK_DRIVE_OPTIONS] = bulk_machine_options(&engine->machine);
    drive[BULK_DRIVE_SEED] = (uint32_t)bulk_random(&seed);
    drive[BULK_DRIVE_ENTRY] = start->entry;
    drive[BULK_DRIVE_DEVICETREE] = start->devicetree;
    drive[BULK_DRIVE_RAM_SIZE] = engine->machine.memory_size;
    for (unsigned i = 0; i <= RESET_CYCLES; i++) {
        drive[BULK_DRIVE_RESET] = i < RESET_CYCLES;
        rtl->simulator->tick(rtl->simulator);
    }
    if (rtl->lockstep)
        bulk_lockstep_reset(rtl->lockstep);
    rtl->observation = (struct bulk_observation){0};
    rtl->soc = (struct bulk_soc_sample){0};
    rtl->beats.count = rtl->written_beats = 0;
    rtl->outside = OUTSIDE_IDLE;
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
    static const struct bulk_engine_ops ops = {reset, advance, flush, skip, destroy};
    if (!bulk_machine_check(machine, error) || !bulk_machine_check_rtl(machine, error))
        return NULL;
    struct bulk_simulator *simulator = bulk_simulator_load(machine, options, error);
    if (!simulator)
        return NULL;
    struct rtl *rtl = bulk_allocate(1, sizeof *rtl);
    bulk_engine_init(&rtl->engine, &ops, machine, options->checked);
    rtl->simulator = simulator;
    rtl->lockstep = options->checked ? bulk_lockstep_new(&rtl->engine.machine) : NULL;
    return &rtl->engine;
}

bool bulk_rtl_record(struct bulk_engine *engine, const char *path)
{
    struct bulk_simulator *simulator = ((struct rtl *)engine)->simulator;
    return simulator->record(simulator, path, engine->monitor.cycle);
}

void bulk_rtl_attach(struct bulk_engine *engine, const struct bulk_rtl_platform *platform)
{
    ((struct rtl *)engine)->platform = *platform;
    if (engine->monitor.checker)
        engine->monitor.checker->has_external_devices = platform->device != NULL;
}

void bulk_rtl_interrupt(struct bulk_engine *engine, uint64_t harts)
{
    ((struct rtl *)engine)->simulator->inputs[BULK_DRIVE_INTERRUPTS] = harts;
}
