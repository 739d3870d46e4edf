#include "options.h"

#include <bulk/system.h>

#include <inttypes.h>
#include <stdlib.h>

enum {
    MAX_CYCLES = BULK_CHOICE_END,
    STATS,
    TRACE,
    WAVE,
    WAVE_CYCLES,
    FILES,
    QUIET,
    HELP,
    VERSION,
};

static const struct option known[] = {
    BULK_CHOICE_OPTIONS,
    {"max-cycles", required_argument, NULL, MAX_CYCLES},
    {"stats", required_argument, NULL, STATS},
    {"trace", required_argument, NULL, TRACE},
    {"wave", required_argument, NULL, WAVE},
    {"wave-cycles", required_argument, NULL, WAVE_CYCLES},
    {"files", required_argument, NULL, FILES},
    {"quiet", no_argument, NULL, QUIET},
    {"help", no_argument, NULL, HELP},
    {"version", no_argument, NULL, VERSION},
    {0},
};

static void print_help(void)
{
    puts("Usage: bulksim [options] prog.elf [arguments]\n"
         "Runs a RISC-V program on an OpenBulk machine.\n\n"
         "  --max-cycles N       stops with status 124 after N cycles\n"
         "  --files FOLDER       lets the program use the files in this folder\n"
         "  --stats FILE         writes the run's counters, as JSON\n"
         "  --trace FILE         writes every committed instruction, in the global order\n"
         "  --wave FILE.fst      writes a waveform of the RTL\n"
         "  --wave-cycles A:B    limits it to these cycles\n"
         "  -q, --quiet          prints no progress and no summary\n"
         "  --help, --version\n");
    bulk_choice_help(stdout);
    puts("\nThe exit status is the program's, or 124 for the cycle limit or a deadlock, 125 for\n"
         "refused input, and 126 for a failed check.");
}

static bool parse_range(struct options *options, const char *text, struct bulk_error *error)
{
    char *from = bulk_format("%s", text), *to = strchr(from, ':');
    if (to)
        *to++ = 0;
    bool ok = to && bulk_parse_number(from, &options->wave_from) &&
              bulk_parse_number(to, &options->wave_to) && options->wave_from < options->wave_to;
    free(from);
    return ok ||
           bulk_fail(error, "bad value '%.100s' for --wave-cycles, which takes FIRST:END", text);
}

static bool take(struct options *options, int option, char **argv, struct bulk_error *error)
{
    switch (option) {
    case MAX_CYCLES:
        return bulk_choice_number("--max-cycles", optarg, &options->max_cycles, error);
    case STATS:
        options->stats = optarg;
        return true;
    case TRACE:
        options->trace = optarg;
        return true;
    case WAVE:
        options->wave = optarg;
        options->choice.rtl.waveforms = true;
        return true;
    case WAVE_CYCLES:
        return parse_range(options, optarg, error);
    case FILES:
        options->files = optarg;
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
        puts("bulksim " BULK_VERSION);
        exit(0);
    default:
        return bulk_choice_take(&options->choice, option, argv, error);
    }
}

bool options_parse(struct options *options, int argc, char **argv, struct bulk_error *error)
{
    *options = (struct options){
        .choice.rtl.tool = "bulksim", .max_cycles = UINT64_MAX, .wave_to = UINT64_MAX};
    for (int option; (option = getopt_long(argc, argv, "+:hq", known, NULL)) != -1;)
        if (!take(options, option, argv, error))
            return false;
    options->argc = argc - optind;
    options->argv = argv + optind;
    if (options->wave && options->choice.engine == BULK_ENGINE_MODEL)
        return bulk_fail(error, "--wave shows the RTL, which --engine model does not run");
    if (!options->wave && options->wave_to != UINT64_MAX)
        return bulk_fail(error, "--wave-cycles needs --wave");
    return options->argc || bulk_fail(error, "no program to run; see --help");
}

// Later options win, so the waveform's go last, but before a "--".
void options_print_wave_command(int argc, char **argv, const struct options *options,
                                uint64_t cycle)
{
    enum {
        CYCLES_BEFORE = 2000
    };
    int last = argc - options->argc - 1;
    last -= !strcmp(argv[last], "--");
    fputs("bulksim: to repeat the run with a waveform of that cycle:\n ", stderr);
    for (int i = 0; i < argc; i++) {
        fputc(' ', stderr);
        bulk_print_shell_word(stderr, argv[i]);
        if (i == last)
            fprintf(stderr, " --wave failure.fst --wave-cycles %" PRIu64 ":%" PRIu64,
                    cycle > CYCLES_BEFORE ? cycle - CYCLES_BEFORE : 0, cycle + 1);
    }
    fputc('\n', stderr);
}
