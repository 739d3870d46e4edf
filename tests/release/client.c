// A user's program, written against the headers of release 0.1.0: it runs an ELF on the model with
// the replay check and an observer of its own, and exits with the ELF's status.
#include <bulk/model.h>
#include <bulk/system.h>

#include <stdio.h>

#define MAX_CYCLES 1000000

struct store_counter {
    struct bulk_observer observer;
    uint32_t address;
    unsigned stores;
};

static void count_store(struct bulk_observer *self, unsigned hart, const struct bulk_record *record)
{
    (void)hart;
    struct store_counter *counter = (struct store_counter *)self;
    counter->stores += record->writes && record->address == counter->address;
}

static int refuse(const struct bulk_error *error)
{
    fprintf(stderr, "%s\n", error->message);
    return BULK_EXIT_REFUSED;
}

int main(int argc, char **argv)
{
    struct bulk_error error;
    struct bulk_machine machine;
    if (argc != 2 || !bulk_machine_load(&machine, "default", &error) ||
        !bulk_machine_set(&machine, "harts", "2", &error) || !bulk_machine_check(&machine, &error))
        return refuse(&error);
    struct bulk_program *program = bulk_program_open(argv[1], &error);
    if (!program || !bulk_program_fits(program, &machine, &error))
        return refuse(&error);

    struct bulk_engine *engine = bulk_model_new(&machine, true);
    struct bulk_host_options host = {
        .output = stdout, .errors = stderr, .clock_frequency = machine.clock_frequency};
    struct bulk_boot boot = {.argc = 1, .argv = argv + 1, .semihosting = true};
    struct bulk_start start = {.seed = 1};
    if (!bulk_host_init(&engine->host, &host, &error) ||
        !bulk_engine_load(engine, program, &boot, &start, &error))
        return refuse(&error);

    struct store_counter counter = {.observer = {.after = count_store},
                                    .address = bulk_program_find(program, "total")->address};
    bulk_monitor_observe(&engine->monitor, &counter.observer);
    bulk_engine_start(engine, &start);
    uint32_t total;
    if (bulk_engine_run(engine, MAX_CYCLES, &error) != BULK_EXITED ||
        !bulk_engine_read(engine, counter.address, &total, sizeof total))
        return refuse(&error);
    printf("total %u, %s\n", total, counter.stores ? "stored" : "never stored");

    int status = engine->host.status;
    bulk_engine_free(engine);
    bulk_program_free(program);
    return status;
}
