#include "compare/tables.h"

#include "support/files.h"
#include "support/map.h"

#include <ctype.h>
#include <stdio.h>

// How many of the compiler's notes a row shows.
#define MOST_NOTES 3

enum column {
    RELAXED,
    CONSISTENT,
    SQUASHED, // the part of CONSISTENT that went into squashed chunks
    COLUMNS
};

struct row {
    const char *name;
    long long cycles[COLUMNS];
    string_list notes;
};

struct table {
    VECTOR(struct row *) rows;
    struct map by_name;
};

static const char *text_at(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static long long number_at(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

static struct row *row_named(struct table *table, const char *name)
{
    name = intern(name);
    struct row *row = map_get(&table->by_name, name);
    if (!row) {
        map_put(&table->by_name, name, row = NEW(struct row));
        row->name = name;
        PUSH(table->rows, row);
    }
    return row;
}

// The compiler and the ELF may spell one file's folders differently.
static const char *file_of(const json_t *entry)
{
    return intern(path_base(text_at(entry, "file")));
}

// The report's functions of each file, as a JSON array.
static struct map functions_by_file(const json_t *report)
{
    struct map files = {0};
    size_t index;
    json_t *function;
    json_array_foreach (json_object_get(report, "function_list"), index, function) {
        if (!map_get(&files, file_of(function)))
            map_put(&files, file_of(function), json_array());
        json_array_append(map_get(&files, file_of(function)), function);
    }
    return files;
}

// The two builds may inline differently, so a line counts for the function whose text it is in.
static const char *function_of(const struct map *files, const json_t *entry)
{
    const json_t *best = NULL;
    size_t index;
    json_t *function;
    json_array_foreach ((json_t *)map_get(files, file_of(entry)), index, function) {
        long long start = number_at(function, "line");
        if (start <= number_at(entry, "line") && start > number_at(best, "line"))
            best = function;
    }
    if (best)
        return text_at(best, "function");
    const char *name = text_at(entry, json_object_get(entry, "symbol") ? "symbol" : "function");
    return *name ? name : "(unknown)";
}

static const char *line_of(const struct map *files, const json_t *entry)
{
    const char *function = function_of(files, entry);
    long long line = number_at(entry, "line");
    return line ? format("%s:%lld, in %s", file_of(entry), line, function)
                : format("no line, in %s", function);
}

struct tables {
    struct map files;
    struct table functions, lines;
};

static void add_cycles(struct tables *tables, const struct side *side, enum column column)
{
    size_t index;
    json_t *entry;
    json_array_foreach (json_object_get(side->hotspots, "lines"), index, entry) {
        struct row *rows[] = {row_named(&tables->functions, function_of(&tables->files, entry)),
                              row_named(&tables->lines, line_of(&tables->files, entry))};
        for (size_t i = 0; i < COUNT(rows); i++) {
            rows[i]->cycles[column] += number_at(entry, "cycles");
            if (column == CONSISTENT)
                rows[i]->cycles[SQUASHED] += number_at(entry, "squashed_cycles");
        }
    }
}

static void add_note(struct row *row, const char *note)
{
    note = intern(note);
    FOR_EACH (other, row->notes)
        if (other == note)
            return;
    PUSH(row->notes, note);
}

// A loop's cycles are spread over its lines, so what befell a loop goes with its function.
static void add_notes(struct tables *tables, const json_t *report, const char *list,
                      const char *heading, bool goes_with_function)
{
    size_t index;
    json_t *entry;
    json_array_foreach (json_object_get(report, list), index, entry) {
        const char *note = format("%s%s", heading, text_at(entry, "reason"));
        if (goes_with_function)
            add_note(row_named(&tables->functions, function_of(&tables->files, entry)),
                     format("line %lld: %s", number_at(entry, "line"), note));
        else
            add_note(row_named(&tables->lines, line_of(&tables->files, entry)), note);
    }
}

static long long loss_of(const struct row *row)
{
    return row->cycles[CONSISTENT] - row->cycles[RELAXED];
}

static int compare_differences(const void *first, const void *second)
{
    const struct row *a = *(struct row *const *)first, *b = *(struct row *const *)second;
    long long of_a = llabs(loss_of(a)), of_b = llabs(loss_of(b));
    return of_a == of_b ? strcmp(a->name, b->name) : of_a < of_b ? 1 : -1;
}

// Names come from the user's files, and must not steer the terminal.
static void print_line(const char *text)
{
    for (; *text; text++)
        putchar(iscntrl((unsigned char)*text) ? '?' : *text);
    putchar('\n');
}

static void print_table(struct table *table, const char *title, unsigned rows)
{
    qsort((void *)table->rows.items, table->rows.count, sizeof(struct row *), compare_differences);
    printf("\n%11s %11s %11s %9s  %s\n", "relaxed", "SC", "difference", "squashed", title);
    FOR_EACH (row, table->rows) {
        if (row_at == rows || !loss_of(row))
            break;
        printf("%11lld %11lld %+11lld %9lld  ", row->cycles[RELAXED], row->cycles[CONSISTENT],
               loss_of(row), row->cycles[SQUASHED]);
        print_line(row->name);
        FOR_EACH (note, row->notes) {
            bool is_cut = note_at == MOST_NOTES && row->notes.count > MOST_NOTES + 1;
            printf("%49s", "");
            print_line(is_cut ? format("and %u more", row->notes.count - MOST_NOTES) : note);
            if (is_cut)
                break;
        }
    }
}

static long long total_of(const struct side *side, const char *key)
{
    long long total = 0;
    size_t index;
    json_t *entry;
    json_array_foreach (json_object_get(side->hotspots, "lines"), index, entry) {
        total += number_at(entry, key);
    }
    return total;
}

static double share(long long part, long long whole)
{
    return whole ? (double)part / (double)whole : 0;
}

static void print_summary(const struct side *side, const char *name)
{
    printf("%-8s --sc=%-7s on %-4s %11lld cycles %11lld instructions", name, side->mode,
           side->ordering, number_at(side->hotspots, "cycles"), total_of(side, "instructions"));
    long long in_regions = total_of(side, "instructions_in_regions");
    if (in_regions)
        printf(", %.0f%% in regions", 100 * share(in_regions, total_of(side, "instructions")));
    putchar('\n');
}

void tables_print(const struct side *relaxed, const struct side *consistent, unsigned rows)
{
    print_summary(relaxed, "relaxed:");
    print_summary(consistent, "SC:");
    bool is_roi = json_is_true(json_object_get(consistent->hotspots, "is_roi"));
    printf("SC takes %.3f of the relaxed cycles, %s.\n"
           "The tables add up the cycles in which each hart was awake.\n",
           share(number_at(consistent->hotspots, "cycles"), number_at(relaxed->hotspots, "cycles")),
           is_roi ? "in the region of interest" : "over the whole run");

    struct tables tables = {.files = functions_by_file(consistent->report)};
    add_cycles(&tables, relaxed, RELAXED);
    add_cycles(&tables, consistent, CONSISTENT);
    add_notes(&tables, consistent->report, "missed_regions", "", true);
    add_notes(&tables, consistent->report, "region_list", "region for ", true);
    add_notes(&tables, consistent->report, "fence_list", "a fence ", false);
    add_notes(&tables, consistent->report, "race_list", "pinned: ", false);
    print_table(&tables.functions, "function", rows);
    print_table(&tables.lines, "source line", rows);
}
