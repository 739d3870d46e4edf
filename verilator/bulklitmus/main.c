// bulklitmus: runs litmus tests, and compares what it sees with what a memory model allows.
// cmodel/inspect/litmus does the work; here each test gets a process and the chosen engine.
#include "jobs.h"
#include "options.h"

#include <bulk/litmus.h>

struct suite {
    struct options options;
    struct bulk_machine machine;
    struct bulk_herd_log *expected;
    struct bulk_litmus_options litmus;
    struct bulk_litmus_tally total;
    struct bulk_error error;
};

static struct bulk_engine *new_engine(void *choice, const struct bulk_machine *machine,
                                      struct bulk_error *error)
{
    return bulk_choice_engine(choice, machine, error);
}

static void check_file(void *context, size_t index, void *tally)
{
    const struct suite *suite = context;
    *(struct bulk_litmus_tally *)tally =
        bulk_litmus_check(&suite->litmus, suite->options.tests.paths[index]);
}

static void gather(void *suite, const void *tally)
{
    bulk_litmus_tally_add(&((struct suite *)suite)->total, tally);
}

// Builds the simulator, if need be, before any test waits for it.
static bool try_engine(struct suite *suite)
{
    struct bulk_engine *engine = new_engine(&suite->options.choice, &suite->machine, &suite->error);
    bool ok = engine != NULL;
    bulk_engine_free(engine);
    return ok;
}

static bool run_suite(struct suite *suite)
{
    struct options *options = &suite->options;
    struct bulk_error *error = &suite->error;
    if (!bulk_choice_machine(&options->choice, &suite->machine, error) ||
        (options->expect && !(suite->expected = bulk_herd_log_read(options->expect, error))) ||
        (!options->enumerate && !try_engine(suite)))
        return false;
    suite->litmus = (struct bulk_litmus_options){
        .machine = &suite->machine,
        .new_engine = new_engine,
        .context = &options->choice,
        .runs = options->runs,
        .seed = options->choice.seed,
        .keeps_chunk_size = bulk_choice_sets(&options->choice, "chunk-size"),
        .keeps_jitter = bulk_choice_sets(&options->choice, "jitter"),
        .skips_waits = options->choice.engine != BULK_ENGINE_MODEL,
        .undirected = options->undirected,
        .enumerates = options->enumerate,
        .expected = suite->expected,
        .expects_sc = options->expect_sc,
        .log = stdout,
        .messages = stderr,
        .tool = "bulklitmus",
    };
    struct jobs jobs = {options->tests.count, options->jobs, sizeof suite->total,
                        check_file,           gather,        suite};
    if (!jobs_run(&jobs, error))
        return false;
    if (!options->quiet)
        bulk_litmus_summarise(&suite->litmus, &suite->total);
    return true;
}

int main(int argc, char **argv)
{
    static struct suite suite;
    struct options *options = &suite.options;
    if (!options_parse(options, argc, argv, &suite.error) ||
        !(options->generate ? bulk_litmus_generate(options->generate, &suite.error)
                            : run_suite(&suite))) {
        fprintf(stderr, "bulklitmus: %s\n", suite.error.message);
        gather(&suite, &(struct bulk_litmus_tally){.status = BULK_EXIT_REFUSED});
    }
    bulk_herd_log_free(suite.expected);
    bulk_litmus_list_free(&options->tests);
    return suite.total.status;
}
