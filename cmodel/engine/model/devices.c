// The CLINT, the UART and the finisher.
#include "parts.h"

enum {
    UART_DATA,
    UART_ENABLES,
    UART_FIFOS,
    UART_LINE_CONTROL,
    UART_MODEM_CONTROL,
    UART_LINE_STATUS,
    UART_MODEM_STATUS
};

uint32_t bulk_model_interrupts(const struct tile *tile)
{
    bool rings = tile->monitor->cycle + tile->model->time_offset >= tile->mtimecmp;
    return tile->msip << BULK_IRQ_SOFTWARE | rings << BULK_IRQ_TIMER;
}

// Reads the step's bytes of a register, and then writes them if it is a store.
static uint32_t exchange(uint64_t *whole, unsigned offset, const struct bulk_step *step)
{
    uint64_t mask = (uint64_t)bulk_size_mask(step->size) << 8 * offset, old = *whole;
    if (step->writes)
        *whole = (old & ~mask) | (uint64_t)step->data << 8 * offset;
    return old >> 8 * offset;
}

static uint32_t access_clint(struct model *model, uint32_t offset, const struct bulk_step *step)
{
    unsigned harts = model->engine.machine.harts;
    uint64_t whole = 0;
    uint32_t value = 0;
    if (offset / 4 < harts) {
        whole = model->tiles[offset / 4].msip;
        value = exchange(&whole, offset % 4, step);
        model->tiles[offset / 4].msip = whole & 1;
    } else if ((offset - BULK_CLINT_MTIMECMP) / 8 < harts) {
        value =
            exchange(&model->tiles[(offset - BULK_CLINT_MTIMECMP) / 8].mtimecmp, offset % 8, step);
    } else if (offset >= BULK_CLINT_MTIME && offset < BULK_CLINT_MTIME + 8) {
        whole = model->engine.monitor.cycle + model->time_offset;
        value = exchange(&whole, offset % 8, step);
        model->time_offset = whole - model->engine.monitor.cycle;
    }
    return value;
}

static uint32_t access_uart(struct model *model, unsigned number, const struct bulk_step *step)
{
    static const uint8_t writable[8] = {0, 0x0f, 0x01, 0xff, 0x1f, 0, 0, 0xff};
    bool latched = model->uart[UART_LINE_CONTROL] >> 7 && number <= UART_ENABLES;
    uint8_t *held = latched ? &model->divisor[number] : &model->uart[number];
    if (step->writes && number == UART_DATA && !latched)
        bulk_host_put(&model->engine.host, step->data);
    else if (step->writes)
        *held = step->data & (latched ? 0xff : writable[number]);
    if (step->writes || latched)
        return *held;

    if (model->received < 0 && bulk_monitor_wants_input(&model->engine.monitor))
        model->received = bulk_host_get(&model->engine.host);
    int received = model->received;
    switch (number) {
    case UART_DATA:
        model->received = -1;
        return received < 0 ? 0 : received;
    case UART_FIFOS:
        return *held ? 0xc1 : 0x01;
    case UART_LINE_STATUS:
        return 0x60 | (received >= 0);
    case UART_MODEM_STATUS:
        return 0xb0;
    default:
        return *held;
    }
}

bool bulk_model_device(struct model *model, struct bulk_step *step)
{
    uint32_t address = step->address, value = 0, command = step->data & 0xffff;
    if (!bulk_is_device(address) || step->kind > BULK_STEP_STORE)
        return false;
    if (address >= BULK_UART_BASE)
        value = access_uart(model, address % 8, step);
    else if (address >= BULK_CLINT_BASE)
        value = access_clint(model, address - BULK_CLINT_BASE, step);
    else if (address == BULK_FINISHER_BASE && step->writes &&
             (command == BULK_FINISHER_PASS || command == BULK_FINISHER_FAIL))
        bulk_host_exit(&model->engine.host, command == BULK_FINISHER_FAIL ? step->data >> 16 : 0);
    if (!step->writes)
        bulk_step_complete(step, value);
    return true;
}
