#include "soc.h"

#include "harness/rtl.h"

#include <bulk/system.h>

#include <stdlib.h>

struct bulk_soc {
    struct bulk_observer observer;
    struct bulk_soc_platform platform;
    struct bulk_program *program;
    struct bulk_engine *engine;
    char *path;
    uint64_t cycle; // the platform's; the RTL runs ahead of it during a semihosting call
    bool failed;
    struct bulk_error error;
};

static void follow_host(struct bulk_observer *self, uint32_t address, const void *bytes,
                        uint32_t size)
{
    const struct bulk_soc_platform *platform = &((struct bulk_soc *)self)->platform;
    platform->load(platform->context, address, bytes, size);
}

static bool prepare(struct bulk_soc *soc, const struct bulk_soc_options *options)
{
    struct bulk_machine machine;
    struct bulk_error *error = &soc->error;
    struct bulk_rtl_options rtl = {options->checked, .tool = "openbulk",
                                   .installation = options->installation};
    if (!bulk_machine_load(&machine, options->machine, error) ||
        !(soc->program = bulk_program_open(soc->path, error)) ||
        !bulk_program_fits(soc->program, &machine, error) ||
        !(soc->engine = bulk_rtl_new(&machine, &rtl, error)))
        return false;
    struct bulk_rtl_platform platform = {soc->platform.context, soc->platform.transfer,
                                         soc->platform.device};
    bulk_rtl_attach(soc->engine, &platform);
    bulk_monitor_observe(&soc->engine->monitor, &soc->observer);
    // Only the platform knows whether something will wake a hart, so there is no watchdog.
    soc->engine->is_untimed = true;
    struct bulk_host_options host = {stdin,     stdout,     stderr,
                                     .argc = 1, &soc->path, machine.clock_frequency};
    return bulk_host_init(&soc->engine->host, &host, error);
}

struct bulk_soc *bulk_soc_new(const struct bulk_soc_options *options,
                              const struct bulk_soc_platform *platform)
{
    struct bulk_soc *soc = bulk_allocate(1, sizeof *soc);
    soc->observer.host_write = follow_host;
    soc->platform = *platform;
    soc->path = bulk_format("%s", options->program);
    soc->failed = !prepare(soc, options);
    return soc;
}

void bulk_soc_free(struct bulk_soc *soc)
{
    bulk_engine_free(soc->engine);
    bulk_program_free(soc->program);
    free(soc->path);
    free(soc);
}

unsigned bulk_soc_harts(const struct bulk_soc *soc)
{
    return soc->engine ? soc->engine->machine.harts : 0;
}

// All of RAM is written, because the replay check must know what it holds.
void bulk_soc_reset(struct bulk_soc *soc)
{
    struct bulk_engine *engine = soc->engine;
    struct bulk_boot boot = {1, &soc->path, true};
    struct bulk_start start = {0};
    soc->failed =
        soc->failed || !bulk_engine_load(engine, soc->program, &boot, &start, &soc->error);
    if (soc->failed)
        return;
    soc->platform.load(soc->platform.context, BULK_RAM_BASE, engine->memory.bytes,
                       engine->memory.size);
    bulk_engine_start(engine, &start);
    soc->cycle = 0;
}

void bulk_soc_tick(struct bulk_soc *soc, uint64_t interrupts)
{
    if (soc->failed)
        return;
    bulk_rtl_interrupt(soc->engine, interrupts);
    soc->failed = bulk_engine_run(soc->engine, ++soc->cycle, &soc->error) == BULK_FAILED;
}

const char *bulk_soc_failure(const struct bulk_soc *soc)
{
    return soc->failed ? soc->error.message : NULL;
}

int bulk_soc_status(const struct bulk_soc *soc)
{
    return soc->engine && soc->engine->host.exited ? soc->engine->host.status : -1;
}

uint64_t bulk_soc_lockstep_cycles(const struct bulk_soc *soc)
{
    return soc->engine ? soc->engine->monitor.counters.lockstep_cycles : 0;
}
