#include "explore.h"
#include "progress.h"
#include "signals.h"

#include <bulk/explore.h>
#include <bulk/system.h>

#include <inttypes.h>
#include <signal.h>
#include <unistd.h>

struct session {
    const struct options *options;
    struct bulk_machine machine;
    struct bulk_program *program;
    struct bulk_explorer *explorer;
    struct bulk_output log;
    struct bulk_exploration result;
    struct progress progress;
    struct bulk_error error;
};

static bool should_stop(void *context, const struct bulk_exploration *so_far)
{
    struct session *session = context;
    if (!progress_is_due(&session->progress))
        return signals_caught();
    if (so_far->status)
        progress_show(&session->progress, "schedule %" PRIu64 " fails; simplifying it",
                      so_far->schedules);
    else
        progress_show(
            &session->progress, "%" PRIu64 " of %" PRIu64 " schedules, %.1f M instructions",
            so_far->schedules, session->options->schedules, (double)so_far->instructions / 1e6);
    return signals_caught();
}

static void warn(void *context, const char *message)
{
    progress_end(&((struct session *)context)->progress);
    fprintf(stderr, "bulksim: %s\n", message);
}

static bool prepare(struct session *session)
{
    const struct options *options = session->options;
    const char *log = options->outputs[OUTPUT_RECORD];
    struct bulk_error *error = &session->error;
    if (!bulk_choice_machine(&options->choice, &session->machine, error) ||
        !(session->program = bulk_program_open(options->argv[0], error)))
        return false;
    if (session->program->is_kernel || options->initrd)
        return bulk_fail(error, "--explore tries a program's threads, and cannot boot a kernel");
    if (!bulk_program_fits(session->program, &session->machine, error))
        return bulk_fail(error, "%s: %s", options->argv[0], error->message);
    if (log && bulk_is_same_file(log, options->argv[0]))
        return bulk_fail(error, "%s is the program; it will not be overwritten", log);

    struct bulk_explore_options wanted = {
        .program = session->program,
        .machine = &session->machine,
        .boot = {options->argc, options->argv, true},
        .input = STDIN_FILENO,
        .folder = options->files,
        .schedules = options->schedules,
        .seed = options->choice.seed,
        .jobs = options->jobs,
        .max_instructions = options->max_cycles,
        .max_stall = options->max_stall,
        .lenient = options->lenient,
        .should_stop = should_stop,
        .warn = warn,
        .context = session,
    };
    return (session->explorer = bulk_explorer_new(&wanted, error)) &&
           (!log || bulk_output_open(&session->log, log, error));
}

static void print_success(const struct session *session)
{
    const struct bulk_exploration *result = &session->result;
    if (result->single_threaded) {
        fputs("bulksim: no failure; the program has one thread, and so one schedule\n", stderr);
        return;
    }
    fprintf(stderr,
            "bulksim: no failure in %" PRIu64 " different schedule%s (%" PRIu64
            " run%s, %.1f M instructions)\n",
            result->schedules, result->schedules == 1 ? "" : "s", result->runs,
            result->runs == 1 ? "" : "s", (double)result->instructions / 1e6);
}

static void print_failure(const struct session *session)
{
    const struct options *options = session->options;
    const struct bulk_exploration *result = &session->result;
    fprintf(stderr, "bulksim: schedule %" PRIu64 " (run %" PRIu64 ") fails with status %d\n",
            result->schedules, result->runs, result->status);
    if (!options->outputs[OUTPUT_RECORD]) {
        fputs("bulksim: add --record LOG to keep it for --replay and gdb\n", stderr);
        return;
    }
    fputs("bulksim: to repeat it: bulksim --replay ", stderr);
    bulk_print_shell_word(stderr, options->outputs[OUTPUT_RECORD]);
    fputc(' ', stderr);
    bulk_print_shell_word(stderr, options->argv[0]);
    fputc('\n', stderr);
}

static bool search(struct session *session)
{
    struct bulk_explorer *explorer = session->explorer;
    struct bulk_error *error = &session->error;
    if (!bulk_explorer_search(explorer, &session->result, error) || signals_caught())
        return false;
    if (!session->result.status)
        return true;
    bulk_explorer_reduce(explorer);
    if (session->log.stream && !(bulk_explorer_record(explorer, session->log.stream, error) &&
                                 bulk_output_commit(&session->log, error)))
        return false;
    progress_end(&session->progress);
    session->progress.quiet = true;
    return bulk_explorer_tell(explorer, stdout, stderr, error);
}

int explore(const struct options *options)
{
    struct session session = {.options = options};
    bool ok = prepare(&session);
    signals_catch();
    progress_init(&session.progress, options->quiet);
    ok = ok && search(&session);
    progress_end(&session.progress);

    int status = session.result.status;
    if (!ok && signals_caught()) {
        if (signals_caught() != SIGPIPE)
            fprintf(stderr, "bulksim: interrupted by %s after %" PRIu64 " schedules\n",
                    signals_caught_name(), session.result.schedules);
        status = 128 + signals_caught();
    } else if (!ok) {
        fprintf(stderr, "bulksim: %s\n", session.error.message);
        status = BULK_EXIT_REFUSED;
    } else if (status) {
        print_failure(&session);
    } else if (!options->quiet) {
        print_success(&session);
    }
    bulk_output_discard(&session.log);
    bulk_explorer_free(session.explorer);
    bulk_program_free(session.program);
    return status;
}
