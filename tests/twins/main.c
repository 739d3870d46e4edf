// Usage: twins FIRST-SEED SEEDS CYCLES
//
// Each seed chooses the run-time options and the inputs of all units. Exits with 1 if a unit and
// its twin differ, and with 2 if some event of a unit never happened.
#include "bench.h"
#include "simulator.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    RESET_CYCLES = 6,
    MOOD_CYCLES = 600,
    DIFFERS = 1,
    INCOMPLETE = 2,
};

struct bulk_simulator *bulk_simulator_create(void);

static const struct driver *const drivers[] = {&bdm_driver,    &cache_driver,     &arbiter_driver,
                                               &global_driver, &directory_driver, &fence_driver};

static void choose_machine(struct bench *bench, uint64_t seed)
{
    static const uint32_t chunk_sizes[] = {1, 7, 1000, (1 << 20) - 1}, lingers[] = {0, 1, 48, 255};
    struct bulk_machine *machine = &bench->machine;
    *machine = (struct bulk_machine){
        .harts = HARTS,
        .l1_size = L1_SETS * L1_WAYS * BULK_LINE_BYTES,
        .l1_ways = L1_WAYS,
        .signature_bits = SIGNATURE_BITS,
        .directories = DIRECTORIES,
        .directory_entries = DIRECTORY_SETS * BULK_DIRECTORY_WAYS,
        .commits = COMMITS,
        .misses = MISSES,
        .ordering = seed % 5    ? BULK_ORDERING_BULK
                    : seed % 10 ? BULK_ORDERING_RC
                                : BULK_ORDERING_SC,
        .fence = seed % (BULK_FENCE_FREE + 1),
        .write_buffers = seed / 3 % 2,
        .private_data = seed % 4,
    };
    machine->chunk_size = chunk_sizes[below(bench, BULK_COUNT(chunk_sizes))];
    machine->linger = lingers[below(bench, BULK_COUNT(lingers))];
    machine->private_lines = 1U << below(bench, 6);
    machine->handover = !one_in(bench, 3);
    machine->rsig = !one_in(bench, 3);
}

static void reset(struct bench *bench, struct bulk_simulator *simulator)
{
    simulator->inputs[BULK_DRIVE_OPTIONS] = bulk_machine_options(&bench->machine);
    simulator->inputs[BULK_DRIVE_DATA] = bench->machine.ordering;
    simulator->inputs[BULK_DRIVE_SEED] = bench->machine.write_buffers;
    simulator->inputs[BULK_DRIVE_RESET] = true;
    for (unsigned i = 0; i < RESET_CYCLES; i++)
        simulator->tick(simulator);
    simulator->inputs[BULK_DRIVE_RESET] = false;
    for (size_t i = 0; i < BULK_COUNT(drivers); i++)
        drivers[i]->start(bench);
}

static bool run(const char *command, uint64_t seed, uint64_t cycles, uint32_t *reached)
{
    struct bench bench = {.random = seed};
    struct bulk_simulator *simulator = bulk_simulator_create();
    choose_machine(&bench, seed);
    reset(&bench, simulator);
    for (uint64_t cycle = 0; cycle < cycles; cycle++) {
        if (cycle == 0 || one_in(&bench, MOOD_CYCLES))
            bench.mood = any_bits(&bench, 16);
        for (size_t i = 0; i < BULK_COUNT(drivers); i++)
            drivers[i]->drive(&bench, simulator->inputs + 64 * (size_t)drivers[i]->block);
        simulator->tick(simulator);
        for (size_t i = 0; i < BULK_COUNT(drivers); i++) {
            struct bulk_difference found;
            if (drivers[i]->check(block(simulator->outputs, drivers[i]->block), &found,
                                  &reached[i]))
                continue;
            fprintf(stderr,
                    "cycle %" PRIu64 ": %s, port %s: the RTL gives 0x%" PRIx64
                    ", the C model 0x%" PRIx64 "\nTo repeat: %s %" PRIu64 " 1 %" PRIu64 "\n",
                    cycle, drivers[i]->name, found.port, found.rtl, found.twin, command, seed,
                    cycle + 1);
            return false;
        }
    }
    for (size_t i = 0; i < BULK_COUNT(drivers); i++)
        if (drivers[i]->stop)
            drivers[i]->stop();
    simulator->destroy(simulator);
    return true;
}

int main(int argc, char **argv)
{
    uint64_t first, seeds, cycles;
    if (argc != 4 || !bulk_parse_number(argv[1], &first) || !bulk_parse_number(argv[2], &seeds) ||
        !bulk_parse_number(argv[3], &cycles)) {
        fprintf(stderr, "usage: %s FIRST-SEED SEEDS CYCLES\n", argv[0]);
        return BULK_EXIT_REFUSED;
    }
    uint32_t reached[BULK_COUNT(drivers)] = {0};
    for (uint64_t seed = first; seed < first + seeds; seed++)
        if (!run(argv[0], seed, cycles, reached))
            return DIFFERS;
    int status = 0;
    for (size_t i = 0; i < BULK_COUNT(drivers); i++) {
        if (reached[i] == drivers[i]->goals)
            continue;
        fprintf(stderr, "%s: the events 0x%x never happened\n", drivers[i]->name,
                drivers[i]->goals & ~reached[i]);
        status = INCOMPLETE;
    }
    return status;
}
