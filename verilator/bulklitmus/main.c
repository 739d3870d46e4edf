// bulklitmus: runs litmus tests, and compares what it sees with what a memory model allows.
#include "enumerate.h"
#include "expect.h"
#include "generate.h"
#include "jobs.h"
#include "options.h"
#include "runner.h"

#include <bulk/system.h>

#include <inttypes.h>
#include <stdlib.h>

struct tally {
    size_t ran, skipped, failed, violated; // tests
    size_t allowed, seen;                  // states
    uint64_t cycles;
    int status; // the highest so far
};

struct suite {
    struct options options;
    struct bulk_machine machine;
    struct expectations log;
    struct bulk_error error;
    struct tally tally;
};

static void raise_status(struct suite *suite, int status)
{
    suite->tally.status = status > suite->tally.status ? status : suite->tally.status;
}

// The error starts with its line, if there is a path. One bad test does not stop the others.
static void report(struct suite *suite, const char *path, int status)
{
    fprintf(stderr, "bulklitmus: %s%s%s%s\n", path ? path : "", path ? ":" : "",
            suite->error.message, status ? "" : "; skipped");
    suite->tally.skipped += !status;
    suite->tally.failed += status != 0;
    raise_status(suite, status);
}

static void judge(struct suite *suite, const char *path, const struct histogram *histogram,
                  const struct allowed *allowed)
{
    size_t seen = 0;
    for (size_t i = 0; i < histogram->count; i++) {
        const char *state = histogram->outcomes[i].text;
        if (allowed_has(allowed, state))
            seen++;
        else
            fprintf(stderr, "bulklitmus: %s: %s does not allow %s\n", path,
                    suite->options.expect ? suite->options.expect : "SC", state);
    }
    suite->tally.allowed += allowed->count;
    suite->tally.seen += seen;
    suite->tally.violated += seen < histogram->count;
    raise_status(suite, seen < histogram->count ? BULK_EXIT_CHECK : 0);
}

// A test that cannot be enumerated still runs, at random.
static int simulate(struct suite *suite, const struct test *test, struct histogram *histogram)
{
    struct histogram targets = {0};
    if (!suite->options.undirected && !enumerate(test, &targets, &suite->error))
        histogram_free(&targets);
    struct request request = {&suite->options.choice, &suite->machine, test, suite->options.runs,
                              &targets};
    int status = runner_run(&request, histogram, &suite->tally.cycles, &suite->error);
    histogram_free(&targets);
    return status;
}

static void run_test(struct suite *suite, const char *path, const struct test *test,
                     const struct allowed *allowed)
{
    struct histogram histogram = {0};
    bool exhaustive = suite->options.enumerate;
    int status = 0;
    if (!exhaustive)
        status = simulate(suite, test, &histogram);
    else if (!enumerate(test, &histogram, &suite->error))
        status = BULK_EXIT_REFUSED;
    if (status) {
        report(suite, path, status);
    } else {
        (exhaustive ? histogram_print_states : histogram_print_runs)(&histogram, test, stdout);
        suite->tally.ran++;
        if (allowed)
            judge(suite, path, &histogram, allowed);
    }
    histogram_free(&histogram);
}

static bool allow_sc(const struct test *test, struct allowed *allowed, struct bulk_error *error)
{
    struct histogram states = {0};
    bool ok = enumerate(test, &states, error);
    for (size_t i = 0; ok && i < states.count; i++)
        ok = allowed_add(allowed, states.outcomes[i].text, error);
    histogram_free(&states);
    return ok;
}

static void check_test(struct suite *suite, const char *path, const struct test *test)
{
    const struct options *options = &suite->options;
    struct allowed sc = {0};
    const struct allowed *allowed =
        options->expect_sc ? &sc : expectations_find(&suite->log, test->name);
    if (!options->enumerate && (unsigned)test->thread_count > suite->machine.harts) {
        bulk_fail(&suite->error, "1: %d threads, but the machine has %u harts", test->thread_count,
                  suite->machine.harts);
        report(suite, path, 0);
    } else if (options->expect && !allowed) {
        bulk_fail(&suite->error, "1: %s does not list the test %s", options->expect, test->name);
        report(suite, path, BULK_EXIT_REFUSED);
    } else if (options->expect_sc && !allow_sc(test, &sc, &suite->error)) {
        report(suite, path, BULK_EXIT_REFUSED);
    } else {
        run_test(suite, path, test, allowed);
    }
    allowed_free(&sc);
}

static void check_file(void *context, size_t index, void *tally)
{
    struct suite *suite = context;
    const char *path = suite->options.files[index];
    suite->tally = (struct tally){0};
    char *text = read_text(path, MAX_FILE_BYTES, &suite->error);
    bool unsupported = false;
    struct test *test = text ? test_parse(text, &unsupported, &suite->error) : NULL;
    if (test)
        check_test(suite, path, test);
    else
        report(suite, text ? path : NULL, unsupported ? 0 : BULK_EXIT_REFUSED);
    test_free(test);
    free(text);
    *(struct tally *)tally = suite->tally;
}

static void gather(void *context, const void *result)
{
    struct suite *suite = context;
    const struct tally *part = result;
    suite->tally.ran += part->ran;
    suite->tally.skipped += part->skipped;
    suite->tally.failed += part->failed;
    suite->tally.violated += part->violated;
    suite->tally.allowed += part->allowed;
    suite->tally.seen += part->seen;
    suite->tally.cycles += part->cycles;
    raise_status(suite, part->status);
}

// Builds the simulator, if need be, before any test waits for it.
static bool try_engine(struct suite *suite)
{
    struct bulk_engine *engine =
        bulk_choice_engine(&suite->options.choice, &suite->machine, &suite->error);
    bool ok = engine != NULL;
    bulk_engine_free(engine);
    return ok;
}

static void summarise(const struct suite *suite)
{
    fprintf(stderr, "bulklitmus: %zu tests ran, %zu were skipped, %zu could not be run",
            suite->tally.ran, suite->tally.skipped, suite->tally.failed);
    if (!suite->options.enumerate)
        fprintf(stderr, "; %" PRIu64 " cycles on %s", suite->tally.cycles,
                bulk_ordering_name(suite->machine.ordering));
    fputc('\n', stderr);
    if (suite->options.expect || suite->options.expect_sc)
        fprintf(stderr,
                "bulklitmus: saw %zu of the %zu allowed states; %zu tests showed another state\n",
                suite->tally.seen, suite->tally.allowed, suite->tally.violated);
}

static bool run_suite(struct suite *suite)
{
    const struct options *options = &suite->options;
    struct bulk_error *error = &suite->error;
    struct jobs jobs = {options->file_count, options->jobs, sizeof(struct tally),
                        check_file,          gather,        suite};
    if (!bulk_choice_machine(&options->choice, &suite->machine, error) ||
        (options->expect && !expectations_read(&suite->log, options->expect, error)) ||
        (!options->enumerate && !try_engine(suite)) || !jobs_run(&jobs, error))
        return false;
    if (!options->quiet)
        summarise(suite);
    return true;
}

int main(int argc, char **argv)
{
    static struct suite suite;
    struct options *options = &suite.options;
    if (!options_parse(options, argc, argv, &suite.error) ||
        !(options->generate ? generate(options->generate, &suite.error) : run_suite(&suite)))
        report(&suite, NULL, BULK_EXIT_REFUSED);
    expectations_free(&suite.log);
    options_free(options);
    return suite.tally.status;
}
