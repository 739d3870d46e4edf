#include "progress.h"
#include "signals.h"

#include <stdarg.h>
#include <time.h>
#include <unistd.h>

#define SECONDS_BEFORE_FIRST 3.0
#define SECONDS_ON_TERMINAL  0.5
#define SECONDS_IN_LOG       10.0

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static void erase(struct progress *progress)
{
    if (progress->showing)
        fputs("\r\033[K", stderr);
    progress->showing = false;
}

static void before_output(void *context, FILE *stream, const uint8_t *bytes, size_t size)
{
    struct progress *progress = context;
    erase(progress);
    if (stream == stderr || (progress->is_terminal && isatty(fileno(stream))))
        progress->mid_line = bytes[size - 1] != '\n';
}

static void warn(void *context, const char *message)
{
    progress_end(context);
    fprintf(stderr, "bulksim: %s\n", message);
}

void progress_init(struct progress *progress, bool quiet)
{
    *progress =
        (struct progress){.quiet = quiet, .is_terminal = isatty(STDERR_FILENO), .start = now()};
    progress->due =
        progress->start + (progress->is_terminal ? SECONDS_BEFORE_FIRST : SECONDS_IN_LOG);
}

bool progress_is_due(const struct progress *progress)
{
    return !progress->quiet && !progress->mid_line && now() >= progress->due;
}

void progress_show(struct progress *progress, const char *format, ...)
{
    va_list arguments;
    erase(progress);
    fputs("bulksim: ", stderr);
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputs(progress->is_terminal ? "" : "\n", stderr);
    progress->showing = progress->is_terminal;
    progress->due = now() + (progress->is_terminal ? SECONDS_ON_TERMINAL : SECONDS_IN_LOG);
}

static bool should_pause(void *context)
{
    struct progress *progress = context;
    double cycles = (double)progress->monitor->cycle;
    fflush(stdout);
    if (progress_is_due(progress))
        progress_show(progress, "%.1f M cycles, %.1f M instructions, %.0f k cycles/s", cycles / 1e6,
                      (double)progress->monitor->counters.instructions / 1e6,
                      cycles / (now() - progress->start) / 1e3);
    return signals_caught();
}

void progress_start(struct progress *progress, struct bulk_engine *engine, bool quiet)
{
    progress_init(progress, quiet);
    progress->monitor = &engine->monitor;
    engine->should_pause = should_pause;
    engine->pause_context = engine->host.options.context = progress;
    engine->host.options.before_output = before_output;
    engine->host.options.warn = warn;
}

void progress_end(struct progress *progress)
{
    fflush(stdout);
    erase(progress);
    if (progress->mid_line)
        fputc('\n', stderr);
    progress->mid_line = false;
}
