// The names of the counters in the JSON file, and the summary for people.
#include "locks.h"
#include "marks.h"

#include <bulk/claims.h>
#include <bulk/stats.h>
#include <bulk/system.h>

#include <inttypes.h>
#include <stdlib.h>

#define STATS_VERSION 1

struct bulk_stats {
    struct marks marks;
    struct lock_stats *locks;
};

static uint64_t sum(const uint64_t *counters, size_t count)
{
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += counters[i];
    return total;
}

#define SUM(array) sum(array, BULK_COUNT(array))

static void put(json_t *stats, const char *key, uint64_t value)
{
    json_object_set_new(stats, key, json_integer((json_int_t)value));
}

static void put_prefixed(json_t *stats, const char *prefix, const char *name, uint64_t value)
{
    char *key = bulk_format("%s%s", prefix, name);
    put(stats, key, value);
    free(key);
}

// clang-format off
#define COUNTER(key, field) {key, offsetof(struct bulk_counters, field)}
#define NAMED(field)        COUNTER(#field, field)
// clang-format on

static const struct {
    const char *key;
    size_t offset;
} plain[] = {
    NAMED(instructions),
    NAMED(replayed_instructions),
    NAMED(lockstep_cycles),
    NAMED(audited_accesses),
    NAMED(data_races),
    NAMED(sleep_cycles),
    NAMED(skipped_cycles),
    NAMED(loads),
    NAMED(stores),
    NAMED(atomics),
    NAMED(traps),
    NAMED(interrupts),
    NAMED(commits),
    NAMED(squashed_instructions),
    NAMED(read_set_lines),
    NAMED(write_set_lines),
    COUNTER("shared_write_lines", bdm[BULK_BDM_SHARED_WRITE]),
    COUNTER("private_write_lines", bdm[BULK_BDM_PRIVATE_WRITE]),
    COUNTER("second_writer_lines", bdm[BULK_BDM_SECOND_WRITER]),
    COUNTER("commit_requests", bdm[BULK_BDM_REQUEST]),
    COUNTER("commit_denials", bdm[BULK_BDM_DENIED]),
    COUNTER("empty_w_commits", bdm[BULK_BDM_EMPTY_COMMIT]),
    COUNTER("r_signature_commits", bdm[BULK_BDM_COMMIT_WITH_R]),
    COUNTER("signatures_received", bdm[BULK_BDM_SIGNATURE_RECEIVED]),
    COUNTER("younger_chunk_squashes", bdm[BULK_BDM_YOUNGER_SQUASH]),
    COUNTER("private_buffer_restores", bdm[BULK_BDM_RESTORE]),
    COUNTER("prearbitrations", bdm[BULK_BDM_PREARBITRATION]),
    NAMED(global_commits),
    NAMED(early_denials),
    NAMED(pending_w_cycles),
    NAMED(nonempty_w_list_cycles),
    COUNTER("l1_misses", cache[BULK_CACHE_MISS]),
    COUNTER("queued_loads", cache[BULK_CACHE_QUEUED_LOAD]),
    COUNTER("overlapped_misses", cache[BULK_CACHE_OVERLAPPED_MISS]),
    COUNTER("prefetches", cache[BULK_CACHE_PREFETCH]),
    COUNTER("posted_stores", cache[BULK_CACHE_POSTED_STORE]),
    COUNTER("writebacks", cache[BULK_CACHE_WRITEBACK]),
    COUNTER("evictions", cache[BULK_CACHE_EVICTION]),
    COUNTER("stale_fills", cache[BULK_CACHE_STALE_FILL]),
    COUNTER("set_overflows", cache[BULK_CACHE_SET_OVERFLOW]),
    COUNTER("private_buffer_overflows", cache[BULK_CACHE_BUFFER_OVERFLOW]),
    COUNTER("private_buffer_supplies", cache[BULK_CACHE_BUFFER_SUPPLY]),
    COUNTER("deferred_fetches", cache[BULK_CACHE_DEFERRAL]),
    COUNTER("bulk_invalidations", cache[BULK_CACHE_BULK_INVALIDATION]),
    NAMED(extra_invalidations),
    NAMED(read_set_displacements),
    COUNTER("directory_requests", directory[BULK_DIRECTORY_REQUEST]),
    COUNTER("bounced_requests", directory[BULK_DIRECTORY_BOUNCE]),
    COUNTER("forwarded_lines", directory[BULK_DIRECTORY_FORWARD]),
    COUNTER("false_owners", directory[BULK_DIRECTORY_FALSE_OWNER]),
    COUNTER("directory_displacements", directory[BULK_DIRECTORY_DISPLACEMENT]),
    COUNTER("declined_displacements", directory[BULK_DIRECTORY_DECLINED]),
    COUNTER("expansion_lookups", directory[BULK_DIRECTORY_LOOKUP]),
    COUNTER("expansion_updates", directory[BULK_DIRECTORY_UPDATE]),
    NAMED(unnecessary_lookups),
    NAMED(unnecessary_updates),
    COUNTER("traffic_read_write", traffic[BULK_TRAFFIC_READ_WRITE]),
    COUNTER("traffic_r_signature", traffic[BULK_TRAFFIC_R_SIGNATURE]),
    COUNTER("traffic_w_signature", traffic[BULK_TRAFFIC_W_SIGNATURE]),
    COUNTER("traffic_invalidation", traffic[BULK_TRAFFIC_INVALIDATION]),
    COUNTER("traffic_other", traffic[BULK_TRAFFIC_OTHER]),
    NAMED(regions_committed),
    NAMED(region_instructions),
    NAMED(region_read_lines),
    NAMED(region_write_lines),
    NAMED(safe_version_runs),
    NAMED(fences),
    NAMED(fence_stall_cycles),
    COUNTER("fence_active_cycles", fence[BULK_FENCE_ACTIVE]),
    COUNTER("buffered_stores", fence[BULK_FENCE_BUFFERED]),
    COUNTER("combined_stores", fence[BULK_FENCE_COMBINED_STORE]),
    COUNTER("forwarded_loads", fence[BULK_FENCE_FORWARDED]),
    COUNTER("speculations", fence[BULK_FENCE_SPECULATION]),
    COUNTER("rollbacks", fence[BULK_FENCE_ROLLBACK]),
    COUNTER("exempted_accesses", fence[BULK_FENCE_EXEMPTED]),
};

static json_t *describe(const struct bulk_machine *machine)
{
    json_t *keys = json_object();
    for (const struct bulk_machine_key *key = bulk_machine_keys; key->name; key++) {
        uint32_t value = bulk_machine_get(machine, key);
        json_object_set_new(keys, key->name,
                            key->words ? json_string(key->words[value]) : json_integer(value));
    }
    return keys;
}

static void put_totals(json_t *stats, const struct totals *totals)
{
    const struct bulk_counters *counters = &totals->counters;
    put(stats, "cycles", totals->cycles);
    put(stats, "squashes", SUM(counters->squashes));
    put(stats, "traffic_bytes", SUM(counters->traffic));
    for (size_t i = 0; i < BULK_COUNT(plain); i++)
        put(stats, plain[i].key, *(const uint64_t *)((const char *)counters + plain[i].offset));
    for (unsigned i = 0; i < BULK_CUT_BY_FENCE; i++)
        put_prefixed(stats, "cuts_by_", bulk_cut_name(i), counters->cuts[i]);
    for (unsigned i = 0; i < BULK_SQUASH_REASONS; i++)
        put_prefixed(stats, "squashes_by_", bulk_squash_name(i), counters->squashes[i]);
    put(stats, "misaligned_accesses", totals->misaligned_accesses);
}

struct bulk_stats *bulk_stats_start(struct bulk_monitor *monitor,
                                    const struct bulk_program *program)
{
    struct bulk_stats *stats = bulk_allocate(1, sizeof *stats);
    bulk_marks_start(&stats->marks, monitor);
    stats->locks = bulk_lock_stats_start(monitor, program);
    return stats;
}

void bulk_stats_end(struct bulk_stats *stats, const struct bulk_ending *ending, FILE *to)
{
    json_t *all = json_object();
    struct totals totals = bulk_marks_whole_run(&stats->marks);
    put(all, "version", STATS_VERSION);
    put_totals(all, &totals);
    if (stats->marks.has_roi) {
        json_t *roi = json_object();
        totals = bulk_marks_roi(&stats->marks);
        put_totals(roi, &totals);
        json_object_set_new(all, "roi", roi);
    }
    json_object_set_new(all, "machine", describe(stats->marks.monitor->machine));
    json_object_set_new(all, "engine", json_string(ending->engine));
    json_object_set_new(all, "exit_status", json_integer(ending->status));
    json_object_set_new(all, "cut_short", json_boolean(ending->stopped_by));
    if (ending->stopped_by)
        json_object_set_new(all, "stopped_by", json_string(ending->stopped_by));
    bulk_lock_stats_finish(stats->locks, all);
    json_dumpf(all, to, JSON_INDENT(2));
    fputc('\n', to);
    json_decref(all);
    free(stats);
}

void bulk_stats_summarise(const struct bulk_monitor *monitor, const char *tool, FILE *to)
{
    const struct bulk_counters *counters = &monitor->counters;
    const struct bulk_machine *machine = monitor->machine;
    fprintf(to, "%s: %" PRIu64 " instructions in %" PRIu64 " cycles on %u hart%s (%s)", tool,
            counters->instructions, monitor->cycle, machine->harts, machine->harts == 1 ? "" : "s",
            bulk_ordering_name(machine->ordering));
    if (machine->ordering == BULK_ORDERING_BULK)
        fprintf(to, "; %" PRIu64 " commits, %" PRIu64 " squashes", counters->commits,
                SUM(counters->squashes));
    fputc('\n', to);
    if (counters->lockstep_cycles)
        fprintf(to, "%s: lockstep: the RTL matched the C model in all %" PRIu64 " cycles\n", tool,
                counters->lockstep_cycles);
    if (!monitor->checker) {
        fprintf(to,
                "%s: the run was not checked; --engine cosim checks it, as does --engine model "
                "--check\n",
                tool);
        return;
    }
    fprintf(
        to, "%s: replay: all %" PRIu64 " instructions %s\n", tool, counters->replayed_instructions,
        machine->ordering == BULK_ORDERING_RC ? "kept to RVWMO" : "were sequentially consistent");
    if (!bulk_program_has_section(monitor->program, BULK_CLAIMS_SECTION))
        fprintf(to,
                "%s: this shows that the machine code %s; for the C source, build with bulkcc "
                "--audit\n",
                tool,
                machine->ordering == BULK_ORDERING_RC ? "ran as the ISA allows" : "ran as SC");
}
