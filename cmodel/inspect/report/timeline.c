// Chrome's JSON trace format, written as the run goes. A microsecond in it is one cycle.
#include <bulk/report.h>
#include <bulk/system.h>

#include <jansson.h>
#include <stdlib.h>

struct timeline {
    struct bulk_report report;
    const struct bulk_monitor *monitor;
    bool has_events;
};

// A hart runs its next chunk while the last one commits, so the two need a track each.
enum track {
    TRACK_CHUNKS,
    TRACK_COMMITS,
    TRACK_WAITS,
    TRACKS
};

// The name of what lies at an address. JSON must be UTF-8, and a symbol need not be.
static json_t *name_at(const struct timeline *timeline, uint32_t address)
{
    const struct bulk_symbol *symbol = bulk_program_symbol_at(timeline->monitor->program, address);
    char *text = symbol ? bulk_format("%s", symbol->name) : bulk_format("0x%08x", address);
    json_t *name = json_string(text);
    for (char *c = text; !name && *c; c++)
        *c = *c & 0x80 ? '?' : *c;
    name = name ? name : json_string(text);
    free(text);
    return name;
}

static void write_event(struct timeline *timeline, json_t *event)
{
    fputs(timeline->has_events ? ",\n" : "\n", timeline->report.to);
    timeline->has_events = true;
    json_dumpf(event, timeline->report.to, JSON_COMPACT);
    json_decref(event);
}

static void write_slice(struct timeline *timeline, unsigned hart, enum track track,
                        const char *name, uint64_t from, uint64_t to, json_t *details)
{
    write_event(timeline,
                json_pack("{ss ss si si sI sI so*}", "ph", "X", "name", name, "pid", hart + 1,
                          "tid", (hart + 1) * TRACKS + track, "ts", (json_int_t)from, "dur",
                          (json_int_t)(to - from), "args", details));
}

static void note_chunk(struct bulk_observer *self, const struct bulk_chunk_report *chunk)
{
    struct timeline *timeline = (struct timeline *)self;
    const struct bulk_conflict *conflict = &chunk->conflict;
    json_t *details = json_pack("{si so ss}", "instructions", chunk->instructions, "from",
                                name_at(timeline, chunk->pc), "reason",
                                chunk->committed ? bulk_cut_name(chunk->cut_reason)
                                                 : bulk_squash_name(chunk->squash_reason));
    if (conflict->address)
        json_object_update_new(details, json_pack("{so si so}", "variable",
                                                  name_at(timeline, conflict->address), "writer",
                                                  conflict->writer, "written_in",
                                                  name_at(timeline, conflict->writer_pc)));
    write_slice(timeline, chunk->hart, TRACK_CHUNKS, chunk->committed ? "chunk" : "squashed",
                chunk->start, chunk->cut, details);
    if (chunk->committed || chunk->cut < chunk->end)
        write_slice(timeline, chunk->hart, TRACK_COMMITS, chunk->committed ? "commit" : "refused",
                    chunk->cut, chunk->end, NULL);
}

static void note_wait(struct bulk_observer *self, unsigned hart, enum bulk_wait wait,
                      uint64_t since)
{
    struct timeline *timeline = (struct timeline *)self;
    write_slice(timeline, hart, TRACK_WAITS, wait == BULK_WAIT_SLEEP ? "wfi" : "fence stall", since,
                timeline->monitor->cycle, NULL);
}

static void finish(struct bulk_report *report)
{
    fputs("\n]}\n", report->to);
}

struct bulk_report *bulk_timeline_start(struct bulk_monitor *monitor, FILE *to)
{
    static const char *const tracks[TRACKS] = {"chunks", "commits", "waits"};
    struct timeline *timeline = bulk_allocate(1, sizeof *timeline);
    timeline->report = (struct bulk_report){{.chunk = note_chunk, .waited = note_wait}, to, finish};
    timeline->monitor = monitor;
    fputs("{\"traceEvents\":[", to);
    for (unsigned hart = 0; hart < monitor->machine->harts; hart++) {
        write_event(timeline,
                    json_pack("{ss ss si s{so}}", "ph", "M", "name", "process_name", "pid",
                              hart + 1, "args", "name", json_sprintf("hart %u", hart)));
        for (enum track track = 0; track < TRACKS; track++)
            write_event(timeline, json_pack("{ss ss si si s{ss}}", "ph", "M", "name", "thread_name",
                                            "pid", hart + 1, "tid", (hart + 1) * TRACKS + track,
                                            "args", "name", tracks[track]));
    }
    bulk_monitor_observe(monitor, &timeline->report.observer);
    return &timeline->report;
}
