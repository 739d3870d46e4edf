// The model engine's shortcuts change nothing: with and without them, every counter is the same.
#include "unit.h"

#include <bulk/model.h>
#include <bulk/program.h>

#include <stdlib.h>

static struct bulk_counters run(const struct bulk_machine *machine, bool takes_shortcuts)
{
    struct bulk_error error;
    struct bulk_program *program = bulk_program_open(getenv("THREADED_ELF"), &error);
    assert_non_null(program);
    struct bulk_engine *engine = bulk_model_new(machine, false);
    struct bulk_start start = {.seed = 1};
    char *name = "program";
    if (!takes_shortcuts)
        bulk_model_take_every_step(engine);
    assert_true(
        bulk_engine_load(engine, program, &(struct bulk_boot){1, &name, true}, &start, &error));
    struct bulk_host_options host = {.output = tmpfile(), .errors = stderr};
    assert_true(bulk_host_init(&engine->host, &host, &error));
    bulk_engine_start(engine, &start);
    bulk_engine_run(engine, 100000, &error);
    struct bulk_counters counters = engine->monitor.counters;
    bulk_engine_free(engine);
    bulk_program_free(program);
    fclose(host.output);
    return counters;
}

TEST(shortcuts_equal_the_steps_that_they_skip)
{
    struct bulk_machine machine;
    struct bulk_error error;
    assert_true(bulk_machine_load(&machine, "default", &error));
    machine.jitter = 5;
    machine.chunk_size = 200;
    for (machine.ordering = 0; machine.ordering < 3; machine.ordering++) {
        struct bulk_counters quick = run(&machine, true), slow = run(&machine, false);
        assert_true(machine.ordering != BULK_ORDERING_BULK || quick.squashed_instructions > 1000);
        assert_memory_equal(&quick, &slow, sizeof quick);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(shortcuts_equal_the_steps_that_they_skip)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
