// What the user sees of a long run.
#ifndef BULKSIM_PROGRESS_H
#define BULKSIM_PROGRESS_H

#include <bulk/engine.h>

struct progress {
    const struct bulk_monitor *monitor;
    bool quiet, is_terminal;
    bool showing;  // the line is on the terminal
    bool mid_line; // the program has not ended its own last line
    double start, due;
};

void progress_init(struct progress *progress, bool quiet);
// Whether it is time for progress_show(), whose line replaces the last one on a terminal.
bool progress_is_due(const struct progress *progress);
void progress_show(struct progress *progress, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// Hooks into the engine and its host. After a signal, bulk_engine_run() returns early.
void progress_start(struct progress *progress, struct bulk_engine *engine, bool quiet);
// Leaves the terminal at the start of an empty line.
void progress_end(struct progress *progress);

#endif
