// An engine runs a machine: the RTL under Verilator, or the C model. One engine serves any number
// of runs:
//
//     bulk_engine_load(engine, program, &boot, &start, &error);  // or fill engine->memory
//     bulk_engine_start(engine, &start);
//     outcome = bulk_engine_run(engine, last_cycle, &error);
//     bulk_engine_read(engine, address, &result, sizeof result);
#ifndef BULK_ENGINE_H
#define BULK_ENGINE_H

#include <bulk/host.h>
#include <bulk/monitor.h>

struct bulk_start {
    uint32_t entry, devicetree;
    uint64_t seed;
    const struct bulk_program *program; // optional: for tohost, and for names in messages
};

enum bulk_outcome {
    BULK_RUNNING,  // it has reached the given cycle or was paused, and can go on
    BULK_EXITED,   // see engine->host.status
    BULK_DEADLOCK, // the error says where each hart is
    BULK_FAILED,   // the error names the check that failed
};

struct bulk_engine;

// What each kind of engine provides.
struct bulk_engine_ops {
    // Empties the caches and restarts the harts. Reads the run-time keys of engine->machine anew.
    void (*reset)(struct bulk_engine *engine, const struct bulk_start *start);
    // Simulates until engine->monitor.cycle reaches `cycle` or bulk_engine_stopped().
    void (*advance)(struct bulk_engine *engine, uint64_t cycle);
    // Makes engine->memory current for the line at `address`, and takes it out of every cache.
    // It may simulate some cycles to do so.
    void (*flush)(struct bulk_engine *engine, uint32_t address);
    // Optional. Adds to mtime and mcycle while every hart sleeps.
    void (*skip)(struct bulk_engine *engine, uint64_t cycles);
    // Releases the engine's own state, and the engine.
    void (*destroy)(struct bulk_engine *engine);
};

// The first member of each kind's own structure.
struct bulk_engine {
    const struct bulk_engine_ops *ops;
    struct bulk_machine machine;
    struct bulk_memory memory; // the RAM behind the caches
    struct bulk_host host;     // at first without streams; see bulk_host_init()
    struct bulk_monitor monitor;
    struct bulk_start start;
    bool is_untimed; // its cycles are only steps, which the watchdog cannot judge
    // Optional. Asked every few thousand cycles whether bulk_engine_run() should return.
    bool (*should_pause)(void *context);
    void *pause_context;
};

// For each kind's constructor. With `checked`, the monitor replays every instruction.
void bulk_engine_init(struct bulk_engine *engine, const struct bulk_engine_ops *ops,
                      const struct bulk_machine *machine, bool checked);
void bulk_engine_free(struct bulk_engine *engine);

// Clears the memory, puts a program and its devicetree there, and fills in all of `start` but
// the seed.
bool bulk_engine_load(struct bulk_engine *engine, const struct bulk_program *program,
                      const struct bulk_boot *boot, struct bulk_start *start,
                      struct bulk_error *error);
bool bulk_engine_load_blob(struct bulk_engine *engine, const struct bulk_program *program,
                           const void *blob, size_t size, struct bulk_start *start,
                           struct bulk_error *error);

// Begins a run at cycle 0, on what engine->memory holds.
void bulk_engine_start(struct bulk_engine *engine, const struct bulk_start *start);

enum bulk_outcome bulk_engine_run(struct bulk_engine *engine, uint64_t cycle,
                                  struct bulk_error *error);

// Moves mtime and mcycle on, and simulates nothing. The engine must have a skip().
void bulk_engine_skip(struct bulk_engine *engine, uint32_t cycles);

// Committed memory, wherever its lines are. These work during a run and after it.
bool bulk_engine_read(struct bulk_engine *engine, uint32_t address, void *to, uint32_t size);
bool bulk_engine_write(struct bulk_engine *engine, uint32_t address, const void *from,
                       uint32_t size);

// For engines: the hart is at an ebreak, with nothing uncommitted. If that is a semihosting call,
// this serves it and gives the hart's new a0.
bool bulk_engine_host_call(struct bulk_engine *engine, unsigned id, uint32_t *result);

// Whether advance() should return early.
static inline bool bulk_engine_stopped(const struct bulk_engine *engine)
{
    return engine->host.exited || engine->monitor.failed || engine->monitor.tohost_halves == 3;
}

#endif
