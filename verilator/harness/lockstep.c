// A twin gets only the inputs of its unit, and keeps its own state. So a unit is named in the first
// cycle in which a fault in it reaches one of its ports.
#include "lockstep.h"
#include "samples.h"

#include <bulk/system.h>

#include <inttypes.h>
#include <stdlib.h>

struct bulk_lockstep {
    const struct bulk_machine *machine;
    struct bulk_bdm bdms[BULK_MAX_RTL_HARTS];
    struct bulk_cache caches[BULK_MAX_RTL_HARTS];
    struct bulk_cache_inputs cache_inputs; // what a cycle does not sample is never looked at
    struct bulk_fence fences[BULK_MAX_RTL_HARTS];
    struct bulk_directory directories[BULK_MAX_DIRECTORIES];
    struct bulk_arbiter arbiters[BULK_MAX_DIRECTORIES];
    struct bulk_global global;
};

static void init_shared(struct bulk_lockstep *lockstep)
{
    for (unsigned i = 0; i < lockstep->machine->directories; i++) {
        bulk_directory_init(&lockstep->directories[i], lockstep->machine, i);
        bulk_arbiter_init(&lockstep->arbiters[i], lockstep->machine, i);
    }
    bulk_global_init(&lockstep->global, lockstep->machine);
}

static void free_shared(struct bulk_lockstep *lockstep)
{
    for (unsigned i = 0; i < lockstep->machine->directories; i++) {
        bulk_directory_free(&lockstep->directories[i]);
        bulk_arbiter_free(&lockstep->arbiters[i]);
    }
    bulk_global_free(&lockstep->global);
}

struct bulk_lockstep *bulk_lockstep_new(const struct bulk_machine *machine)
{
    struct bulk_lockstep *lockstep = bulk_allocate(1, sizeof *lockstep);
    lockstep->machine = machine;
    for (unsigned i = 0; i < machine->harts; i++)
        bulk_bdm_init(&lockstep->bdms[i], machine);
    init_shared(lockstep);
    return lockstep;
}

void bulk_lockstep_free(struct bulk_lockstep *lockstep)
{
    if (!lockstep)
        return;
    for (unsigned i = 0; i < lockstep->machine->harts; i++) {
        bulk_bdm_free(&lockstep->bdms[i]);
        bulk_cache_free(&lockstep->caches[i]);
    }
    free_shared(lockstep);
    free(lockstep);
}

void bulk_lockstep_reset(struct bulk_lockstep *lockstep)
{
    for (unsigned i = 0; i < lockstep->machine->harts; i++) {
        bulk_bdm_reset(&lockstep->bdms[i]);
        bulk_cache_free(&lockstep->caches[i]);
        bulk_cache_init(&lockstep->caches[i], lockstep->machine);
        bulk_fence_init(&lockstep->fences[i], lockstep->machine);
    }
    free_shared(lockstep);
    init_shared(lockstep);
}

// A twin whose outputs come from registers: compare, then take the edge.
#define CHECK(unit, twin, words)                                                                   \
    do {                                                                                           \
        struct bulk_##unit##_inputs in;                                                            \
        read_##unit(words, &in);                                                                   \
        if (!compare_##unit(words, &in, &(twin)->out, difference))                                 \
            return #unit;                                                                          \
        bulk_##unit##_step(twin, &in);                                                             \
    } while (0)

// These return the kind of unit that differs, or NULL.
static const char *check_ordering_unit(struct bulk_lockstep *lockstep, unsigned hart,
                                       const uint64_t *words, struct bulk_difference *difference)
{
    words = block(words, BULK_BLOCK_UNIT + hart);
    if (lockstep->machine->ordering == BULK_ORDERING_BULK)
        CHECK(bdm, &lockstep->bdms[hart], words);
    if (lockstep->machine->ordering != BULK_ORDERING_RC)
        return NULL;
    struct bulk_fence_inputs in;
    struct bulk_fence_outputs out;
    read_fence(words, &in);
    bulk_fence_step(&lockstep->fences[hart], &in, &out);
    return compare_fence(words, &in, &out, difference) ? NULL : "fence unit";
}

static const char *check_tile(struct bulk_lockstep *lockstep, unsigned hart, const uint64_t *words,
                              struct bulk_difference *difference)
{
    const char *unit = check_ordering_unit(lockstep, hart, words, difference);
    if (unit)
        return unit;
    struct bulk_cache_outputs out;
    words = block(words, BULK_BLOCK_CACHE + 2 * hart);
    read_cache(words, &lockstep->cache_inputs);
    bulk_cache_step(&lockstep->caches[hart], &lockstep->cache_inputs, &out);
    return compare_cache(words, &lockstep->cache_inputs, &out, difference) ? NULL : "cache";
}

static const char *check_range(struct bulk_lockstep *lockstep, unsigned range,
                               const uint64_t *words, struct bulk_difference *difference)
{
    CHECK(directory, &lockstep->directories[range], block(words, BULK_BLOCK_DIRECTORY + range));
    if (lockstep->machine->ordering != BULK_ORDERING_BULK)
        return NULL;
    CHECK(arbiter, &lockstep->arbiters[range], block(words, BULK_BLOCK_ARBITER + range));
    if (range == 1)
        CHECK(global, &lockstep->global, block(words, BULK_BLOCK_GLOBAL));
    return NULL;
}

void bulk_lockstep_check(struct bulk_lockstep *lockstep, const uint64_t *words,
                         struct bulk_monitor *monitor)
{
    const struct bulk_machine *machine = lockstep->machine;
    for (unsigned i = 0; i < machine->harts + machine->directories; i++) {
        struct bulk_difference difference;
        unsigned number = i < machine->harts ? i : i - machine->harts;
        const char *unit =
            (i < machine->harts ? check_tile : check_range)(lockstep, number, words, &difference);
        if (!unit)
            continue;
        char *name = strcmp(unit, "global") ? bulk_format("%s %u", unit, number)
                                            : bulk_format("the G-arbiter");
        bulk_monitor_fail(
            monitor, "lockstep: %s, port %s: the RTL gives 0x%" PRIx64 ", the C model 0x%" PRIx64,
            name, difference.port, difference.rtl, difference.twin);
        free(name);
        return;
    }
    monitor->counters.lockstep_cycles++;
}
