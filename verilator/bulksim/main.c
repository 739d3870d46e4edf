// bulksim: runs one program on one machine.
#include "options.h"
#include "progress.h"
#include "stats.h"
#include "trace.h"

#include <bulk/system.h>

#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>

struct run {
    struct options options;
    struct bulk_machine machine;
    struct bulk_program *program;
    struct bulk_host host;
    struct bulk_engine *engine;
    struct bulk_output stats_file, trace_file, wave_file;
    struct trace trace;
    struct progress progress;
    struct bulk_error error;
};

static bool is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

static bool open_output(struct run *run, struct bulk_output *output, const char *path)
{
    if (path && is_same_file(path, run->options.argv[0]))
        return bulk_fail(&run->error, "%s is the program; it will not be overwritten", path);
    return !path || bulk_output_open(output, path, &run->error);
}

// Everything that can be refused is tried before the RTL is built.
static bool prepare(struct run *run)
{
    const struct options *options = &run->options;
    struct bulk_error *error = &run->error;
    if (!bulk_choice_machine(&options->choice, &run->machine, error) ||
        !(run->program = bulk_program_open(options->argv[0], error)))
        return false;
    if (!bulk_program_fits(run->program, &run->machine, error))
        return bulk_fail(error, "%s: %s", options->argv[0], error->message);

    struct bulk_host_options host = {stdin,
                                     stdout,
                                     stderr,
                                     options->files,
                                     options->argc,
                                     options->argv,
                                     .clock_frequency = run->machine.clock_frequency};
    struct bulk_boot boot = {options->argc, options->argv, true};
    struct bulk_start start = {.seed = options->choice.seed};
    if (!bulk_host_init(&run->host, &host, error) ||
        !open_output(run, &run->stats_file, options->stats) ||
        !open_output(run, &run->trace_file, options->trace) ||
        !open_output(run, &run->wave_file, options->wave) ||
        !(run->engine = bulk_choice_engine(&options->choice, &run->machine, error)) ||
        !bulk_engine_load(run->engine, run->program, &boot, &start, error))
        return false;

    run->engine->host = run->host;
    if (options->trace)
        trace_start(&run->trace, &run->engine->monitor, run->program, run->trace_file.stream);
    progress_start(&run->progress, run->engine, options->quiet);
    bulk_engine_start(run->engine, &start);
    return true;
}

static enum bulk_outcome run_until(struct run *run, uint64_t cycle)
{
    uint64_t limit = run->options.max_cycles;
    return bulk_engine_run(run->engine, cycle < limit ? cycle : limit, &run->error);
}

static enum bulk_outcome simulate(struct run *run)
{
    enum bulk_outcome outcome = BULK_RUNNING;
    if (run->options.wave && (outcome = run_until(run, run->options.wave_from)) == BULK_RUNNING) {
        char *path = bulk_format("/proc/self/fd/%d", fileno(run->wave_file.stream));
        bulk_rtl_record(run->engine, path);
        outcome = run_until(run, run->options.wave_to);
        bulk_rtl_record(run->engine, NULL);
        free(path);
    }
    return outcome == BULK_RUNNING ? run_until(run, UINT64_MAX) : outcome;
}

static int explain(struct run *run, enum bulk_outcome outcome)
{
    const struct bulk_monitor *monitor = &run->engine->monitor;
    if (outcome == BULK_EXITED) {
        if (!run->options.quiet)
            stats_summarise(monitor, stderr);
        return run->engine->host.status;
    }
    if (outcome == BULK_RUNNING) {
        bulk_fail(&run->error,
                  progress_signal() ? "interrupted in cycle %" PRIu64
                                    : "reached the cycle limit of %" PRIu64,
                  progress_signal() ? monitor->cycle : run->options.max_cycles);
        bulk_monitor_locate_harts(monitor, &run->error);
    }
    fprintf(stderr, "bulksim: %s\n", run->error.message);
    return outcome == BULK_FAILED ? BULK_EXIT_CHECK
           : progress_signal()    ? 128 + progress_signal()
                                  : BULK_EXIT_LIMIT;
}

static bool write_outputs(struct run *run, int status)
{
    if (run->options.stats) {
        json_t *stats = stats_gather(&run->engine->monitor);
        json_object_set_new(stats, "engine",
                            json_string(bulk_engine_name(run->options.choice.engine)));
        json_object_set_new(stats, "exit_status", json_integer(status));
        json_dumpf(stats, run->stats_file.stream, JSON_INDENT(2));
        fputc('\n', run->stats_file.stream);
        json_decref(stats);
    }
    struct bulk_output *outputs[] = {&run->stats_file, &run->trace_file, &run->wave_file};
    bool ok = true;
    for (size_t i = 0; i < BULK_COUNT(outputs); i++)
        ok &= !outputs[i]->stream || bulk_output_commit(outputs[i], &run->error);
    if (fflush(stdout) != 0 || ferror(stdout))
        return bulk_fail(&run->error, "cannot write the program's output");
    return ok;
}

static int refuse(struct run *run)
{
    bulk_output_discard(&run->stats_file);
    bulk_output_discard(&run->trace_file);
    bulk_output_discard(&run->wave_file);
    fprintf(stderr, "bulksim: %s\n", run->error.message);
    return BULK_EXIT_REFUSED;
}

int main(int argc, char **argv)
{
    static struct run run;
    if (!options_parse(&run.options, argc, argv, &run.error) || !prepare(&run))
        return refuse(&run);

    enum bulk_outcome outcome = simulate(&run);
    bulk_monitor_finish(&run.engine->monitor);
    progress_end(&run.progress);
    int status = explain(&run, outcome);
    if (outcome == BULK_FAILED && run.options.choice.engine != BULK_ENGINE_MODEL)
        options_print_wave_command(argc, argv, &run.options, run.engine->monitor.failed_cycle);
    if (!write_outputs(&run, status))
        return refuse(&run);
    bulk_engine_free(run.engine);
    bulk_program_free(run.program);
    return status;
}
