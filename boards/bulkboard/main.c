// bulkboard: runs one program on a board, and is its console.
#include "load.h"
#include "options.h"
#include "recording.h"
#include "self_test.h"

#include <bulk/system.h>

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

enum {
    END_OF_INPUT = 0x04,
    SIMULATION_PATIENCE_MS = 60000,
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
              port_open(&link->port, ptsname(master), 3000000, error);
    link->ram_is_zero = link->replies.recording; // clearing it would take minutes
    if (ok && fork() == 0) {
        dup2(master, STDIN_FILENO);
        dup2(STDERR_FILENO, STDOUT_FILENO);
        setpgid(0, 0); // Ctrl-C is for this side
        const char *damage = getenv("BULK_LINE_DAMAGE");
        execl(path, path, bulk_format("+damage=%s", damage ? damage : "0"),
              link->ram_is_zero ? "+zeroed" : NULL, NULL);
        _exit(EXIT_FAILURE);
    }
    close(master);
    free(path);
    free(home);
    link->patience_ms = SIMULATION_PATIENCE_MS;
    return ok;
}

static bool give_input(struct link *link, bool *ended)
{
    uint8_t bytes[PORT_BLOCK];
    ssize_t size = read(STDIN_FILENO, bytes, MIN(sizeof bytes, link->protocol->input_room(link)));
    if (size < 0 && (errno == EINTR || errno == EAGAIN))
        return true;
    *ended = size <= 0;
    if (*ended)
        bytes[0] = END_OF_INPUT;
    link->protocol->give_input(link, bytes, *ended ? 1 : size);
    return size >= 0;
}

static bool be_console(struct link *link, struct bulk_error *error)
{
    for (bool ended = false; !link->replies.exited && !interruption;) {
        int input = !ended && link->protocol->input_room(link) ? STDIN_FILENO : -1;
        if (!link->protocol->serve(link, &input, error))
            return link->replies.exited;
        if (input >= 0 && !give_input(link, &ended))
            return bulk_fail(error, "standard input: %s", strerror(errno));
        if ((fflush(stdout) || ferror(stdout)) && !interruption)
            return bulk_fail(error, "cannot write the program's output");
    }
    return true;
}

static void interrupt(int number)
{
    interruption = number;
}

static int status_of(const struct link *link)
{
    uint32_t status = link->replies.exit.status;
    return interruption && !link->replies.exited ? 128 + interruption
           : status && status % 256 == 0         ? 255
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
    recording_end(link->replies.recording, link->replies.exited, status_of(link));
    if (!bulk_output_commit(log, error))
        return false;
    return ok &&
           (!link->replies.recording->broken ||
            bulk_fail(error, "a record was damaged on the serial line; the log ends before it"));
}

static bool open_link(const struct options *options, struct link *link, struct bulk_error *error)
{
    return options->simulates ? open_simulation(link, error)
                              : port_open(&link->port, options->port, options->baud, error);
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
    link->replies.recording = options->log ? &recording : NULL;
    struct bulk_machine machine;
    bool ok = open_link(options, link, error) && link_greet(link, &machine, error) &&
              load_and_start(link, &machine, program, &boot, stdout, error) &&
              (options->log ? record(link, &log, error) : be_console(link, error));
    bulk_output_discard(&log);
    return ok;
}

// With one of them closed, the port would take its number, and the console would use it.
static void open_standard_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0 && open("/dev/null", O_RDWR) != stream)
            exit(BULK_EXIT_REFUSED);
}

int main(int argc, char **argv)
{
    static struct bulk_error error;
    static struct link link;
    struct options options;
    open_standard_streams();
    if (!options_parse(&options, argc, argv, &error))
        refuse(&error);
    if (options.description)
        return print_verilog(options.description, options.baud);

    link.patience_ms = (int)options.patience * 1000;
    if (options.tests_itself) {
        int status = open_link(&options, &link, &error)
                         ? self_test(&link, options.simulates, &error)
                         : BULK_EXIT_REFUSED;
        if (status == BULK_EXIT_REFUSED)
            refuse(&error);
        return status;
    }

    struct bulk_program *program = bulk_program_open(options.argv[0], &error);
    if (!program || !run(&options, program, &link, &error))
        refuse(&error);
    const struct exit_report *end = &link.replies.exit;
    if (options.counts && link.replies.exited)
        fprintf(
            stderr,
            "bulkboard: about %" PRIu64 " cycles, %u commits, %u squashes; %u batches sent again\n",
            (uint64_t)end->cycles_over_256 << 8, end->commits, end->squashes, link_repeats(&link));
    bulk_program_free(program);
    return status_of(&link);
}
