// The life of each hart's chunks: records gather in the running one, and leave by a commit or a
// squash. commit.c takes the committed ones from here.
#include "commit.h"
#include "footprints.h"

#include <bulk/system.h>

#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>

const char *bulk_cut_name(enum bulk_cut_reason reason)
{
    static const char *const names[BULK_CUT_REASONS] = {"size",   "overflow", "system",
                                                        "region", "sharing",  "fence"};
    return names[reason];
}

const char *bulk_squash_name(enum bulk_squash_reason reason)
{
    static const char *const names[BULK_SQUASH_REASONS] = {
        "true_sharing", "false_sharing", "aliasing", "displacement", "abort", "lost_line"};
    return names[reason];
}

void bulk_monitor_init(struct bulk_monitor *monitor, const struct bulk_machine *machine,
                       bool checked)
{
    *monitor = (struct bulk_monitor){
        .machine = machine,
        .harts = bulk_allocate(machine->harts, sizeof *monitor->harts),
        .footprints = bulk_footprints_new(),
        .checker = checked ? bulk_allocate(1, sizeof *monitor->checker) : NULL,
    };
    if (checked)
        bulk_checker_init(monitor->checker, machine);
}

static void free_chunks(struct bulk_monitor *monitor)
{
    for (unsigned i = 0; i < monitor->machine->harts; i++) {
        for (size_t j = 0; j < BULK_COUNT(monitor->harts[i].chunks); j++)
            free(monitor->harts[i].chunks[j].records);
        free(monitor->harts[i].backlog.records);
    }
}

void bulk_monitor_free(struct bulk_monitor *monitor)
{
    if (monitor->checker)
        bulk_checker_free(monitor->checker);
    free(monitor->checker);
    bulk_footprints_free(monitor->footprints);
    free_chunks(monitor);
    free(monitor->harts);
}

void bulk_monitor_observe(struct bulk_monitor *monitor, struct bulk_observer *observer)
{
    observer->next = monitor->observers;
    monitor->observers = observer;
}

void bulk_monitor_start(struct bulk_monitor *monitor, const struct bulk_memory *memory,
                        uint32_t entry, uint32_t devicetree, const struct bulk_program *program)
{
    free_chunks(monitor);
    *monitor = (struct bulk_monitor){
        .machine = monitor->machine,
        .program = program,
        .checker = monitor->checker,
        .observers = monitor->observers,
        .harts = monitor->harts,
        .footprints = monitor->footprints,
        .allows_spinning = monitor->allows_spinning,
    };
    for (unsigned i = 0; i < monitor->machine->harts; i++)
        monitor->harts[i] = (struct bulk_monitored_hart){
            .x = {[BULK_REG_A0] = i, [BULK_REG_A1] = devicetree},
            .last = {.pc = entry},
        };
    bulk_footprints_clear(monitor->footprints);
    if (monitor->checker)
        bulk_checker_start(monitor->checker, memory, entry, devicetree);
}

void bulk_monitor_fail(struct bulk_monitor *monitor, const char *format, ...)
{
    if (monitor->failed)
        return;
    char what[sizeof monitor->failure.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    monitor->failed = true;
    monitor->failed_cycle = monitor->cycle;
    bulk_fail(&monitor->failure, "check failed in cycle %" PRIu64 ": %s", monitor->cycle, what);
}

void bulk_monitor_retire(struct bulk_monitor *monitor, unsigned id,
                         const struct bulk_record *record)
{
    struct bulk_monitored_hart *hart = &monitor->harts[id];
    append_record(&hart->chunks[hart->closed], record)->cycle = hart->last_retire = monitor->cycle;
    hart->queued_loads += record->queued;
}

// Queued loads are near the end of the running chunk, so the search goes backwards.
static struct bulk_record *oldest_queued(struct bulk_monitored_hart *hart)
{
    unsigned left = hart->queued_loads;
    for (unsigned i = hart->closed + 1; left && i-- > 0;)
        for (uint32_t j = hart->chunks[i].count; j-- > 0;)
            if (hart->chunks[i].records[j].queued && --left == 0)
                return &hart->chunks[i].records[j];
    return NULL;
}

void bulk_monitor_arrive(struct bulk_monitor *monitor, unsigned id, uint32_t value)
{
    struct bulk_monitored_hart *hart = &monitor->harts[id];
    struct bulk_record *load = oldest_queued(hart);
    if (hart->backlog.count) {
        bulk_monitor_complete_backlog(monitor, id, value);
    } else if (load) {
        load->value = value;
        load->queued = false;
        hart->queued_loads--;
    } else {
        bulk_monitor_fail(monitor, "hart %u finished a load that was squashed, after pc %s", id,
                          bulk_program_place(monitor->program, hart->last.pc).text);
    }
}

void bulk_monitor_cut(struct bulk_monitor *monitor, unsigned id, enum bulk_cut_reason reason)
{
    struct bulk_monitored_hart *hart = &monitor->harts[id];
    if (hart->closed == BULK_MAX_CLOSED_CHUNKS) {
        bulk_monitor_fail(monitor, "hart %u closed a third chunk, after pc %s", id,
                          bulk_program_place(monitor->program, hart->last.pc).text);
        return;
    }
    hart->chunks[hart->closed].cut = monitor->cycle;
    hart->chunks[hart->closed++].cut_reason = reason;
}

// An fld or an fsd has two records.
static uint32_t instructions_in(const struct bulk_monitor *monitor, const struct bulk_chunk *chunk)
{
    uint32_t count = chunk->count;
    for (uint32_t i = 0; monitor->machine->fpu && i < chunk->count; i++)
        count -= bulk_record_is_first_half(&chunk->records[i]);
    return count;
}

static struct bulk_chunk_report describe(const struct bulk_monitor *monitor, unsigned id,
                                         unsigned index)
{
    const struct bulk_monitored_hart *hart = &monitor->harts[id];
    const struct bulk_chunk *chunk = &hart->chunks[index];
    return (struct bulk_chunk_report){
        .hart = id,
        .start = chunk->count ? chunk->records[0].cycle : monitor->cycle,
        .cut = index < hart->closed && chunk->count ? chunk->cut : monitor->cycle,
        .end = monitor->cycle,
        .pc = chunk->count ? chunk->records[0].pc : hart->last.pc,
        .instructions = instructions_in(monitor, chunk),
        .cut_reason = chunk->cut_reason,
    };
}

static void count_commit(struct bulk_monitor *monitor, struct bulk_chunk_report *report)
{
    const struct bulk_chunk *chunk = &monitor->harts[report->hart].chunks[0];
    struct bulk_footprint footprint =
        bulk_footprints_measure(monitor->footprints, chunk->records, chunk->count);
    bulk_footprints_commit(monitor->footprints, report->hart, monitor->cycle);
    monitor->counters.commits++;
    monitor->counters.cuts[chunk->cut_reason]++;
    monitor->counters.read_set_lines += footprint.read_lines;
    monitor->counters.write_set_lines += footprint.written_lines;
    report->committed = true;
    NOTIFY(monitor, chunk, report);
}

void bulk_monitor_commit(struct bulk_monitor *monitor, unsigned id)
{
    struct bulk_monitored_hart *hart = &monitor->harts[id];
    if (hart->closed == 0) {
        bulk_monitor_fail(monitor, "hart %u was granted a commit with no chunk closed, after pc %s",
                          id, bulk_program_place(monitor->program, hart->last.pc).text);
        return;
    }
    struct bulk_chunk_report report = describe(monitor, id, 0);
    report.instructions = bulk_monitor_apply(monitor, id, &hart->chunks[0]);
    // Under `rc` a chunk is only the means to speculate past a fence.
    if (monitor->machine->ordering == BULK_ORDERING_BULK && !monitor->failed)
        count_commit(monitor, &report);

    struct bulk_chunk spare = hart->chunks[0];
    memmove(&hart->chunks[0], &hart->chunks[1], BULK_MAX_CLOSED_CHUNKS * sizeof spare);
    spare.count = 0;
    hart->chunks[BULK_MAX_CLOSED_CHUNKS] = spare;
    hart->closed--;
}

void bulk_monitor_release(struct bulk_monitor *monitor, unsigned id)
{
    struct bulk_monitored_hart *hart = &monitor->harts[id];
    if (hart->closed || hart->chunks[0].count == 0)
        return;
    if (hart->queued_loads && monitor->machine->ordering == BULK_ORDERING_SC) {
        struct bulk_chunk part = performed_part(&hart->chunks[0]);
        if (part.count) {
            bulk_monitor_apply(monitor, id, &part);
            remove_records(&hart->chunks[0], part.count);
        }
        return;
    }
    bulk_monitor_apply(monitor, id, &hart->chunks[0]);
    hart->chunks[0].count = 0;
}

void bulk_monitor_squash(struct bulk_monitor *monitor, unsigned id, unsigned keep,
                         enum bulk_squash_reason reason)
{
    struct bulk_monitored_hart *hart = &monitor->harts[id];
    struct bulk_conflict conflict = {0};
    keep = keep < hart->closed ? keep : hart->closed;
    if (reason == BULK_SQUASHED_BY_CONFLICT)
        reason = bulk_footprints_blame(monitor, id, keep, &conflict);
    monitor->counters.squashes[reason]++;
    for (unsigned i = keep; i <= hart->closed; i++) {
        struct bulk_chunk_report report = describe(monitor, id, i);
        report.is_oldest = i == keep;
        report.squash_reason = reason;
        report.conflict = conflict;
        if (report.is_oldest || report.instructions)
            NOTIFY(monitor, chunk, &report);
        monitor->counters.squashed_instructions += report.instructions;
        for (uint32_t j = 0; hart->queued_loads && j < hart->chunks[i].count; j++)
            hart->queued_loads -= hart->chunks[i].records[j].queued;
        hart->chunks[i].count = 0;
    }
    hart->closed = keep;
}

void bulk_monitor_perform(struct bulk_monitor *monitor, unsigned hart, uint32_t address,
                          unsigned strobe, uint32_t data)
{
    struct bulk_error *why = &monitor->failure;
    if (monitor->checker && !monitor->failed &&
        !bulk_checker_perform(monitor->checker, hart, address, strobe, data, why))
        bulk_monitor_fail(monitor, "replay check: the write buffer of hart %u, at %s: %s", hart,
                          bulk_program_place(monitor->program, address).text, why->message);
}

void bulk_monitor_host_write(struct bulk_monitor *monitor, uint32_t address, const void *bytes,
                             uint32_t size)
{
    if (monitor->checker)
        bulk_checker_host_write(monitor->checker, address, bytes, size);
    monitor->last_effect = monitor->cycle;
    NOTIFY(monitor, host_write, address, bytes, size);
}

void bulk_monitor_wait(struct bulk_monitor *monitor, unsigned id, enum bulk_wait wait, bool waiting)
{
    struct bulk_monitored_hart *hart = &monitor->harts[id];
    if (hart->waiting[wait] == waiting)
        return;
    hart->waiting[wait] = waiting;
    if (waiting) {
        hart->waiting_since[wait] = monitor->cycle;
        return;
    }
    uint64_t cycles = monitor->cycle - hart->waiting_since[wait];
    if (wait == BULK_WAIT_SLEEP) {
        monitor->counters.sleep_cycles += cycles;
        hart->last_retire = hart->last_commit = monitor->cycle;
    } else {
        monitor->counters.fence_stall_cycles += cycles;
    }
    NOTIFY(monitor, waited, id, wait, hart->waiting_since[wait]);
}

void bulk_monitor_finish(struct bulk_monitor *monitor)
{
    for (unsigned hart = 0; hart < monitor->machine->harts; hart++)
        for (enum bulk_wait wait = 0; wait < BULK_WAITS; wait++)
            bulk_monitor_wait(monitor, hart, wait, false);
}

void bulk_monitor_cache_events(struct bulk_monitor *monitor, unsigned hart, uint32_t events,
                               uint32_t address)
{
    struct bulk_counters *counters = &monitor->counters;
    bulk_count_events(counters->cache, events);
    if (events >> BULK_CACHE_BULK_INVALIDATION & 1)
        counters->extra_invalidations += !bulk_monitor_was_written(monitor, address);
    if (events >> BULK_CACHE_EVICTION & 1 && monitor->machine->ordering == BULK_ORDERING_BULK)
        counters->read_set_displacements += bulk_monitor_has_read(monitor, hart, address);
}

void bulk_monitor_directory_events(struct bulk_monitor *monitor, uint32_t events, uint32_t address)
{
    bulk_count_events(monitor->counters.directory, events);
    if (events >> BULK_DIRECTORY_LOOKUP & 1 && !bulk_monitor_was_written(monitor, address)) {
        monitor->counters.unnecessary_lookups++;
        monitor->counters.unnecessary_updates += events >> BULK_DIRECTORY_UPDATE & 1;
    }
}
