// One test from its file to its verdict, and the totals over many.
#include "enumerate.h"
#include "expect.h"
#include "runner.h"

#include <bulk/system.h>

#include <inttypes.h>
#include <stdlib.h>

struct check {
    const struct bulk_litmus_options *options;
    const char *path;
    struct bulk_litmus_tally tally;
    struct bulk_error error; // starts with the line of the file
};

static void fail(struct check *check, int status)
{
    const struct bulk_litmus_options *options = check->options;
    fprintf(options->messages, "%s: %s:%s\n", options->tool, check->path, check->error.message);
    check->tally.failed++;
    check->tally.status = status;
}

static void skip(struct check *check, enum bulk_litmus_skip reason)
{
    const struct bulk_litmus_options *options = check->options;
    fprintf(options->messages, "%s: %s:%s; skipped\n", options->tool, check->path,
            check->error.message);
    check->tally.skipped++;
    check->tally.skipped_for[reason]++;
}

static void judge(struct check *check, const struct histogram *histogram,
                  const struct allowed *allowed)
{
    const struct bulk_litmus_options *options = check->options;
    for (size_t i = 0; i < histogram->count; i++) {
        const char *state = histogram->outcomes[i].text;
        if (bulk_allowed_has(allowed, state))
            check->tally.seen++;
        else
            fprintf(options->messages, "%s: %s: %s does not allow %s\n", options->tool, check->path,
                    options->expected ? options->expected->path : "SC", state);
    }
    check->tally.allowed = allowed->count;
    check->tally.violated = check->tally.seen < histogram->count;
    check->tally.status = check->tally.violated ? BULK_EXIT_CHECK : 0;
}

// A test that cannot be enumerated still runs, at random.
static int simulate(struct check *check, const struct test *test, struct histogram *histogram)
{
    struct histogram targets = {0};
    if (!check->options->undirected && !bulk_litmus_enumerate(test, &targets, &check->error))
        bulk_histogram_free(&targets);
    struct request request = {check->options, test, &targets};
    int status = bulk_litmus_run(&request, histogram, &check->tally.cycles, &check->error);
    bulk_histogram_free(&targets);
    return status;
}

static void run_test(struct check *check, const struct test *test, const struct allowed *allowed)
{
    const struct bulk_litmus_options *options = check->options;
    struct histogram histogram = {0};
    int status = 0;
    if (!options->enumerates)
        status = simulate(check, test, &histogram);
    else if (!bulk_litmus_enumerate(test, &histogram, &check->error))
        status = BULK_EXIT_REFUSED;
    if (status) {
        fail(check, status);
    } else {
        if (options->enumerates)
            bulk_histogram_print_states(&histogram, test, options->log);
        else
            bulk_histogram_print_runs(&histogram, test, options->log);
        check->tally.ran++;
        check->tally.mapped += test->has_mapped_accesses && !options->enumerates;
        check->tally.split += test->has_split_accesses && !options->enumerates;
        if (allowed)
            judge(check, &histogram, allowed);
    }
    bulk_histogram_free(&histogram);
}

static bool allow_sc(const struct test *test, struct allowed *allowed, struct bulk_error *error)
{
    struct histogram states = {0};
    bool ok = bulk_litmus_enumerate(test, &states, error);
    for (size_t i = 0; ok && i < states.count; i++)
        ok = bulk_allowed_add(allowed, states.outcomes[i].text, error);
    bulk_histogram_free(&states);
    return ok;
}

static void check_test(struct check *check, const struct test *test)
{
    const struct bulk_litmus_options *options = check->options;
    struct allowed sc = {0};
    const struct allowed *allowed = options->expects_sc ? &sc
                                    : options->expected
                                        ? bulk_herd_log_find(options->expected, test->name)
                                        : NULL;
    if (!options->enumerates && (unsigned)test->thread_count > options->machine->harts) {
        bulk_fail(&check->error, "1: %d threads, but the machine has %u harts", test->thread_count,
                  options->machine->harts);
        skip(check, BULK_LITMUS_NEEDS_HARTS);
    } else if (options->expected && !allowed) {
        bulk_fail(&check->error, "1: %s does not list the test %s", options->expected->path,
                  test->name);
        fail(check, BULK_EXIT_REFUSED);
    } else if (options->expects_sc && !allow_sc(test, &sc, &check->error)) {
        fail(check, BULK_EXIT_REFUSED);
    } else {
        run_test(check, test, allowed);
    }
    bulk_allowed_free(&sc);
}

struct bulk_litmus_tally bulk_litmus_check(const struct bulk_litmus_options *options,
                                           const char *path)
{
    struct check check = {.options = options, .path = path};
    char *text = bulk_read_text(path, MAX_FILE_BYTES, &check.error);
    if (!text) {
        fprintf(options->messages, "%s: %s\n", options->tool, check.error.message);
        return (struct bulk_litmus_tally){.failed = 1, .status = BULK_EXIT_REFUSED};
    }
    enum bulk_litmus_skip reason;
    struct test *test = bulk_litmus_parse(text, &reason, &check.error);
    if (test)
        check_test(&check, test);
    else if (reason != BULK_LITMUS_NOT_SKIPPED)
        skip(&check, reason);
    else
        fail(&check, BULK_EXIT_REFUSED);
    bulk_litmus_free(test);
    free(text);
    return check.tally;
}

void bulk_litmus_tally_add(struct bulk_litmus_tally *total, const struct bulk_litmus_tally *part)
{
    total->ran += part->ran;
    total->skipped += part->skipped;
    total->failed += part->failed;
    total->violated += part->violated;
    total->allowed += part->allowed;
    total->seen += part->seen;
    for (size_t i = 0; i < BULK_LITMUS_SKIPS; i++)
        total->skipped_for[i] += part->skipped_for[i];
    total->mapped += part->mapped;
    total->split += part->split;
    total->cycles += part->cycles;
    total->status = part->status > total->status ? part->status : total->status;
}

void bulk_litmus_summarise(const struct bulk_litmus_options *options,
                           const struct bulk_litmus_tally *total)
{
    static const char *const reasons[BULK_LITMUS_SKIPS] = {
        [BULK_LITMUS_OTHER_ARCHITECTURE] = "for another architecture",
        [BULK_LITMUS_NEEDS_RV64] = "with 64-bit instructions or values, which RV32 lacks",
        [BULK_LITMUS_NEEDS_HARTS] = "with more threads than harts; give more with --harts",
        [BULK_LITMUS_PAST_LIMITS] = "past the limits that the manual lists",
    };
    FILE *to = options->messages;
    fprintf(to, "%s: %zu tests ran, %zu were skipped, %zu could not be run", options->tool,
            total->ran, total->skipped, total->failed);
    if (!options->enumerates)
        fprintf(to, "; %" PRIu64 " cycles on %s", total->cycles,
                bulk_ordering_name(options->machine->ordering));
    fputc('\n', to);
    if (options->expected || options->expects_sc)
        fprintf(to, "%s: saw %zu of the %zu allowed states; %zu tests showed another state\n",
                options->tool, total->seen, total->allowed, total->violated);
    if (total->mapped)
        fprintf(to, "%s: in %zu tests " MAPPED_ACCESSES ", as the ISA manual maps them\n",
                options->tool, total->mapped);
    if (total->split)
        fprintf(to, "%s: in %zu tests " SPLIT_ACCESSES "\n", options->tool, total->split);
    for (size_t i = BULK_LITMUS_NOT_SKIPPED + 1; i < BULK_LITMUS_SKIPS; i++)
        if (total->skipped_for[i])
            fprintf(to, "%s: skipped %zu %s\n", options->tool, total->skipped_for[i], reasons[i]);
}
