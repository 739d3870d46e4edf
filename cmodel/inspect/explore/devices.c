// Each device answers at once.
#include "devices.h"

#include <bulk/checker.h>

enum {
    UART_DATA = 0,
    UART_LINE_CONTROL = 3,
    UART_LINE_STATUS = 5,
    UART_DIVISOR_LATCH = 0x80,
    UART_TRANSMITTER_EMPTY = 0x60,
    POLLS_FOR_INPUT = 4, // a program that only prints reads an idle status once or twice
};

// Reads the step's bytes of a register, and then writes them if it is a store.
static uint32_t exchange(uint64_t *whole, unsigned offset, const struct bulk_step *step)
{
    uint64_t mask = (uint64_t)bulk_size_mask(step->size) << 8 * offset, old = *whole;
    if (step->writes)
        *whole = (old & ~mask) | (uint64_t)step->data << 8 * offset;
    return old >> 8 * offset;
}

static uint32_t access_clint(struct devices *devices, uint64_t cycle, const struct bulk_step *step)
{
    uint32_t offset = step->address - BULK_CLINT_BASE, value = 0;
    uint32_t timer = (offset - BULK_CLINT_MTIMECMP) / 8, hart = (offset - BULK_CLINT_MSIP) / 4;
    if (hart < devices->harts) {
        uint64_t msip = devices->msip >> hart & 1;
        value = exchange(&msip, offset % 4, step);
        devices->msip = (devices->msip & ~(UINT64_C(1) << hart)) | (msip & 1) << hart;
    } else if (timer < devices->harts) {
        value = exchange(&devices->mtimecmp[timer], offset % 8, step);
    } else if (offset - BULK_CLINT_MTIME < 8) {
        uint64_t mtime = cycle + devices->mtime_offset;
        value = exchange(&mtime, offset % 8, step);
        devices->mtime_offset = mtime - cycle;
    }
    return value;
}

static uint32_t access_uart(struct devices *devices, struct bulk_host *host,
                            const struct bulk_step *step)
{
    unsigned number = step->address % sizeof devices->uart;
    bool is_data = number == UART_DATA && !(devices->uart[UART_LINE_CONTROL] & UART_DIVISOR_LATCH);
    if (is_data)
        devices->idle_polls = 0;
    if (step->writes && is_data)
        bulk_host_put(host, step->data);
    if (step->writes) {
        devices->uart[number] = step->data;
        return 0;
    }
    int received = devices->received;
    if (is_data) {
        devices->received = BULK_HOST_NOTHING_YET;
        return received < 0 ? 0 : received;
    }
    if (number != UART_LINE_STATUS)
        return devices->uart[number];
    if (received < 0 && ++devices->idle_polls > POLLS_FOR_INPUT)
        devices->received = bulk_host_get(host);
    return UART_TRANSMITTER_EMPTY | (devices->received >= 0);
}

static void write_finisher(struct bulk_host *host, uint32_t word)
{
    if ((word & UINT16_MAX) == BULK_FINISHER_PASS)
        bulk_host_exit(host, 0);
    if ((word & UINT16_MAX) == BULK_FINISHER_FAIL)
        bulk_host_exit(host, word >> 16);
}

bool bulk_devices_access(struct devices *devices, struct bulk_host *host, uint64_t cycle,
                         struct bulk_step *step)
{
    uint32_t value = 0;
    if (!bulk_is_device(step->address) ||
        (step->kind != BULK_STEP_LOAD && step->kind != BULK_STEP_STORE))
        return false;
    if (step->address >= BULK_UART_BASE)
        value = access_uart(devices, host, step);
    else if (step->address >= BULK_CLINT_BASE)
        value = access_clint(devices, cycle, step);
    else if (step->address == BULK_FINISHER_BASE && step->writes)
        write_finisher(host, step->data);
    if (!step->writes)
        bulk_step_complete(step, value);
    return true;
}
