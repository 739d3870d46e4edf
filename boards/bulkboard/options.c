#include "options.h"

#include <bulk/system.h>

#include <getopt.h>
#include <stdlib.h>

enum {
    MOST_PATIENCE = 3600
};

static const char usage[] =
    "Usage: bulkboard [options] prog.elf [arguments]\n"
    "       bulkboard [options] --self-test\n"
    "Runs a program on an OpenBulk board, and exits with its status.\n\n"
    "  --port DEVICE     the board's serial port; by default the only USB one\n"
    "  --baud N          the bitstream's rate, from 115200 to 3000000 (default)\n"
    "  --patience N      seconds to wait for an answer (1)\n"
    "  --simulate        runs on a simulated ULX3S, through its pins\n"
    "  --counters        prints the cycles, commits and squashes at the end\n"
    "  --record LOG      saves the run for bulksim --replay, also after Ctrl-C\n"
    "  --self-test       checks the line, all of RAM and each hart, and says what to try\n"
    "  --verilog FILE    prints a machine description as the header that a board's build uses\n"
    "  --help, --version\n"
    "\n"
    "For example:\n"
    "  bulkboard --simulate --counters prog.elf\n";

static bool take(struct options *options, int option)
{
    switch (option) {
    case 'h':
    case 'V':
        exit(fputs(option == 'h' ? usage : "bulkboard " BULK_VERSION "\n", stdout) == EOF);
    case 'p':
        return (options->port = optarg);
    case 'r':
        return (options->log = optarg);
    case 'v':
        return (options->description = optarg);
    case 's':
        return options->simulates = true;
    case 'c':
        return options->counts = true;
    case 't':
        return options->tests_itself = true;
    case 'b':
        return bulk_parse_number(optarg, &options->baud);
    case 'w':
        return bulk_parse_number(optarg, &options->patience) && options->patience >= 1 &&
               options->patience <= MOST_PATIENCE;
    default:
        return false;
    }
}

bool options_parse(struct options *options, int argc, char **argv, struct bulk_error *error)
{
    static const struct option known[] = {{"patience", required_argument, NULL, 'w'},
                                          {"port", required_argument, NULL, 'p'},
                                          {"baud", required_argument, NULL, 'b'},
                                          {"simulate", no_argument, NULL, 's'},
                                          {"counters", no_argument, NULL, 'c'},
                                          {"record", required_argument, NULL, 'r'},
                                          {"verilog", required_argument, NULL, 'v'},
                                          {"help", no_argument, NULL, 'h'},
                                          {"version", no_argument, NULL, 'V'},
                                          {"self-test", no_argument, NULL, 't'},
                                          {0}};
    *options = (struct options){.baud = 3000000, .patience = 1};
    for (int option; (option = getopt_long(argc, argv, "+:h", known, NULL)) != -1;)
        if (!take(options, option))
            return bulk_fail(error, "bad option or value '%.100s'; see --help", argv[optind - 1]);
    options->argc = argc - optind;
    options->argv = argv + optind;
    if (options->tests_itself && (options->argc || options->log))
        return bulk_fail(error, "--self-test takes no program, and makes no log");
    return options->argc || options->description || options->tests_itself ||
           bulk_fail(error, "no program to run; see --help");
}
