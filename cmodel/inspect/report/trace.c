// The trace is written as the run goes, in the global order.
#include <bulk/report.h>
#include <bulk/system.h>

#include <inttypes.h>

struct trace {
    struct bulk_report report;
    const struct bulk_monitor *monitor;
};

static void print_record(struct bulk_observer *self, unsigned hart,
                         const struct bulk_record *record)
{
    struct trace *trace = (struct trace *)self;
    const struct bulk_symbol *symbol = bulk_program_symbol_at(trace->monitor->program, record->pc);
    if (symbol && symbol->address == record->pc)
        fprintf(trace->report.to, "%10" PRIu64 " h%u %s:\n", record->cycle, hart,
                bulk_program_place(trace->monitor->program, record->pc).text);
    fprintf(trace->report.to, "%10" PRIu64 " h%u %08x %s\n", record->cycle, hart, record->pc,
            bulk_record_text(record).text);
}

static void print_chunk(struct bulk_observer *self, const struct bulk_chunk_report *chunk)
{
    fprintf(((struct trace *)self)->report.to,
            "%10" PRIu64 " h%u -- %s of %u instructions from %08x (%s)\n", chunk->end, chunk->hart,
            chunk->committed ? "commit" : "squash", chunk->instructions, chunk->pc,
            chunk->committed ? bulk_cut_name(chunk->cut_reason)
                             : bulk_squash_name(chunk->squash_reason));
}

struct bulk_report *bulk_trace_start(struct bulk_monitor *monitor, FILE *to)
{
    struct trace *trace = bulk_allocate(1, sizeof *trace);
    *trace = (struct trace){{{.before = print_record, .chunk = print_chunk}, .to = to}, monitor};
    bulk_monitor_observe(monitor, &trace->report.observer);
    return &trace->report;
}
