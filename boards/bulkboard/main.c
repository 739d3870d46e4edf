// bulkboard: runs one program on a board, and is its console.
#include "load.h"
#include "options.h"
#include "recording.h"

#include <bulk/system.h>

#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum {
    END_OF_INPUT = 0x04,
    SIMULATION_PATIENCE_MS = 60000,
    RETRY_MS = 20,
};

static volatile sig_atomic_t interruption;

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
    struct bulk_parameters parameters = bulk_machine_parameters(&m);
    for (const struct bulk_parameter *one = parameters.list; one->name; one++)
        printf("`define BULK_%s %u\n", one->name, one->value);
    printf("`define BULK_CLOCK_HZ %u\n`define BULK_RAM_BYTES %u\n"
           "`define BULK_OPTIONS %d'h%" PRIx64 "\n`define BULK_BAUD %" PRIu64 "\n",
           m.clock_frequency, m.memory_size, BULK_OPTIONS_W, bulk_machine_options(&m), baud);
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
    link->ram_is_zero = link->recording; // clearing it would take minutes
    if (ok && fork() == 0) {
        dup2(master, STDIN_FILENO);
        dup2(STDERR_FILENO, STDOUT_FILENO);
        setpgid(0, 0); // Ctrl-C is for this side
        execl(path, path, link->ram_is_zero ? "+zeroed" : NULL, NULL);
        _exit(EXIT_FAILURE);
    }
    close(master);
    free(path);
    free(home);
    link->patience_ms = SIMULATION_PATIENCE_MS;
    return ok;
}

// Records may leave the line no quiet moment, so the time between two offers is measured.
static bool is_due(struct timespec *last)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    if ((now.tv_sec - last->tv_sec) * 1000 + (now.tv_nsec - last->tv_nsec) / 1000000 < RETRY_MS)
        return false;
    *last = now;
    return true;
}

// One byte of input at a time is offered to the board, until it has room for it.
static bool be_console(struct link *link, struct bulk_error *error)
{
    struct frame input = {.command = BULK_LOADER_INPUT};
    struct timespec offered = {0};
    for (bool holding = false, ended = false; !link->exited && !interruption; fflush(stdout)) {
        struct pollfd watched[] = {{link->port, POLLIN, 0},
                                   {holding || ended ? -1 : STDIN_FILENO, POLLIN, 0}};
        poll(watched, 2, link->has_mark ? 0 : RETRY_MS);
        if ((watched[0].revents || link->has_mark) && link_receive(link, 0) < 0)
            return bulk_fail(error, "the board has gone");
        if (watched[1].revents) {
            ended = read(STDIN_FILENO, input.data, 1) != 1;
            input.data[0] = ended ? END_OF_INPUT : input.data[0];
            holding = true;
        }
        if (!holding || link->exited || (!watched[1].revents && !is_due(&offered)))
            continue;
        int reply = link_exchange(link, &input, 1, error);
        if (reply < 0)
            return link->exited;
        holding = reply == BULK_LOADER_BUSY;
        input.address ^= !holding;
    }
    return true;
}

static void interrupt(int number)
{
    interruption = number;
}

static int status_of(const struct link *link)
{
    uint32_t status = link->result[0];
    return interruption && !link->exited ? 128 + interruption
           : status && status % 256 == 0 ? 255
                                         : (int)(status % 256);
}

// Whatever ends the run, the log keeps what came until then.
static bool record(struct link *link, struct bulk_output *log, struct bulk_error *error)
{
    signal(SIGINT, interrupt);
    signal(SIGTERM, interrupt);
    signal(SIGHUP, interrupt);
    signal(SIGPIPE, interrupt);
    bool ok = be_console(link, error);
    recording_end(link->recording, link->exited, status_of(link));
    if (!bulk_output_commit(log, error))
        return false;
    return ok &&
           (!link->recording->broken ||
            bulk_fail(error, "a record was damaged on the serial line; the log ends before it"));
}

static bool run(const struct options *options, const struct bulk_program *program,
                struct link *link, struct bulk_error *error)
{
    struct bulk_boot boot = {options->argc, options->argv, false};
    struct bulk_output log = {0};
    if (options->log && bulk_is_same_file(options->log, options->argv[0]))
        return bulk_fail(error, "%s is the program; it will not be overwritten", options->log);
    if (options->log && !bulk_output_open(&log, options->log, error))
        return false;
    static struct recording recording;
    recording.log.to = log.stream;
    link->recording = options->log ? &recording : NULL;
    bool ok = (options->simulates ? open_simulation(link, error)
                                  : link_open(link, options->port, options->baud, error)) &&
              load_and_start(link, program, &boot, error) &&
              (options->log ? record(link, &log, error) : be_console(link, error));
    bulk_output_discard(&log);
    return ok;
}

int main(int argc, char **argv)
{
    static struct bulk_error error;
    struct options options;
    if (!options_parse(&options, argc, argv, &error))
        refuse(&error);
    if (options.description)
        return print_verilog(options.description, options.baud);

    struct bulk_program *program = bulk_program_open(options.argv[0], &error);
    struct link link = {.patience_ms = (int)options.patience * 1000};
    if (!program || !run(&options, program, &link, &error))
        refuse(&error);
    if (options.counts && link.exited)
        fprintf(stderr,
                "bulkboard: about %" PRIu64
                " cycles, %u commits, %u squashes; %u batches sent again\n",
                (uint64_t)link.result[1] << 8, link.result[2], link.result[3], link.repeats);
    bulk_program_free(program);
    return status_of(&link);
}
