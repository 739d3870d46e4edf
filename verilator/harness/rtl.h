// The engine that runs the RTL under Verilator.
#ifndef BULK_RTL_H
#define BULK_RTL_H

#include <bulk/engine.h>

struct bulk_rtl_options {
    bool checked;             // lockstep and the replay check
    bool waveforms;           // bulk_rtl_record() will be used
    bool coverage;            // counts lines, into the file that BULK_COVERAGE names
    const char *folder;       // of the RTL; NULL for the installed one
    const char *tool;         // the name to use in a note that a build has begun
    const char *installation; // NULL for the one that the running executable belongs to
};

// A surrounding platform's RAM and devices. Each function returns the cycles that it took.
struct bulk_rtl_platform {
    void *context;
    unsigned (*transfer)(void *context, uint32_t address, bool write,
                         uint8_t line[BULK_LINE_BYTES]);
    unsigned (*device)(void *context, uint32_t address, bool write, unsigned strobe, uint32_t *word,
                       bool *fault);
};

// Builds the simulator of this machine first, unless it is in the cache.
struct bulk_engine *bulk_rtl_new(const struct bulk_machine *machine,
                                 const struct bulk_rtl_options *options, struct bulk_error *error);

// Writes an FST waveform from now on, until it is called with NULL.
bool bulk_rtl_record(struct bulk_engine *engine, const char *path);

// engine->memory then follows what the platform's RAM is seen to hold.
void bulk_rtl_attach(struct bulk_engine *engine, const struct bulk_rtl_platform *platform);
void bulk_rtl_interrupt(struct bulk_engine *engine, uint64_t harts);

#endif
