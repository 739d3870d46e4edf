// Gathers the squashes by cause as the run goes, and at its end ranks them in three tables.
#include <bulk/report.h>
#include <bulk/system.h>

#include <ctype.h>
#include <inttypes.h>
#include <search.h>
#include <stdlib.h>

enum {
    MOST_ROWS = 20
};

struct cause {
    // Memory without a name is one variable, so the causes do not grow with the heap.
    struct {
        const struct bulk_symbol *used, *written;
        uint32_t pc, writer_pc;
        uint64_t reason;
    } key;
    uint64_t squashes, instructions;
};

struct squashes {
    struct bulk_report report;
    const struct bulk_monitor *monitor;
    void *tree; // of the same causes
    struct cause **causes;
    size_t count;
};

struct row {
    char *text;
    uint64_t squashes, instructions;
};

static int compare_keys(const void *a, const void *b)
{
    return memcmp(a, b, sizeof((struct cause *)0)->key);
}

static void note_chunk(struct bulk_observer *self, const struct bulk_chunk_report *chunk)
{
    struct squashes *squashes = (struct squashes *)self;
    const struct bulk_program *program = squashes->monitor->program;
    const struct bulk_conflict *conflict = &chunk->conflict;
    if (chunk->committed)
        return;
    struct cause *fresh = bulk_allocate(1, sizeof *fresh);
    fresh->key.used = bulk_program_symbol_at(program, conflict->address);
    fresh->key.written = bulk_program_symbol_at(program, conflict->written_address);
    fresh->key.pc = conflict->pc;
    fresh->key.writer_pc = conflict->writer_pc;
    fresh->key.reason = chunk->squash_reason;
    struct cause *cause = *(struct cause **)tsearch(fresh, &squashes->tree, compare_keys);
    cause->squashes += chunk->is_oldest;
    cause->instructions += chunk->instructions;
    if (cause != fresh) {
        free(fresh);
        return;
    }
    squashes->causes = (struct cause **)bulk_reallocate(
        (void *)squashes->causes, squashes->count + 1, sizeof(struct cause *));
    squashes->causes[squashes->count++] = cause;
}

// Each of these gives the row that a cause belongs in, or NULL.
typedef char *describer(const struct bulk_program *program, const struct cause *cause);

static char *by_reason(const struct bulk_program *program, const struct cause *cause)
{
    (void)program;
    return bulk_format("%s", bulk_squash_name(cause->key.reason));
}

static const char *name_of(const struct bulk_symbol *symbol)
{
    return symbol && symbol->size ? symbol->name : "(heap or stack)";
}

static char *by_variable(const struct bulk_program *program, const struct cause *cause)
{
    (void)program;
    const char *reason = bulk_squash_name(cause->key.reason);
    if (cause->key.reason == BULK_SQUASHED_BY_FALSE_SHARING)
        return bulk_format("%-14s %s, by a write to %s", reason, name_of(cause->key.used),
                           name_of(cause->key.written));
    return cause->key.pc ? bulk_format("%-14s %s", reason, name_of(cause->key.used)) : NULL;
}

static char *source_of(const struct bulk_program *program, uint32_t pc)
{
    int line;
    const char *file = bulk_program_line(program, pc, &line);
    return file ? bulk_format("%s:%d", basename(file), line)
                : bulk_format("%s", bulk_program_place(program, pc).text);
}

static char *by_line(const struct bulk_program *program, const struct cause *cause)
{
    if (!cause->key.pc)
        return NULL;
    char *user = source_of(program, cause->key.pc),
         *writer = source_of(program, cause->key.writer_pc);
    char *text = bulk_format("%-14s %s, by a write at %s", bulk_squash_name(cause->key.reason),
                             user, writer);
    free(user);
    free(writer);
    return text;
}

static int compare_texts(const void *a, const void *b)
{
    return strcmp(((const struct row *)a)->text, ((const struct row *)b)->text);
}

static int compare_costs(const void *first, const void *second)
{
    const struct row *a = first, *b = second;
    return a->instructions == b->instructions  ? compare_texts(a, b)
           : a->instructions < b->instructions ? 1
                                               : -1;
}

static size_t merge(struct row *rows, size_t count)
{
    size_t kept = 0;
    qsort(rows, count, sizeof *rows, compare_texts);
    for (size_t i = 0; i < count; i++) {
        if (kept == 0 || compare_texts(&rows[kept - 1], &rows[i]) != 0) {
            rows[kept++] = rows[i];
            continue;
        }
        rows[kept - 1].squashes += rows[i].squashes;
        rows[kept - 1].instructions += rows[i].instructions;
        free(rows[i].text);
    }
    return kept;
}

static void print_table(const struct squashes *squashes, const char *title, describer *describe,
                        FILE *to)
{
    struct row *rows = bulk_allocate(squashes->count, sizeof *rows);
    size_t count = 0;
    for (size_t i = 0; i < squashes->count; i++) {
        const struct cause *cause = squashes->causes[i];
        char *text = describe(squashes->monitor->program, cause);
        if (text)
            rows[count++] = (struct row){text, cause->squashes, cause->instructions};
    }
    count = merge(rows, count);
    qsort(rows, count, sizeof *rows, compare_costs);
    if (count)
        fprintf(to, "\n%12s %9s  %s\n", "instructions", "squashes", title);
    for (size_t i = 0; i < count; i++) {
        for (char *c = rows[i].text; *c; c++)
            *c = iscntrl((unsigned char)*c) ? '?' : *c;
        if (i < MOST_ROWS)
            fprintf(to, "%12" PRIu64 " %9" PRIu64 "  %s\n", rows[i].instructions, rows[i].squashes,
                    rows[i].text);
        free(rows[i].text);
    }
    if (count > MOST_ROWS)
        fprintf(to, "%24sand %zu more\n", "", count - MOST_ROWS);
    free(rows);
}

static void finish(struct bulk_report *report)
{
    struct squashes *squashes = (struct squashes *)report;
    FILE *to = report->to;
    const struct bulk_counters *counters = &squashes->monitor->counters;
    fprintf(to, "%" PRIu64 " instructions were squashed, and %" PRIu64 " committed.\n",
            counters->squashed_instructions, counters->instructions);
    print_table(squashes, "reason", by_reason, to);
    print_table(squashes, "reason         variable", by_variable, to);
    print_table(squashes, "reason         source line", by_line, to);
    tdestroy(squashes->tree, free);
    free((void *)squashes->causes);
}

struct bulk_report *bulk_squashes_start(struct bulk_monitor *monitor, FILE *to)
{
    struct squashes *squashes = bulk_allocate(1, sizeof *squashes);
    *squashes = (struct squashes){{{.chunk = note_chunk}, to, finish}, .monitor = monitor};
    bulk_monitor_observe(monitor, &squashes->report.observer);
    return &squashes->report;
}
