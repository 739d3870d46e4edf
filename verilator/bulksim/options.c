#include "options.h"

#include <bulk/explore.h>
#include <bulk/system.h>

#include <inttypes.h>
#include <stdlib.h>

enum {
    MAX_CYCLES = BULK_CHOICE_END,
    REPLAY,
    GDB,
    WAVE_CYCLES,
    FILES,
    INITRD,
    EXPLORE,
    JOBS,
    MAX_STALL,
    LENIENT,
    QUIET,
    HELP,
    VERSION,
    OUTPUT, // plus its kind
};

static const struct option known[] = {
    BULK_CHOICE_OPTIONS,
    {"max-cycles", required_argument, NULL, MAX_CYCLES},
    {"stats", required_argument, NULL, OUTPUT + OUTPUT_STATS},
    {"trace", required_argument, NULL, OUTPUT + OUTPUT_TRACE},
    {"wave", required_argument, NULL, OUTPUT + OUTPUT_WAVE},
    {"timeline", required_argument, NULL, OUTPUT + OUTPUT_TIMELINE},
    {"squashes", required_argument, NULL, OUTPUT + OUTPUT_SQUASHES},
    {"hotspots", required_argument, NULL, OUTPUT + OUTPUT_HOTSPOTS},
    {"record", required_argument, NULL, OUTPUT + OUTPUT_RECORD},
    {"replay", required_argument, NULL, REPLAY},
    {"gdb", required_argument, NULL, GDB},
    {"wave-cycles", required_argument, NULL, WAVE_CYCLES},
    {"files", required_argument, NULL, FILES},
    {"initrd", required_argument, NULL, INITRD},
    {"explore", required_argument, NULL, EXPLORE},
    {"jobs", required_argument, NULL, JOBS},
    {"max-stall", required_argument, NULL, MAX_STALL},
    {"lenient", no_argument, NULL, LENIENT},
    {"quiet", no_argument, NULL, QUIET},
    {"help", no_argument, NULL, HELP},
    {"version", no_argument, NULL, VERSION},
    {0},
};

static void print_help(void)
{
    puts("Usage: bulksim [options] prog.elf [arguments]\n"
         "       bulksim [options] Image [command line]\n"
         "Runs a RISC-V program, or boots Linux, on an OpenBulk machine.\n\n"
         "  --max-cycles N       stops with status 124 after N cycles\n"
         "  --files FOLDER       lets the program use the files in this folder\n"
         "  --initrd FILE        gives the kernel this initial RAM disk\n"
         "  --stats FILE         writes the run's counters, as JSON\n"
         "  --trace FILE         writes every committed instruction, in the global order\n"
         "  --timeline FILE      writes each hart's chunks and waits, for Perfetto\n"
         "  --squashes FILE      ranks the variables and source lines that caused squashes\n"
         "  --hotspots FILE      writes the cycles of each source line, as JSON\n"
         "  --record LOG         writes what it takes to repeat the run\n"
         "  --replay LOG         repeats that run, with its machine, arguments and input\n"
         "  --explore N          tries up to N schedules, and explains the first that fails\n"
         "    --jobs N           on this many processors, not all\n"
         "    --max-stall MS     lets timers of up to MS milliseconds overtake the other threads\n"
         "    --lenient          allows a use after free and a division by zero\n"
         "  --gdb PORT           waits for gdb on 127.0.0.1; port 0 is any free one\n"
         "  --wave FILE.fst      writes a waveform of the RTL\n"
         "  --wave-cycles A:B    limits it to these cycles\n"
         "  -q, --quiet          prints no progress and no summary\n"
         "  --help, --version\n");
    bulk_choice_help(stdout);
    puts("\nThe exit status is the program's, or 124 for the cycle limit or a deadlock, 125 for\n"
         "refused input, and 126 for a failed check. For example:\n"
         "  bulksim --engine model --harts 8 --set chunk-size=500 --stats run.json prog.elf");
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

static bool parse_port(struct options *options, const char *text, struct bulk_error *error)
{
    uint64_t port;
    if (!bulk_parse_number(text, &port) || port > UINT16_MAX)
        return bulk_fail(error, "bad value '%.100s' for --gdb, which takes a port", text);
    options->gdb = true;
    options->gdb_port = port;
    return true;
}

static bool check_replay(const struct options *options, struct bulk_error *error)
{
    const char *const *outputs = options->outputs;
    if (options->argc > 1 || options->files || options->choice.description ||
        options->choice.setting_count)
        return bulk_fail(error,
                         "--replay takes the machine, the arguments and the input from its log");
    if (outputs[OUTPUT_WAVE] || outputs[OUTPUT_TIMELINE] || outputs[OUTPUT_SQUASHES] ||
        outputs[OUTPUT_HOTSPOTS] || outputs[OUTPUT_RECORD])
        return bulk_fail(error, "--replay repeats only the committed instructions, so it cannot go "
                                "with --wave, --timeline, --squashes, --hotspots or --record");
    return true;
}

static bool parse_bounded(const char *option, const char *text, uint64_t least, uint64_t most,
                          uint64_t *value, struct bulk_error *error)
{
    return (bulk_parse_number(text, value) && *value >= least && *value <= most) ||
           bulk_fail(error, "bad value '%.100s' for %s, which takes %" PRIu64 " to %" PRIu64, text,
                     option, least, most);
}

static bool check_explore(const struct options *options, struct bulk_error *error)
{
    if (!options->schedules)
        return (!options->jobs && !options->lenient &&
                options->max_stall == BULK_EXPLORE_AUTOMATIC) ||
               bulk_fail(error, "--jobs, --max-stall and --lenient need --explore");
    bool has_other_output = options->gdb || options->replay;
    for (enum output i = 0; i < OUTPUTS; i++)
        has_other_output |= i != OUTPUT_RECORD && options->outputs[i];
    return !has_other_output ||
           bulk_fail(error, "--explore makes many runs, and can only --record the one that fails; "
                            "then give --gdb, --trace or --stats to its --replay");
}

static bool take(struct options *options, int option, char **argv, struct bulk_error *error)
{
    if (option >= OUTPUT) {
        options->outputs[option - OUTPUT] = optarg;
        return true;
    }
    switch (option) {
    case MAX_CYCLES:
        return bulk_choice_number("--max-cycles", optarg, &options->max_cycles, error);
    case REPLAY:
        options->replay = optarg;
        return true;
    case GDB:
        return parse_port(options, optarg, error);
    case WAVE_CYCLES:
        return parse_range(options, optarg, error);
    case EXPLORE:
        return parse_bounded("--explore", optarg, 1, UINT32_MAX, &options->schedules, error);
    case JOBS:
        return parse_bounded("--jobs", optarg, 1, BULK_MAX_EXPLORE_JOBS, &options->jobs, error);
    case MAX_STALL:
        return parse_bounded("--max-stall", optarg, 0, UINT32_MAX, &options->max_stall, error);
    case LENIENT:
        options->lenient = true;
        return true;
    case FILES:
        options->files = optarg;
        return true;
    case INITRD:
        options->initrd = optarg;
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
    *options = (struct options){.choice.rtl.tool = "bulksim",
                                .max_cycles = UINT64_MAX,
                                .max_stall = BULK_EXPLORE_AUTOMATIC,
                                .wave_to = UINT64_MAX};
    for (int option; (option = getopt_long(argc, argv, "+:hq", known, NULL)) != -1;)
        if (!take(options, option, argv, error))
            return false;
    options->argc = argc - optind;
    options->argv = argv + optind;
    bool wave = options->choice.rtl.waveforms = options->outputs[OUTPUT_WAVE] != NULL;
    if (!check_explore(options, error) || (options->replay && !check_replay(options, error)))
        return false;
    options->choice.checks_model |= options->gdb && !options->replay;
    if (options->gdb && !options->replay && options->choice.engine == BULK_ENGINE_RTL)
        return bulk_fail(error, "--gdb shows the replay check's state, which --engine rtl lacks");
    if (wave && options->choice.engine == BULK_ENGINE_MODEL)
        return bulk_fail(error, "--wave shows the RTL, which --engine model does not run");
    if (!wave && options->wave_to != UINT64_MAX)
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
