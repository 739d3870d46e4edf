// bulkboard: runs one program on a board, and is its console.
#include "load.h"

#include <bulk/system.h>

#include <fcntl.h>
#include <getopt.h>
#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    END_OF_INPUT = 0x04,
    SIMULATION_PATIENCE_MS = 60000,
    INPUT_RETRY_MS = 20,
};

static const char usage[] =
    "Usage: bulkboard [options] prog.elf [arguments]\n"
    "Runs a program on an OpenBulk board, and exits with its status.\n\n"
    "  --port DEVICE     the board's serial port; by default the only USB one\n"
    "  --baud N          115200, 1000000 or 3000000 (default)\n"
    "  --patience N      seconds to wait for an answer (1)\n"
    "  --simulate        runs on a simulated ULX3S, through its pins\n"
    "  --counters        prints the cycles, commits and squashes at the end\n"
    "  --verilog FILE    prints a machine description as the header that a board's build uses\n"
    "  --help, --version\n";

static _Noreturn void refuse(const struct bulk_error *error)
{
    fflush(stdout);
    fprintf(stderr, "bulkboard: %s\n", error->message);
    exit(BULK_EXIT_REFUSED);
}

static int print_verilog(const char *description, uint64_t baud)
{
    struct bulk_error error;
    struct bulk_machine m;
    if (!bulk_machine_load(&m, description, &error) || !bulk_machine_check(&m, &error) ||
        !bulk_machine_check_rtl(&m, &error))
        refuse(&error);
    printf("`define BULK_HARTS %u\n`define BULK_ORDERING %u\n`define BULK_CLOCK_HZ %u\n"
           "`define BULK_RAM_BYTES %u\n`define BULK_L1_SETS %u\n`define BULK_L1_WAYS %u\n"
           "`define BULK_ICACHE_LINES %u\n`define BULK_SIGNATURE_BITS %u\n"
           "`define BULK_DIRECTORIES %u\n`define BULK_DIRECTORY_SETS %u\n`define BULK_COMMITS %u\n"
           "`define BULK_OPTIONS %d'h%" PRIx64 "\n`define BULK_BAUD %" PRIu64 "\n",
           m.harts, m.ordering, m.clock_frequency, m.memory_size, bulk_machine_l1_sets(&m),
           m.l1_ways, m.icache_size / BULK_LINE_BYTES, m.signature_bits, m.directories,
           bulk_machine_directory_sets(&m), m.commits, BULK_OPTIONS_W, bulk_machine_options(&m),
           baud);
    return 0;
}

// The simulation has the master side of a pseudo-terminal, and ends when this side is closed.
static bool open_simulation(struct link *link, struct bulk_error *error)
{
    char *home = bulk_installation(error);
    int master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (!home || master < 0 || grantpt(master) || unlockpt(master))
        return bulk_fail(error, "cannot open a pseudo-terminal");
    char *path = bulk_format("%s/lib/openbulk/simulated-board", home);
    bool ok = (access(path, X_OK) == 0 || bulk_fail(error, "%s is missing", path)) &&
              link_open(link, ptsname(master), 3000000, error);
    if (ok && fork() == 0) {
        dup2(master, STDIN_FILENO);
        dup2(STDERR_FILENO, STDOUT_FILENO);
        execl(path, path, NULL);
        _exit(EXIT_FAILURE);
    }
    close(master);
    free(path);
    free(home);
    link->patience_ms = SIMULATION_PATIENCE_MS;
    return ok;
}

// One byte of input at a time is offered to the board, until it has room for it.
static bool be_console(struct link *link, struct bulk_error *error)
{
    struct frame input = {.command = BULK_LOADER_INPUT};
    for (bool holding = false, ended = false; !link->exited; fflush(stdout)) {
        struct pollfd watched[] = {{link->port, POLLIN, 0},
                                   {holding || ended ? -1 : STDIN_FILENO, POLLIN, 0}};
        int events = poll(watched, 2, holding ? INPUT_RETRY_MS : -1);
        if (watched[0].revents && link_receive(link, 0) < 0)
            return bulk_fail(error, "the board has gone");
        if (watched[1].revents) {
            ended = read(STDIN_FILENO, input.data, 1) != 1;
            input.data[0] = ended ? END_OF_INPUT : input.data[0];
            holding = true;
        }
        if (!holding || link->exited || (events && !watched[1].revents))
            continue;
        int reply = link_exchange(link, &input, 1, error);
        if (reply < 0)
            return link->exited;
        holding = reply == BULK_LOADER_BUSY;
        input.address ^= !holding;
    }
    return true;
}

int main(int argc, char **argv)
{
    static const struct option known[] = {{"patience", required_argument, NULL, 'w'},
                                          {"port", required_argument, NULL, 'p'},
                                          {"baud", required_argument, NULL, 'b'},
                                          {"simulate", no_argument, NULL, 's'},
                                          {"counters", no_argument, NULL, 'c'},
                                          {"verilog", required_argument, NULL, 'v'},
                                          {"help", no_argument, NULL, 'h'},
                                          {"version", no_argument, NULL, 'V'},
                                          {0}};
    static struct bulk_error error;
    const char *port = NULL, *description = NULL;
    uint64_t baud = 3000000, patience = 1;
    bool simulates = false, counts = false;
    for (int option; (option = getopt_long(argc, argv, "+:h", known, NULL)) != -1;) {
        if (option == 'h' || option == 'V')
            return fputs(option == 'h' ? usage : "bulkboard " BULK_VERSION "\n", stdout) == EOF;
        port = option == 'p' ? optarg : port;
        description = option == 'v' ? optarg : description;
        simulates |= option == 's';
        counts |= option == 'c';
        if (option == '?' || option == ':' ||
            (option == 'b' && !bulk_parse_number(optarg, &baud)) ||
            (option == 'w' && (!bulk_parse_number(optarg, &patience) || patience - 1 >= 3600))) {
            bulk_fail(&error, "bad option or value '%.100s'; see --help", argv[optind - 1]);
            refuse(&error);
        }
    }
    if (description)
        return print_verilog(description, baud);

    bulk_fail(&error, "no program to run; see --help");
    struct bulk_program *program = optind < argc ? bulk_program_open(argv[optind], &error) : NULL;
    struct bulk_boot boot = {argc - optind, argv + optind, false};
    struct link link = {.patience_ms = (int)patience * 1000};
    if (!program ||
        !(simulates ? open_simulation(&link, &error) : link_open(&link, port, baud, &error)) ||
        !load_and_start(&link, program, &boot, &error) || !be_console(&link, &error))
        refuse(&error);
    if (counts)
        fprintf(stderr,
                "bulkboard: about %" PRIu64
                " cycles, %u commits, %u squashes; %u batches sent again\n",
                (uint64_t)link.result[1] << 8, link.result[2], link.result[3], link.repeats);
    bulk_program_free(program);
    return link.result[0] && link.result[0] % 256 == 0 ? 255 : (int)(link.result[0] % 256);
}
