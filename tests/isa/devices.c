// The UART's registers as a driver sets them up, and a write to the CLINT's clock.
#include "bare.h"

#define UART(number) (*(volatile uint8_t *)(BULK_UART_BASE + (number)))
#define MTIME_HIGH   WORD_AT(BULK_CLINT_BASE + BULK_CLINT_MTIME + 4)

enum {
    DATA,
    ENABLES,
    FIFO_CONTROL,
    LINE_CONTROL,
    MODEM_CONTROL,
    LINE_STATUS,
    MODEM_STATUS,
    SCRATCH,
    REGISTERS,

    INTERRUPT = FIFO_CONTROL, // when it is read
    WHEN_EMPTY = 0x02,
    EIGHT_BITS = 0x03,
    SENT = 0x60,
    DIVISOR_LATCH = 0x80,
};

// Printing uses the UART, so everything is read first.
static void show_registers(const char *name)
{
    uint8_t values[REGISTERS];
    while ((UART(LINE_STATUS) & SENT) != SENT)
        continue;
    for (int number = ENABLES; number < REGISTERS; number++)
        values[number] = UART(number);
    for (int number = ENABLES; number < REGISTERS; number++)
        show(name, values[number]);
}

static uint32_t exchange_divisor(uint32_t divisor)
{
    UART(LINE_CONTROL) = DIVISOR_LATCH;
    uint32_t old = UART(DATA) | UART(ENABLES) << 8;
    UART(DATA) = divisor;
    UART(ENABLES) = divisor >> 8;
    UART(LINE_CONTROL) = EIGHT_BITS;
    return old;
}

int main(void)
{
    show_registers("reset");
    show("divisor", exchange_divisor(1 << 8 | '!'));
    UART(ENABLES) = 0xf5;
    UART(FIFO_CONTROL) = 1;
    UART(MODEM_CONTROL) = 0xe3;
    UART(LINE_STATUS) = 0;
    UART(SCRATCH) = 0xa5;
    show("divisor", exchange_divisor(1));
    show_registers("set");
    UART(ENABLES) = WHEN_EMPTY;
    show("interrupt", UART(INTERRUPT));

    MTIME_HIGH = 9;
    show("mtime", MTIME_HIGH);
    return 0;
}
