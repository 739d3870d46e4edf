#include "options.h"

#include <bulk/system.h>

#include <stdlib.h>
#include <unistd.h>

enum {
    RUNS = BULK_CHOICE_END,
    JOBS,
    EXPECT,
    EXPECT_SC,
    ENUMERATE,
    UNDIRECTED,
    GENERATE,
    QUIET,
    HELP,
    VERSION,

    DEFAULT_RUNS = 200,
};

static const struct option known[] = {
    BULK_CHOICE_OPTIONS,
    {"runs", required_argument, NULL, RUNS},
    {"jobs", required_argument, NULL, JOBS},
    {"expect", required_argument, NULL, EXPECT},
    {"expect-sc", no_argument, NULL, EXPECT_SC},
    {"enumerate", no_argument, NULL, ENUMERATE},
    {"undirected", no_argument, NULL, UNDIRECTED},
    {"generate", required_argument, NULL, GENERATE},
    {"quiet", no_argument, NULL, QUIET},
    {"help", no_argument, NULL, HELP},
    {"version", no_argument, NULL, VERSION},
    {0},
};

static void print_help(void)
{
    puts("Usage: bulklitmus [options] FILES_OR_FOLDERS\n"
         "Runs RISC-V herdtools .litmus files on an OpenBulk machine, and prints a litmus7 log.\n"
         "A file whose name begins with @ is an index, which lists tests and other indexes.\n\n"
         "  --runs N             of each test; 200 by default\n"
         "  -j, --jobs N         tests at once; one for each processor by default\n"
         "  --expect HERD.log    fails on a state that this log of herd7 does not allow\n"
         "  --expect-sc          fails on a state that sequential consistency does not allow\n"
         "  --undirected         aims no run at an SC state that has not been seen\n"
         "  --enumerate          runs nothing, and prints a herd7 log of the SC states\n"
         "  --generate FOLDER    writes OpenBulk's own tests there\n"
         "  -q, --quiet          prints no summary\n"
         "  --help, --version\n");
    bulk_choice_help(stdout);
    puts("\nchunk-size and jitter vary between runs unless you set them.\n"
         "The exit status is 126 for a state that is not allowed or a failed check, 125 for\n"
         "refused input, and 124 for a test that does not end. For example:\n"
         "  bulklitmus --engine model --ordering rc --runs 1000 SB.litmus");
}

static bool take(struct options *options, int option, char **argv, struct bulk_error *error)
{
    switch (option) {
    case RUNS:
        return bulk_choice_number("--runs", optarg, &options->runs, error) &&
               (options->runs || bulk_fail(error, "--runs takes at least 1"));
    case 'j':
    case JOBS:
        return bulk_choice_number("--jobs", optarg, &options->jobs, error) &&
               (options->jobs || bulk_fail(error, "--jobs takes at least 1"));
    case EXPECT:
        options->expect = optarg;
        return true;
    case EXPECT_SC:
        options->expect_sc = true;
        return true;
    case ENUMERATE:
        options->enumerate = true;
        return true;
    case UNDIRECTED:
        options->undirected = true;
        return true;
    case GENERATE:
        options->generate = optarg;
        return true;
    case 'q':
    case QUIET:
        options->quiet = true;
        return true;
    case 'h':
    case HELP:
        print_help();
        exit(0);
    case VERSION:
        puts("bulklitmus " BULK_VERSION);
        exit(0);
    default:
        return bulk_choice_take(&options->choice, option, argv, error);
    }
}

bool options_parse(struct options *options, int argc, char **argv, struct bulk_error *error)
{
    *options = (struct options){.choice.rtl.tool = "bulklitmus",
                                .runs = DEFAULT_RUNS,
                                .jobs = sysconf(_SC_NPROCESSORS_ONLN)};
    for (int option; (option = getopt_long(argc, argv, ":hj:q", known, NULL)) != -1;)
        if (!take(options, option, argv, error))
            return false;
    if (options->expect && options->expect_sc)
        return bulk_fail(error, "give --expect or --expect-sc, not both");
    if (options->generate)
        return optind == argc || bulk_fail(error, "--generate runs no test");
    for (int i = optind; i < argc; i++)
        if (!bulk_litmus_list_add(&options->tests, argv[i], error))
            return false;
    return options->tests.count || bulk_fail(error, "no test to run; see --help");
}
