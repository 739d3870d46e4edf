// The RTL under Verilator, inside another simulator that provides its RAM and devices. This is
// the C side of <bulk/systemc.h>.
#ifndef BULK_SOC_H
#define BULK_SOC_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// The first two return the cycles that the access took.
struct bulk_soc_platform {
    void *context;
    unsigned (*transfer)(void *context, uint32_t address, bool write, uint8_t *line);
    unsigned (*device)(void *context, uint32_t address, bool write, unsigned strobe, uint32_t *word,
                       bool *fault);
    // Writes RAM in no time, for loading and for semihosting.
    void (*load)(void *context, uint32_t address, const uint8_t *bytes, uint32_t size);
};

struct bulk_soc_options {
    const char *installation; // of OpenBulk
    const char *machine;      // as for --machine
    const char *program;
    bool checked; // lockstep and the replay check
};

struct bulk_soc;

// Never NULL; see bulk_soc_failure().
struct bulk_soc *bulk_soc_new(const struct bulk_soc_options *options,
                              const struct bulk_soc_platform *platform);
void bulk_soc_free(struct bulk_soc *soc);
unsigned bulk_soc_harts(const struct bulk_soc *soc);

// Loads the program into the platform's RAM, and restarts the harts.
void bulk_soc_reset(struct bulk_soc *soc);
// One cycle. `interrupts` has a bit for each hart's external interrupt line.
void bulk_soc_tick(struct bulk_soc *soc, uint64_t interrupts);

// The cause of refused input or a failed check, or NULL.
const char *bulk_soc_failure(const struct bulk_soc *soc);
// The program's exit status, or -1 while it runs.
int bulk_soc_status(const struct bulk_soc *soc);
uint64_t bulk_soc_lockstep_cycles(const struct bulk_soc *soc);

#ifdef __cplusplus
}
#endif

#endif
