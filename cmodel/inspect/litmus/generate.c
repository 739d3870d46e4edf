// A shape lists each thread's accesses. The last access of a thread and the first of the next are
// to one variable, and the condition says that they happened in that order, all the way round.
#include <bulk/litmus.h>
#include <bulk/system.h>

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum {
    THREADS = 4,
    ROWS = 12,
    CELL = 32,
};

// The first thread has two accesses.
static const struct shape {
    const char *name, *threads[THREADS + 1];
    bool one_variable;
} shapes[] = {
    {"SB", {"WR", "WR"}, false},
    {"MP", {"WW", "RR"}, false},
    {"LB", {"RW", "RW"}, false},
    {"S", {"WW", "RW"}, false},
    {"R", {"WW", "WR"}, false},
    {"2+2W", {"WW", "WW"}, false},
    {"CoRR", {"RR", "W"}, true},
    {"CoRW", {"RW", "W"}, true},
    {"WRC", {"RW", "RR", "W"}, false},
    {"RWC", {"RR", "WR", "W"}, false},
    {"ISA2", {"WW", "RW", "RR"}, false},
    {"3.SB", {"WR", "WR", "WR"}, false},
    {"IRIW", {"RR", "W", "RR", "W"}, false},
};

enum style {
    PLAIN,
    FENCE,
    TSO,
    CONTROL,
    AMO,
    RESERVE,
    HALF,
    STYLES
};

static const char *const styles[] = {"",      "+fences", "+fence.tsos", "+ctrlfenceis",
                                     "+amos", "+lrscs",  "+halves"};

struct draft {
    enum style style;
    char cells[THREADS][ROWS][CELL];
    unsigned rows[THREADS];
    unsigned variable[THREADS][2];
    char condition[256];
};

static const char variables[] = "xyz";

__attribute__((format(printf, 3, 4))) static void add_row(struct draft *draft, unsigned thread,
                                                          const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(draft->cells[thread][draft->rows[thread]++], CELL, format, arguments);
    va_end(arguments);
}

static void add_term(struct draft *draft, const char *location, unsigned value)
{
    size_t length = strlen(draft->condition);
    snprintf(draft->condition + length, sizeof draft->condition - length, "%s%s=%u",
             length ? " /\\ " : "", location, value);
}

// Access N of a thread has its address in sN and its value in aN.
static void add_access(struct draft *draft, unsigned thread, unsigned n, bool writes,
                       unsigned value)
{
    char location[16];
    snprintf(location, sizeof location, "%u:a%u", thread, n);
    if (writes)
        add_row(draft, thread, "li a%u,%u", n, value);
    else
        add_term(draft, location, value);
    if (draft->style == AMO) {
        add_row(draft, thread, writes ? "amoswap.w x0,a%u,(s%u)" : "amoor.w a%u,x0,(s%u)", n, n);
    } else if (draft->style == RESERVE && writes) {
        add_row(draft, thread, "RETRY%u:", n);
        add_row(draft, thread, "lr.w t0,0(s%u)", n);
        add_row(draft, thread, "sc.w t0,a%u,0(s%u)", n, n);
        add_row(draft, thread, "bne t0,x0,RETRY%u", n);
    } else {
        add_row(draft, thread, "%c%c a%u,0(s%u)", writes ? 's' : 'l',
                draft->style == HALF && writes ? 'h' : 'w', n, n);
    }
}

static void add_link(struct draft *draft, unsigned thread)
{
    if (draft->style == FENCE || draft->style == TSO)
        add_row(draft, thread, "%s", draft->style == TSO ? "fence.tso" : "fence rw,rw");
    if (draft->style == CONTROL) {
        add_row(draft, thread, "bne a0,x0,NEXT");
        add_row(draft, thread, "NEXT:");
        add_row(draft, thread, "fence.i");
    }
}

static unsigned plan(struct draft *draft, const struct shape *shape)
{
    unsigned threads = 0, values[THREADS][2] = {0}, written[THREADS] = {0}, variable = 0;
    while (shape->threads[threads])
        threads++;
    // Round the cycle from the first thread's second access, where a variable's history begins.
    for (unsigned step = 1; step <= 2 * threads; step++) {
        unsigned thread = step == 2 * threads ? 0 : step / 2, n = step % 2;
        char kind = shape->threads[thread][n];
        if (!kind)
            continue;
        variable += n && thread && !shape->one_variable;
        written[variable] += kind == 'W';
        draft->variable[thread][n] = variable;
        values[thread][n] = written[variable];
    }
    for (unsigned thread = 0; thread < threads; thread++) {
        for (unsigned n = 0; n < 2 && shape->threads[thread][n]; n++) {
            if (n)
                add_link(draft, thread);
            add_access(draft, thread, n, shape->threads[thread][n] == 'W', values[thread][n]);
        }
    }
    for (unsigned i = 0; i <= variable; i++)
        if (written[i] > 1)
            add_term(draft, (char[]){variables[i], 0}, written[i]);
    return threads;
}

static void print_test(const struct shape *shape, enum style style, FILE *to)
{
    struct draft draft = {.style = style};
    unsigned threads = plan(&draft, shape), rows = 0;
    fprintf(to, "RISCV %s%s\n\"Written by bulklitmus --generate\"\n{\n", shape->name,
            styles[style]);
    for (unsigned i = 0; i < threads; i++) {
        for (unsigned n = 0; n < 2 && shape->threads[i][n]; n++)
            fprintf(to, " %u:s%u=%c;", i, n, variables[draft.variable[i][n]]);
        fputc('\n', to);
        rows = draft.rows[i] > rows ? draft.rows[i] : rows;
    }
    fputs("}\n", to);
    for (unsigned i = 0; i < threads; i++)
        fprintf(to, " P%-20u %s", i, i + 1 < threads ? "|" : ";\n");
    for (unsigned row = 0; row < rows; row++)
        for (unsigned i = 0; i < threads; i++)
            fprintf(to, " %-21s %s", draft.cells[i][row], i + 1 < threads ? "|" : ";\n");
    fprintf(to, "exists (%s)\n", draft.condition);
}

bool bulk_litmus_generate(const char *folder, struct bulk_error *error)
{
    bool ok = bulk_make_folder(folder, error);
    for (size_t i = 0; i < BULK_COUNT(shapes); i++) {
        for (enum style style = PLAIN; ok && style < STYLES; style++) {
            char *path = bulk_format("%s/%s%s.litmus", folder, shapes[i].name, styles[style]);
            struct bulk_output file = {0};
            if ((ok = bulk_output_open(&file, path, error))) {
                print_test(&shapes[i], style, file.stream);
                ok = bulk_output_commit(&file, error);
            }
            free(path);
        }
    }
    return ok;
}
