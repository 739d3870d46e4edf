// bulksim: runs one program on one machine.
#include "explore.h"
#include "options.h"
#include "progress.h"
#include "signals.h"
#include "terminal.h"

#include <bulk/audit.h>
#include <bulk/gdb.h>
#include <bulk/replay.h>
#include <bulk/report.h>
#include <bulk/stats.h>
#include <bulk/system.h>

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>

struct run {
    struct options options;
    struct bulk_machine machine;
    struct bulk_program *program;
    struct bulk_host host;
    struct bulk_engine *engine;
    struct bulk_output outputs[OUTPUTS];
    struct bulk_report *trace, *timeline, *squashes, *hotspots;
    struct bulk_stats *stats;
    struct bulk_advice advice;
    struct bulk_audit *audit;
    struct bulk_audit_watch audit_watch;
    struct bulk_recorder recorder;
    struct bulk_gdb *gdb;
    struct progress progress;
    bool was_signalled;
    struct bulk_error error;
};

static bool open_outputs(struct run *run)
{
    const struct options *options = &run->options;
    for (enum output i = 0; i < OUTPUTS; i++) {
        const char *path = options->outputs[i];
        if (!path)
            continue;
        if (bulk_is_same_file(path, options->argv[0]))
            return bulk_fail(&run->error, "%s is the program; it will not be overwritten", path);
        if (options->initrd && bulk_is_same_file(path, options->initrd))
            return bulk_fail(&run->error, "%s is the RAM disk; it will not be overwritten", path);
        if (options->replay && bulk_is_same_file(path, options->replay))
            return bulk_fail(&run->error, "%s is the log; it will not be overwritten", path);
        if (!bulk_output_open(&run->outputs[i], path, &run->error))
            return false;
        for (enum output other = 0; other < i && !run->outputs[i].direct; other++)
            if (options->outputs[other] && !strcmp(path, options->outputs[other]))
                return bulk_fail(&run->error, "%s is named for two outputs", path);
    }
    return true;
}

static bool make_engine(struct run *run, struct bulk_start *start)
{
    const struct options *options = &run->options;
    struct bulk_error *error = &run->error;
    if (options->replay)
        return (run->engine = bulk_replay_new(options->replay, run->program,
                                              options->choice.checks_model, start, error));
    if (!bulk_program_fits(run->program, &run->machine, error))
        return bulk_fail(error, "%s: %s", options->argv[0], error->message);
    struct bulk_boot boot = {options->argc, options->argv, true};
    FILE *log = run->outputs[OUTPUT_RECORD].stream;
    return (run->engine = bulk_choice_engine(&options->choice, &run->machine, error)) &&
           bulk_engine_load(run->engine, run->program, &boot, start, error) &&
           (!log ||
            bulk_recorder_start(&run->recorder, run->engine, run->program, &boot, log, error));
}

// Under gdb a replay may go backwards, which the clocks cannot.
static bool start_audit(struct run *run)
{
    if (run->options.replay && run->options.gdb)
        return true;
    if (!bulk_audit_open(run->program, &run->engine->machine, &run->audit, &run->error))
        return bulk_fail(&run->error, "%s: %s", run->options.argv[0], run->error.message);
    if (run->audit) {
        bulk_audit_start(run->audit, stderr);
        bulk_audit_watch(&run->audit_watch, run->audit, &run->engine->monitor);
    }
    return true;
}

static void start_observers(struct run *run)
{
    struct bulk_monitor *monitor = &run->engine->monitor;
    if (run->outputs[OUTPUT_TRACE].stream)
        run->trace = bulk_trace_start(monitor, run->outputs[OUTPUT_TRACE].stream);
    if (run->outputs[OUTPUT_TIMELINE].stream)
        run->timeline = bulk_timeline_start(monitor, run->outputs[OUTPUT_TIMELINE].stream);
    if (run->outputs[OUTPUT_SQUASHES].stream)
        run->squashes = bulk_squashes_start(monitor, run->outputs[OUTPUT_SQUASHES].stream);
    if (run->outputs[OUTPUT_HOTSPOTS].stream)
        run->hotspots =
            bulk_hotspots_start(monitor, run->program, run->outputs[OUTPUT_HOTSPOTS].stream);
    if (run->outputs[OUTPUT_STATS].stream)
        run->stats = bulk_stats_start(monitor, run->program);
    bulk_advice_start(&run->advice, monitor);
    signals_catch();
    progress_start(&run->progress, run->engine, run->options.quiet || run->options.gdb);
}

// Everything that can be refused is tried before the RTL is built.
static bool prepare(struct run *run)
{
    struct options *options = &run->options;
    struct bulk_error *error = &run->error;
    if (!bulk_choice_machine(&options->choice, &run->machine, error) ||
        !(run->program = bulk_program_open(options->argv[0], error)) ||
        (options->initrd && !bulk_program_add_initrd(run->program, options->initrd, error)))
        return false;

    struct bulk_host_options host = {stdin,
                                     stdout,
                                     stderr,
                                     options->files,
                                     options->argc,
                                     options->argv,
                                     .clock_frequency = run->machine.clock_frequency};
    struct bulk_start start = {.seed = options->choice.seed};
    if (!bulk_host_init(&run->host, &host, error) || !open_outputs(run) ||
        (options->gdb && !(run->gdb = bulk_gdb_listen(&options->gdb_port, error))) ||
        !make_engine(run, &start) || !start_audit(run))
        return false;

    run->engine->host = run->host;
    start_observers(run);
    if (run->program->is_kernel && !options->replay)
        terminal_hand_over();
    if (options->replay)
        run->engine->host.options.warn = NULL; // of the files that it does not open again
    bulk_engine_start(run->engine, &start);
    if (options->gdb) {
        fprintf(stderr, "bulksim: waiting for gdb: target remote 127.0.0.1:%u\n",
                options->gdb_port);
        if (options->replay)
            return bulk_gdb_start_replay(run->gdb, run->engine, options->max_cycles, error);
        bulk_gdb_start(run->gdb, run->engine);
    }
    return true;
}

static enum bulk_outcome run_until(struct run *run, uint64_t cycle)
{
    uint64_t limit = run->options.max_cycles;
    return bulk_engine_run(run->engine, cycle < limit ? cycle : limit, &run->error);
}

// The FST writer wants a file name, and a folder for its own scratch files.
static enum bulk_outcome run_with_waveform(struct run *run, FILE *to)
{
    const char *scratch = getenv("TMPDIR");
    char *folder = bulk_format("%s/bulksim-XXXXXX", scratch && *scratch ? scratch : "/tmp");
    char *path = mkdtemp(folder) ? bulk_format("%s/wave.fst", folder) : NULL;
    if (!path || !bulk_rtl_record(run->engine, path)) {
        fprintf(stderr, "bulksim: cannot write a waveform in %s\n", folder);
        exit(BULK_EXIT_REFUSED);
    }
    enum bulk_outcome outcome = run_until(run, run->options.wave_to);
    bulk_rtl_record(run->engine, NULL);

    FILE *from = fopen(path, "rb");
    for (int byte; from && (byte = getc(from)) != EOF;)
        putc(byte, to);
    if (from)
        fclose(from);
    bulk_remove_folder(folder);
    free(path);
    free(folder);
    return outcome;
}

static enum bulk_outcome simulate(struct run *run)
{
    enum bulk_outcome outcome = BULK_RUNNING;
    FILE *wave = run->outputs[OUTPUT_WAVE].stream;
    if (wave && (outcome = run_until(run, run->options.wave_from)) == BULK_RUNNING)
        outcome = run_with_waveform(run, wave);
    return outcome == BULK_RUNNING ? run_until(run, UINT64_MAX) : outcome;
}

// Whoever closes a pipe has seen enough, and wants no report.
static int explain_signal(struct run *run)
{
    bulk_fail(&run->error, "interrupted in cycle %" PRIu64 " by %s", run->engine->monitor.cycle,
              signals_caught_name());
    bulk_monitor_locate_harts(&run->engine->monitor, &run->error);
    if (signals_caught() != SIGPIPE)
        fprintf(stderr, "bulksim: %s\n", run->error.message);
    run->was_signalled = true;
    return 128 + signals_caught();
}

static int explain(struct run *run, enum bulk_outcome outcome)
{
    const struct bulk_monitor *monitor = &run->engine->monitor;
    const char *ending = run->options.replay ? bulk_replay_ending(run->engine) : NULL;
    if (bulk_gdb_killed(run->gdb)) {
        fputs("bulksim: killed from gdb\n", stderr);
        return 128 + SIGKILL;
    }
    // A signal takes the program's streams away, so an exit that follows it means nothing.
    if (signals_caught() && outcome != BULK_FAILED)
        return explain_signal(run);
    if (outcome == BULK_EXITED) {
        if (!run->options.quiet && run->options.replay)
            fprintf(stderr,
                    "bulksim: replayed %" PRIu64
                    " instructions; their results match the recording\n",
                    monitor->counters.instructions);
        else if (!run->options.quiet)
            bulk_stats_summarise(monitor, "bulksim", stderr);
        if (!run->options.quiet && run->audit)
            bulk_audit_summarise(run->audit, "bulksim", stderr);
        uint64_t races = monitor->counters.data_races;
        if (races)
            fprintf(stderr, "bulksim: reported %" PRIu64 " data race%s\n", races,
                    races == 1 ? "" : "s");
        return races && !run->engine->host.status ? BULK_EXIT_RACE : run->engine->host.status;
    }
    if (ending) {
        bulk_fail(&run->error, "%s; replayed %" PRIu64 " instructions", ending,
                  monitor->counters.instructions);
        bulk_monitor_locate_harts(monitor, &run->error);
    } else if (outcome == BULK_RUNNING) {
        bulk_fail(&run->error, "reached the cycle limit of %" PRIu64, run->options.max_cycles);
        bulk_monitor_locate_harts(monitor, &run->error);
    }
    fprintf(stderr, "bulksim: %s\n", run->error.message);
    return outcome == BULK_FAILED ? BULK_EXIT_CHECK : BULK_EXIT_LIMIT;
}

// What ended the run, unless the program did.
static const char *stopped_by(const struct run *run, enum bulk_outcome outcome)
{
    if (bulk_gdb_killed(run->gdb))
        return "gdb";
    if (run->was_signalled)
        return signals_caught_name();
    if (outcome != BULK_RUNNING)
        return outcome == BULK_FAILED     ? "failed check"
               : outcome == BULK_DEADLOCK ? "deadlock"
                                          : NULL;
    if (run->options.replay && bulk_replay_ending(run->engine))
        return "end of the log";
    return "cycle limit";
}

static bool write_outputs(struct run *run, enum bulk_outcome outcome, int status)
{
    struct bulk_output *outputs = run->outputs;
    struct bulk_ending ending = {
        .engine = run->options.replay ? "replay" : bulk_engine_name(run->options.choice.engine),
        .status = status,
        .stopped_by = stopped_by(run, outcome),
    };
    if (run->stats)
        bulk_stats_end(run->stats, &ending, outputs[OUTPUT_STATS].stream);
    bulk_report_end(run->trace);
    bulk_report_end(run->timeline);
    bulk_report_end(run->squashes);
    bulk_report_end(run->hotspots);
    if (outputs[OUTPUT_RECORD].stream)
        bulk_recorder_end(&run->recorder, !ending.stopped_by, status);
    // A signal may take the reader of a pipe or a terminal with it, and that is no further error.
    bool ok = true;
    for (enum output i = 0; i < OUTPUTS; i++) {
        bool is_stream = outputs[i].direct;
        struct bulk_error error;
        if (outputs[i].stream && !bulk_output_commit(&outputs[i], &error) &&
            !(is_stream && run->was_signalled))
            ok = bulk_fail(&run->error, "%s", error.message);
    }
    if ((fflush(stdout) != 0 || ferror(stdout)) && !run->was_signalled)
        return bulk_fail(&run->error, "cannot write the program's output");
    return ok;
}

static int refuse(struct run *run)
{
    for (enum output i = 0; i < OUTPUTS; i++)
        bulk_output_discard(&run->outputs[i]);
    fprintf(stderr, "bulksim: %s\n", run->error.message);
    return BULK_EXIT_REFUSED;
}

int main(int argc, char **argv)
{
    static struct run run;
    if (!options_parse(&run.options, argc, argv, &run.error))
        return refuse(&run);
    if (run.options.schedules)
        return explore(&run.options);
    if (!prepare(&run))
        return refuse(&run);

    enum bulk_outcome outcome = simulate(&run);
    bulk_monitor_finish(&run.engine->monitor);
    progress_end(&run.progress);
    int status = explain(&run, outcome);
    if (status)
        bulk_advice_print(&run.advice, "bulksim", stderr);
    if (run.options.gdb)
        bulk_gdb_end(run.gdb, outcome, status);
    if (outcome == BULK_FAILED && run.options.choice.engine != BULK_ENGINE_MODEL &&
        !run.options.replay && !(run.audit && bulk_audit_verdict(run.audit)->false_claim))
        options_print_wave_command(argc, argv, &run.options, run.engine->monitor.failed_cycle);
    if (!write_outputs(&run, outcome, status))
        return refuse(&run);
    bulk_engine_free(run.engine);
    bulk_audit_free(run.audit);
    bulk_gdb_free(run.gdb);
    bulk_program_free(run.program);
    return status;
}
