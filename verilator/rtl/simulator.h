// A Verilated bulk_probe, as a shared library. Each machine configuration has its own.
#ifndef BULK_SIMULATOR_H
#define BULK_SIMULATOR_H

#include <stdbool.h>
#include <stdint.h>

struct bulk_simulator {
    uint64_t *inputs;        // see bulk_probe.vh
    const uint64_t *outputs; // of the cycle that the last tick ended
    const char *failure;     // the first assertion that failed in that cycle, or NULL
    void (*tick)(struct bulk_simulator *self);
    // Only in a build for waveforms: writes the ticks from now on to a file, or stops with NULL.
    bool (*record)(struct bulk_simulator *self, const char *path, uint64_t cycle);
    void (*destroy)(struct bulk_simulator *self);
};

#define BULK_SIMULATOR_ENTRY "bulk_simulator_create"

#endif
