#include "runner.h"
#include "batch.h"
#include "encode.h"

#include <bulk/system.h>

enum {
    POLL_CYCLES = 8,
    WAKE_CYCLES = 8, // that a thread still spins after a skip
    PATIENCE = 50,   // times the planned length of a simulation
};

// The simulations take these in turn. A chunk size of 0 is the machine's own.
static const struct condition {
    uint32_t chunk_size, jitter;
    enum pacing pacing;
} conditions[] = {
    {1, 0, PACING_DISTURBED}, {1, 3, PACING_FREE},      {0, 0, PACING_FREE},
    {2, 12, PACING_FREE},     {1, 6, PACING_DISTURBED}, {3, 30, PACING_FREE},
    {1, 0, PACING_DIRECTED},  {1, 2, PACING_DIRECTED},
};

struct runner {
    struct bulk_observer observer;
    const struct bulk_litmus_options *options;
    struct bulk_engine *engine;
    uint64_t cycles; // simulated so far

    // The simulation under way.
    const struct test *test;
    struct batch batch;
    unsigned ended[MAX_THREADS]; // runs
    uint64_t wakes[MAX_THREADS]; // the cycle that each thread waits for, or last did
    uint64_t quiet_since;        // when a thread last began to wait
    int finished;                // threads
    uint32_t words[MAX_BATCH_RUNS][MAX_LOCATIONS];
    bool strayed;
    struct bulk_error *error;
};

static int thread_on(const struct runner *runner, unsigned hart)
{
    for (int id = 0; id < runner->test->thread_count; id++)
        if (runner->batch.harts[id] == hart)
            return id;
    return NONE;
}

static void check_record(struct runner *runner, int id, const struct bulk_record *record)
{
    const struct test *test = runner->test;
    unsigned line = bulk_batch_line(&runner->batch, record->pc);
    uint32_t offset = record->address - bulk_batch_variables(test, runner->ended[id]);
    if (record->kind == BULK_RECORD_TRAP)
        bulk_fail(runner->error, "%u: P%d traps: %s", line, id, bulk_cause_name(record->data));
    else if (line && record->size &&
             (offset >= variable_address(0, test->variable_count) ||
              offset % BULK_LINE_BYTES >= VARIABLE_BYTES))
        bulk_fail(runner->error, "%u: P%d accesses memory outside the variables", line, id);
    else
        return;
    runner->strayed = true;
}

static void follow(struct bulk_observer *self, unsigned hart, const struct bulk_record *record)
{
    struct runner *runner = (struct runner *)self;
    const struct test *test = runner->test;
    int id = thread_on(runner, hart);
    if (id == NONE || runner->strayed)
        return;
    check_record(runner, id, record);
    if (record->size && record->address == BULK_CLINT_BASE) {
        runner->finished++;
        runner->wakes[id] = UINT64_MAX;
    } else if (bulk_batch_waits(&runner->batch, record->pc, record->instruction)) {
        uint32_t cycle = runner->engine->monitor.harts[hart].x[RS2(record->instruction)];
        if (cycle != runner->wakes[id])
            runner->quiet_since = runner->engine->monitor.cycle;
        runner->wakes[id] = cycle;
    }
    if (OPCODE(record->instruction) != OPCODE_JALR || bulk_batch_line(&runner->batch, record->pc) ||
        runner->ended[id] == runner->batch.runs)
        return;
    uint32_t *words = runner->words[runner->ended[id]++];
    for (int i = 0; i < test->location_count; i++)
        if (test->locations[i].thread == id)
            words[i] = runner->engine->monitor.harts[hart].x[test->locations[i].index];
}

// A key that the user set stays as it is. The engine is new, so that no simulation depends on what
// an earlier one left in the RAMs that a reset does not clear.
static bool make_engine(struct runner *runner, const struct condition *condition)
{
    const struct bulk_litmus_options *options = runner->options;
    struct bulk_machine machine = *options->machine;
    if (condition->chunk_size && !options->keeps_chunk_size)
        machine.chunk_size = condition->chunk_size;
    if (!options->keeps_jitter)
        machine.jitter = condition->jitter;
    if (!(runner->engine = options->new_engine(options->context, &machine, runner->error)))
        return bulk_fail(runner->error, "1: %s", runner->error->message);
    bulk_monitor_observe(&runner->engine->monitor, &runner->observer);
    return true;
}

static int fail_check(struct runner *runner)
{
    bulk_fail(runner->error, "1: %s", runner->engine->monitor.failure.message);
    return BULK_EXIT_CHECK;
}

// While every thread only watches the clock, the RTL's clock is moved on. A store that is still on
// its way gets the memory's latency first.
static void skip_wait(struct runner *runner)
{
    struct bulk_engine *engine = runner->engine;
    uint64_t now = engine->monitor.cycle, wake = UINT64_MAX;
    for (int id = 0; id < runner->test->thread_count; id++)
        wake = runner->wakes[id] < wake ? runner->wakes[id] : wake;
    if (!runner->options->skips_waits || wake == UINT64_MAX || wake <= now + WAKE_CYCLES ||
        now < runner->quiet_since + engine->machine.memory_latency)
        return;
    bulk_engine_skip(engine, wake - WAKE_CYCLES - now);
}

static int simulate(struct runner *runner)
{
    struct bulk_engine *engine = runner->engine;
    struct bulk_error stuck;
    while (runner->finished < runner->test->thread_count) {
        enum bulk_outcome outcome =
            bulk_engine_run(engine, engine->monitor.cycle + POLL_CYCLES, &stuck);
        if (outcome == BULK_FAILED)
            return fail_check(runner);
        if (runner->strayed)
            return BULK_EXIT_REFUSED;
        if (outcome == BULK_DEADLOCK) {
            bulk_fail(runner->error, "1: %s", stuck.message);
            return BULK_EXIT_LIMIT;
        }
        if (engine->monitor.cycle > PATIENCE * runner->batch.cycles) {
            bulk_fail(runner->error, "1: a thread has not ended after %llu cycles",
                      (unsigned long long)engine->monitor.cycle);
            return BULK_EXIT_LIMIT;
        }
        skip_wait(runner);
    }
    return 0;
}

static int collect(struct runner *runner, struct histogram *histogram)
{
    const struct test *test = runner->test;
    for (unsigned run = 0; run < runner->batch.runs; run++) {
        uint32_t base = bulk_batch_variables(test, run), *words = runner->words[run];
        for (int i = 0; i < test->location_count; i++) {
            const struct location *at = &test->locations[i];
            if (at->thread == NONE &&
                !bulk_engine_read(runner->engine, variable_address(base, at->index), &words[i],
                                  sizeof words[i]))
                return fail_check(runner);
        }
        bulk_histogram_add(histogram, test, words, base);
    }
    return 0;
}

static int run_batch(struct runner *runner, uint64_t *random, struct histogram *histogram)
{
    struct bulk_engine *engine = runner->engine;
    if (!bulk_batch_build(&runner->batch, runner->test, &engine->machine, random,
                          &engine->memory)) {
        bulk_fail(runner->error, "1: the test is too large to run");
        return BULK_EXIT_REFUSED;
    }
    memset(runner->ended, 0, sizeof runner->ended);
    memset(runner->wakes, 0, sizeof runner->wakes);
    runner->quiet_since = runner->finished = 0;
    runner->strayed = false;
    bulk_engine_start(engine,
                      &(struct bulk_start){runner->batch.entry, .seed = bulk_random(random)});
    int status = simulate(runner);
    status = status ? status : collect(runner, histogram);
    runner->cycles += engine->monitor.cycle - engine->monitor.counters.skipped_cycles;
    return status;
}

// Aims runs at the SC states that have not been seen. With none left, the runs are random.
static void aim(struct batch *batch, const struct histogram *targets, const struct histogram *seen,
                size_t first)
{
    unsigned aimed = 0;
    for (size_t i = 0; i < targets->count && aimed < batch->runs; i++) {
        const struct outcome *target = &targets->outcomes[(first + i) % targets->count];
        if (!bulk_histogram_has(seen, target->text))
            batch->witnesses[aimed++] = &target->witness;
    }
    if (aimed)
        batch->runs = aimed;
    else
        batch->pacing = PACING_FREE;
}

static int run_batches(struct runner *runner, uint64_t runs, const struct histogram *targets,
                       struct histogram *histogram)
{
    const struct test *test = runner->test;
    uint64_t random = bulk_hash(runner->options->seed, test->name, strlen(test->name));
    uint64_t share = (runs - 1) / BULK_COUNT(conditions) + 1;
    share = share < MAX_BATCH_RUNS ? share : MAX_BATCH_RUNS;
    int status = 0;
    for (size_t turn = 0; runs && !status; turn++) {
        const struct condition *condition = &conditions[turn % BULK_COUNT(conditions)];
        struct batch *batch = &runner->batch;
        if (!make_engine(runner, condition))
            return BULK_EXIT_REFUSED;
        *batch = (struct batch){runs < share ? runs : share, .pacing = condition->pacing};
        if (batch->pacing == PACING_DIRECTED)
            aim(batch, targets, histogram, bulk_random(&random) >> 32);
        runs -= batch->runs;
        status = run_batch(runner, &random, histogram);
        bulk_batch_free(batch);
        bulk_engine_free(runner->engine);
    }
    return status;
}

int bulk_litmus_run(const struct request *request, struct histogram *histogram, uint64_t *cycles,
                    struct bulk_error *error)
{
    struct runner runner = {
        {.after = follow}, request->options, .test = request->test, .error = error};
    int status = run_batches(&runner, request->options->runs, request->targets, histogram);
    *cycles = runner.cycles;
    return status;
}
