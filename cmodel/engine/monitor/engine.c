// What every engine shares: loading, the host's way into memory, and the loop around a run.
#include <bulk/engine.h>

#include <stdlib.h>

enum {
    SLICE_CYCLES = 4096,  // between visits of the watchdog
    TOHOST_CYCLES = 4096, // for the second half of a write to tohost, if there is one
};

void bulk_engine_init(struct bulk_engine *engine, const struct bulk_engine_ops *ops,
                      const struct bulk_machine *machine, bool checked)
{
    *engine = (struct bulk_engine){.ops = ops, .machine = *machine};
    engine->host.options.clock_frequency = machine->clock_frequency;
    bulk_memory_init(&engine->memory, machine->memory_size);
    bulk_monitor_init(&engine->monitor, &engine->machine, checked);
}

void bulk_engine_free(struct bulk_engine *engine)
{
    if (!engine)
        return;
    bulk_monitor_free(&engine->monitor);
    bulk_host_free(&engine->host);
    bulk_memory_free(&engine->memory);
    engine->ops->destroy(engine);
}

bool bulk_engine_load_blob(struct bulk_engine *engine, const struct bulk_program *program,
                           const void *blob, size_t size, struct bulk_start *start,
                           struct bulk_error *error)
{
    if (!bulk_program_fits(program, &engine->machine, error))
        return false;
    start->entry = program->entry;
    start->devicetree = bulk_machine_devicetree_address(&engine->machine);
    start->program = program;
    bulk_memory_clear(&engine->memory);
    bulk_program_load(program, &engine->memory);
    return bulk_memory_write(&engine->memory, start->devicetree, blob, size) ||
           bulk_fail(error, "the devicetree does not fit in RAM");
}

bool bulk_engine_load(struct bulk_engine *engine, const struct bulk_program *program,
                      const struct bulk_boot *boot, struct bulk_start *start,
                      struct bulk_error *error)
{
    size_t size;
    void *blob = bulk_program_devicetree(program, &engine->machine, boot, &size, error);
    bool ok = blob && bulk_engine_load_blob(engine, program, blob, size, start, error);
    free(blob);
    return ok;
}

void bulk_engine_start(struct bulk_engine *engine, const struct bulk_start *start)
{
    engine->start = *start;
    engine->host.exited = false;
    bulk_monitor_start(&engine->monitor, &engine->memory, start->entry, start->devicetree,
                       start->program);
    engine->ops->reset(engine, start);
}

// A line is current only in the cycle of its flush, so each is moved at once.
static bool move(struct bulk_engine *engine, uint32_t address, uint8_t *to, const uint8_t *from,
                 uint32_t size)
{
    if (!bulk_memory_holds(&engine->memory, address) ||
        size > engine->memory.size - (address - BULK_RAM_BASE))
        return size == 0;
    for (uint32_t done = 0, piece; done < size; done += piece) {
        piece = BULK_LINE_BYTES - (address + done) % BULK_LINE_BYTES;
        piece = piece < size - done ? piece : size - done;
        engine->ops->flush(engine, address + done);
        engine->monitor.last_host_access = engine->monitor.cycle;
        if (engine->monitor.failed)
            return false;
        if (to) {
            bulk_memory_read(&engine->memory, address + done, to + done, piece);
        } else {
            bulk_memory_write(&engine->memory, address + done, from + done, piece);
            bulk_monitor_host_write(&engine->monitor, address + done, from + done, piece);
        }
    }
    return true;
}

bool bulk_engine_read(struct bulk_engine *engine, uint32_t address, void *to, uint32_t size)
{
    return move(engine, address, to, NULL, size);
}

bool bulk_engine_write(struct bulk_engine *engine, uint32_t address, const void *from,
                       uint32_t size)
{
    return move(engine, address, NULL, from, size);
}

static bool guest_read(void *engine, uint32_t address, void *to, uint32_t size)
{
    return bulk_engine_read(engine, address, to, size);
}

static bool guest_write(void *engine, uint32_t address, const void *from, uint32_t size)
{
    return bulk_engine_write(engine, address, from, size);
}

// The instructions around the ebreak are code, which the hart has just fetched from memory.
static bool code_read(void *engine, uint32_t address, void *to, uint32_t size)
{
    return bulk_memory_read(&((struct bulk_engine *)engine)->memory, address, to, size);
}

bool bulk_engine_host_call(struct bulk_engine *engine, unsigned id, uint32_t *result)
{
    const struct bulk_monitored_hart *hart = &engine->monitor.harts[id];
    struct bulk_guest code = {engine, code_read, NULL}, guest = {engine, guest_read, guest_write};
    if (hart->last.instruction != BULK_INSN_SEMIHOST_ENTRY ||
        !bulk_is_semihosting(&code, hart->last.pc + 4))
        return false;
    *result = bulk_host_semihost(&engine->host, &guest, hart->x[BULK_REG_A0], hart->x[BULK_REG_A1],
                                 engine->monitor.cycle);
    return true;
}

static void serve_tohost(struct bulk_engine *engine)
{
    struct bulk_monitor *monitor = &engine->monitor;
    bool is_due =
        monitor->tohost_halves == 3 ||
        (monitor->tohost_halves && monitor->cycle - monitor->tohost_cycle >= TOHOST_CYCLES);
    if (!is_due)
        return;
    struct bulk_guest guest = {engine, guest_read, guest_write};
    monitor->tohost_halves = 0;
    bulk_host_tohost(&engine->host, &guest, monitor->program->tohost, monitor->program->fromhost);
}

void bulk_engine_skip(struct bulk_engine *engine, uint32_t cycles)
{
    engine->ops->skip(engine, cycles);
    engine->monitor.cycle += cycles;
    engine->monitor.counters.skipped_cycles += cycles;
}

static void skip_sleep(struct bulk_engine *engine, uint64_t last_cycle)
{
    struct bulk_monitor *monitor = &engine->monitor;
    uint64_t idle = bulk_monitor_idle_cycles(monitor);
    if (!engine->ops->skip || monitor->cycle >= last_cycle || monitor->tohost_halves || !idle)
        return;
    idle = idle < last_cycle - monitor->cycle ? idle : last_cycle - monitor->cycle;
    bulk_engine_skip(engine, idle < UINT32_MAX ? idle : UINT32_MAX);
}

enum bulk_outcome bulk_engine_run(struct bulk_engine *engine, uint64_t last_cycle,
                                  struct bulk_error *error)
{
    struct bulk_monitor *monitor = &engine->monitor;
    while (monitor->cycle < last_cycle && !engine->host.exited && !monitor->failed) {
        // Slices end on fixed cycles, so a run is the same wherever its caller pauses it.
        uint64_t slice_end = (monitor->cycle / SLICE_CYCLES + 1) * SLICE_CYCLES;
        engine->ops->advance(engine, slice_end < last_cycle ? slice_end : last_cycle);
        if (engine->host.exited || monitor->failed ||
            (monitor->cycle < slice_end && monitor->tohost_halves != 3))
            break;
        serve_tohost(engine);
        if (!engine->is_untimed && !engine->host.exited && !bulk_monitor_watch(monitor, error))
            return BULK_DEADLOCK;
        skip_sleep(engine, last_cycle);
        if (engine->should_pause && engine->should_pause(engine->pause_context))
            break;
    }
    if (monitor->failed) {
        *error = monitor->failure;
        return BULK_FAILED;
    }
    return engine->host.exited ? BULK_EXITED : BULK_RUNNING;
}
