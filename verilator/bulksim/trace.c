#include "trace.h"

#include <inttypes.h>

static void print_record(struct bulk_observer *self, unsigned hart,
                         const struct bulk_record *record)
{
    struct trace *trace = (struct trace *)self;
    const struct bulk_symbol *symbol = bulk_program_symbol_at(trace->program, record->pc);
    if (symbol && symbol->address == record->pc)
        fprintf(trace->to, "%10" PRIu64 " h%u %s:\n", record->cycle, hart,
                bulk_program_place(trace->program, record->pc).text);
    fprintf(trace->to, "%10" PRIu64 " h%u %08x %s\n", record->cycle, hart, record->pc,
            bulk_record_text(record).text);
}

static void print_chunk(struct bulk_observer *self, const struct bulk_chunk_report *chunk)
{
    fprintf(((struct trace *)self)->to,
            "%10" PRIu64 " h%u -- %s of %u instructions from %08x (%s)\n", chunk->end, chunk->hart,
            chunk->committed ? "commit" : "squash", chunk->instructions, chunk->pc,
            chunk->committed ? bulk_cut_name(chunk->cut_reason)
                             : bulk_squash_name(chunk->squash_reason));
}

void trace_start(struct trace *trace, struct bulk_monitor *monitor,
                 const struct bulk_program *program, FILE *to)
{
    *trace = (struct trace){{.before = print_record, .chunk = print_chunk}, program, to};
    bulk_monitor_observe(monitor, &trace->observer);
}
