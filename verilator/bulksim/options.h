// bulksim's command line.
#ifndef BULKSIM_OPTIONS_H
#define BULKSIM_OPTIONS_H

#include "harness/choice.h"

enum output {
    OUTPUT_STATS,
    OUTPUT_TRACE,
    OUTPUT_WAVE,
    OUTPUT_TIMELINE,
    OUTPUT_SQUASHES,
    OUTPUT_HOTSPOTS,
    OUTPUT_RECORD,
    OUTPUTS
};

struct options {
    struct bulk_choice choice;
    uint64_t max_cycles, wave_from, wave_to;
    const char *outputs[OUTPUTS], *files, *replay, *initrd;
    unsigned gdb_port;
    bool gdb, quiet;
    // For --explore. Without it `schedules` is 0.
    uint64_t schedules, jobs, max_stall;
    bool lenient;
    int argc; // the program's own, its name first
    char **argv;
};

// Exits after --help and --version.
bool options_parse(struct options *options, int argc, char **argv, struct bulk_error *error);

// Prints the command again, for a shell, with a waveform around one cycle.
void options_print_wave_command(int argc, char **argv, const struct options *options,
                                uint64_t cycle);

#endif
