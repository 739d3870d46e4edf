// bulkcompare: builds and runs a program twice, with SC and relaxed, and tells where the difference
// in cycles comes from.
#include "compare/tables.h"
#include "support/files.h"

#include <stdio.h>
#include <sys/stat.h>

#define DEFAULT_ROWS 10
#define MOST_ROWS    100000

#define SIMULATOR_OPTIONS "--machine --harts --set --engine --seed --max-cycles --files"
#define OWN_OPTIONS       "--ordering --input --rows"

static _Noreturn void print_help(void)
{
    puts(
        "Usage: bulkcompare [options] [bulkcc options] FILES [-- ARGUMENTS]\n"
        "Builds a program with SC and with --sc=off, runs both on the model engine, and shows the\n"
        "functions and source lines whose cycles differ most, with the compiler's reasons.\n"
        "\n"
        "  --input FILE         the program's standard input; empty by default\n"
        "  --rows N             the length of each table; 10 by default\n"
        "  --ordering NAME      for the SC run; rc for --sc=fences, and otherwise bulk\n"
        "  --machine, --harts, --set, --engine, --seed, --max-cycles, --files\n"
        "                       as for bulksim, for both runs\n"
        "  --help, --version\n"
        "\n"
        "FILES are sources, or objects that bulkcc has made. For example:\n"
        "  bulkcompare --harts 8 -O2 histogram.c");
    exit(0);
}

static unsigned parse_rows(const char *text)
{
    char *end;
    long rows = strtol(text, &end, 10);
    if (end == text || *end || rows < 1 || rows > MOST_ROWS)
        fatal("--rows takes a number from 1 to %d, not '%s'", MOST_ROWS, text);
    return rows;
}

// Both runs read it, so it cannot be a pipe.
static const char *checked_input(const char *path)
{
    struct stat status;
    if (stat(path, &status) || !S_ISREG(status.st_mode))
        fatal("--input takes an ordinary file, and %s is none", path);
    return path;
}

static void take_option(struct request *request, const char *name, const char *value)
{
    if (equal(name, "--ordering"))
        request->ordering = value;
    else if (equal(name, "--input"))
        request->input = checked_input(value);
    else if (equal(name, "--rows"))
        request->rows = parse_rows(value);
    else
        PUSH(request->machine, format("%s=%s", name, value));
}

static struct request parse(char **words)
{
    struct request request = {.input = "/dev/null", .rows = DEFAULT_ROWS};
    for (; *words && !equal(*words, "--"); words++) {
        const char *value = strchr(*words, '=');
        const char *name = format("%.*s", (int)strcspn(*words, "="), *words);
        if (is_one_of(*words, "--help -h"))
            print_help();
        if (equal(*words, "--version")) {
            puts("bulkcompare " BULK_VERSION);
            exit(0);
        }
        if (is_one_of(name, "-c -S -E -o --report"))
            fatal("%s has no use here: bulkcompare links the program itself, and keeps no file",
                  name);
        if (!is_one_of(name, SIMULATOR_OPTIONS " " OWN_OPTIONS))
            PUSH(request.build, *words);
        else if (value || words[1])
            take_option(&request, name, value ? value + 1 : *++words);
        else
            fatal("%s needs a value", name);
    }
    for (words += *words != NULL; *words; words++)
        PUSH(request.arguments, *words);
    if (!request.build.count)
        fatal("no program was given; see bulkcompare --help");
    return request;
}

static bool printed_the_same(const struct side *a, const struct side *b)
{
    struct bytes first = file_read(a->output), second = file_read(b->output);
    return first.size == second.size && !memcmp(first.data, second.data, first.size);
}

int main(int argc, char **argv)
{
    tool_name = "bulkcompare";
    struct request request = parse(argv + (argc > 0));
    struct side consistent = side_measure(&request, false), relaxed = side_measure(&request, true);
    tables_print(&relaxed, &consistent, request.rows);
    if (fflush(stdout) || ferror(stdout))
        fatal("cannot write the tables");
    if (!printed_the_same(&relaxed, &consistent))
        warn("the two runs printed different things");
    if (relaxed.status || consistent.status)
        fatal("the relaxed run ended with status %d, and the SC run with %d", relaxed.status,
              consistent.status);
    return 0;
}
