// The CLINT, the UART and the finisher of a machine without timing. They are plain data.
#ifndef BULK_EXPLORE_DEVICES_H
#define BULK_EXPLORE_DEVICES_H

#include <bulk/hart.h>
#include <bulk/host.h>
#include <bulk/machine.h>

#define NEVER UINT64_MAX

struct devices {
    unsigned harts;
    uint64_t mtime_offset;
    uint64_t msip; // a bit for each hart
    uint64_t mtimecmp[BULK_MAX_HARTS];
    uint8_t uart[8];
    int received;        // the UART's next byte, or negative
    unsigned idle_polls; // of the UART's status, since its data was last touched
};

// Performs a load or store. Returns false if no device answers.
bool bulk_devices_access(struct devices *devices, struct bulk_host *host, uint64_t cycle,
                         struct bulk_step *step);

// The cycle from which the hart's timer interrupt is pending.
static inline uint64_t devices_alarm(const struct devices *devices, unsigned hart)
{
    uint64_t mtimecmp = devices->mtimecmp[hart];
    if (mtimecmp == NEVER)
        return NEVER;
    return mtimecmp > devices->mtime_offset ? mtimecmp - devices->mtime_offset : 0;
}

static inline uint32_t devices_mip(const struct devices *devices, unsigned hart, uint64_t cycle)
{
    return (uint32_t)(devices->msip >> hart & 1) << BULK_IRQ_SOFTWARE |
           (uint32_t)(cycle >= devices_alarm(devices, hart)) << BULK_IRQ_TIMER;
}

#endif
