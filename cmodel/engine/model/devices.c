// The device bus, as in bulk_devices.v: one access at a time, to the CLINT, the UART or the
// finisher. Any other address, and a semihosting call, goes to the outside port.
#include "parts.h"

// The registers of a 16550.
enum {
    UART_DATA,
    UART_ENABLES,
    UART_FIFOS,
    UART_LINE_CONTROL,
    UART_MODEM_CONTROL,
    UART_LINE_STATUS,
    UART_MODEM_STATUS,
    UART_SCRATCH,
    UART_REGISTERS
};

enum {
    UART_DIVISOR_LATCH = 0x80,     // in the line control
    UART_NO_INTERRUPT = 0x01,      // in the interrupt identification
    UART_CAN_SEND = 0x02,          // there too, and in the enables
    UART_HAS_RECEIVED = 0x04,      // there too
    UART_FIFOS_ENABLED = 0xc0,     // there too
    UART_RECEIVE_ENABLE = 0x01,    // in the enables
    UART_TRANSMITTER_EMPTY = 0x60, // in the line status
    UART_MODEM_READY = 0xb0,       // in the modem status
    UART_OUT2 = 0x08,              // in the modem control
    UART_RESET_DIVISOR = 12,
};

void bulk_devices_reset(struct model *model)
{
    struct devices *devices = &model->devices;
    devices->clint.timer = model->all_harts; // mtime has reached an mtimecmp of zero
    devices->uart.registers[UART_MODEM_CONTROL] = UART_OUT2;
    devices->uart.divisor[0] = UART_RESET_DIVISOR;
}

// ---- The CLINT

// Returns the request's half of a register, and then writes that half of `next`.
static uint32_t exchange(const struct device_request *request, uint64_t old, uint64_t *next)
{
    unsigned shift = request->address & 4 ? 32 : 0;
    uint64_t mask = (uint64_t)bulk_strobe_mask(request->write ? request->strobe : 0) << shift;
    *next = (*next & ~mask) | ((uint64_t)request->data << shift & mask);
    return old >> shift;
}

// `time` is this cycle's; the outputs have the next one's already.
static uint32_t access_clint(struct model *model, uint64_t time)
{
    struct clint *clint = &model->devices.clint;
    const struct device_request *request = &model->devices.request;
    uint32_t offset = request->address - BULK_CLINT_BASE, harts = machine_of(model)->harts;
    uint32_t msip = (offset - BULK_CLINT_MSIP) / 4, mtimecmp = (offset - BULK_CLINT_MTIMECMP) / 8;
    clint->next_ring = 0;
    if (msip < harts) {
        bool old = clint->software >> msip & 1;
        if (request->write && request->strobe & 1)
            clint->software ^= (uint64_t)(old != (request->data & 1)) << msip;
        return old;
    }
    if (mtimecmp < harts)
        return exchange(request, clint->compare[mtimecmp], &clint->compare[mtimecmp]);
    return offset / 8 == BULK_CLINT_MTIME / 8 ? exchange(request, time, &model->devices.out.time)
                                              : 0;
}

static void compare_timers(struct clint *clint, unsigned harts, uint64_t time)
{
    clint->timer = 0;
    clint->next_ring = UINT64_MAX;
    for (unsigned i = 0; i < harts; i++) {
        if (time >= clint->compare[i])
            clint->timer |= bulk_bit(i);
        else if (clint->compare[i] < clint->next_ring)
            clint->next_ring = clint->compare[i];
    }
}

// ---- The UART. The console takes a byte in every cycle, so the transmitter is always empty.

static uint8_t uart_interrupt(const struct model *model)
{
    uint8_t enables = model->devices.uart.registers[UART_ENABLES];
    if (enables & UART_RECEIVE_ENABLE && model->in.rx_valid)
        return UART_HAS_RECEIVED;
    return enables & UART_CAN_SEND ? UART_CAN_SEND : UART_NO_INTERRUPT;
}

static uint8_t access_uart(struct model *model)
{
    static const uint8_t writable[UART_REGISTERS] = {[UART_ENABLES] = 0x0f,
                                                     [UART_FIFOS] = 0x01,
                                                     [UART_LINE_CONTROL] = 0xff,
                                                     [UART_MODEM_CONTROL] = 0x1f,
                                                     [UART_SCRATCH] = 0xff};
    struct uart *uart = &model->devices.uart;
    const struct device_request *request = &model->devices.request;
    unsigned number = request->address % UART_REGISTERS;
    bool latched =
        uart->registers[UART_LINE_CONTROL] & UART_DIVISOR_LATCH && number <= UART_ENABLES;
    uint8_t *held = latched ? &uart->divisor[number] : &uart->registers[number];
    if (request->write) {
        *held = request->data & (latched ? 0xff : writable[number]);
        uart->sends = number == UART_DATA && !latched;
        return 0;
    }
    switch (latched ? UART_SCRATCH : number) {
    case UART_DATA:
        model->world.out.rx_ready = true;
        return model->in.rx_valid ? model->in.rx_data : 0;
    case UART_FIFOS:
        return uart_interrupt(model) | (*held ? UART_FIFOS_ENABLED : 0);
    case UART_LINE_STATUS:
        return UART_TRANSMITTER_EMPTY | model->in.rx_valid;
    case UART_MODEM_STATUS:
        return UART_MODEM_READY;
    default:
        return *held;
    }
}

// ---- The bus

static void access_finisher(struct devices *devices)
{
    const struct device_request *request = &devices->request;
    uint32_t command = request->data & 0xffff;
    bool has_status = command == BULK_FINISHER_FAIL && request->strobe >> 3;
    if (request->write && request->address == BULK_FINISHER_BASE && !devices->finished &&
        (command == BULK_FINISHER_PASS || command == BULK_FINISHER_FAIL)) {
        devices->finished = true;
        devices->status = has_status ? request->data >> 16 : 0;
    }
}

// Returns whether the answer is there.
static bool access_outside(struct model *model)
{
    const struct device_request *request = &model->devices.request;
    struct bulk_soc_outputs *out = &model->world.out;
    out->outside = true;
    out->hart = request->hart;
    out->address = request->address;
    out->data = request->data;
    out->strobe = request->strobe;
    out->write = request->write;
    out->call = request->call;
    model->devices.out.fault = model->in.outside_fault;
    model->devices.out.data = model->in.outside_data;
    return model->in.outside_done;
}

static bool is_for(const struct device_request *request, uint32_t base, uint32_t size)
{
    return !request->call && request->address - base < size;
}

static void serve(struct model *model, uint64_t time)
{
    struct devices *devices = &model->devices;
    const struct device_request *request = &devices->request;
    devices->out.fault = false;
    devices->out.data = 0;
    if (is_for(request, BULK_CLINT_BASE, BULK_CLINT_SIZE))
        devices->out.data = access_clint(model, time);
    else if (is_for(request, BULK_UART_BASE, BULK_UART_SIZE))
        devices->out.data = (uint32_t)access_uart(model) << 8 * (request->address % 4);
    else if (is_for(request, BULK_FINISHER_BASE, BULK_FINISHER_SIZE))
        access_finisher(devices);
    else if (!access_outside(model))
        return;
    devices->is_busy = false;
    devices->out.done = bulk_bit(request->hart);
}

static void start(struct model *model, unsigned hart)
{
    const struct instruction *instruction = model->tiles[hart].core.ret.instruction;
    model->devices.is_busy = true;
    model->devices.request = (struct device_request){
        .hart = hart,
        .address = instruction->step.address,
        .data = instruction->access.data,
        .strobe = instruction->access.strobe,
        .write = instruction->step.writes,
        .call = instruction->kind == BULK_KIND_EBREAK,
    };
}

bool bulk_devices_step(struct model *model, uint64_t calling)
{
    struct devices *devices = &model->devices;
    struct clint *clint = &devices->clint;
    struct bulk_soc_outputs *out = &model->world.out;
    uint64_t time = devices->out.time, timer = clint->timer, software = clint->software;
    out->outside = out->rx_ready = false;
    out->tx_valid = devices->uart.sends;
    out->tx_data = devices->request.data & 0xff;
    out->finished = devices->finished;
    out->status = devices->status;

    // mtime can also wrap round, after a write.
    if (time >= clint->next_ring || time < clint->last_time)
        compare_timers(clint, machine_of(model)->harts, time);
    clint->last_time = time;
    devices->out.clock += model->in.skip + UINT64_C(1);
    devices->out.time += model->in.skip + UINT64_C(1);

    // A hart still calls in the cycle in which it gets its answer.
    bool was_answering = devices->out.done;
    devices->out.done = devices->uart.sends = 0;
    if (devices->is_busy)
        serve(model, time);
    else if (calling && !was_answering)
        start(model, bulk_turns_take(&devices->turns, calling));
    return clint->timer != timer || clint->software != software;
}
