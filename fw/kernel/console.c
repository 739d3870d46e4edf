// Standard output goes to the UART on every machine. Where a host is promised, it takes standard
// error, which then stays apart.
#include "kernel/console.h"

#include "kernel/kernel.h"

#include <unistd.h>

#define UART_DATA     (*(volatile uint8_t *)BULK_UART_BASE)
#define UART_STATUS   (*(volatile uint8_t *)(BULK_UART_BASE + 5))
#define UART_HAS_BYTE 0x01
#define UART_HAS_ROOM 0x20

// Without a host the ebreak traps, and the handler is the code after it. Interrupts are off, so the
// trap leaves nothing in mstatus that needs an mret.
long bulk_host_call(unsigned operation, const long *block)
{
    uint32_t interrupts = interrupts_disable();
    register long result __asm__("a0") = (long)operation;
    register const long *parameter __asm__("a1") = block;
    fence_all();
    __asm__ volatile("la t0, 1f; csrrw t0, mtvec, t0\n"
                     ".balign 16; slli zero, zero, 0x1f; ebreak; srai zero, zero, 7; j 2f\n"
                     "1: li a0, -1\n"
                     "2: csrw mtvec, t0"
                     : "+r"(result)
                     : "r"(parameter)
                     : "t0", "memory");
    fence_all();
    long answer = result;
    interrupts_restore(interrupts);
    return answer;
}

void bulk_console_write(int stream, const void *bytes, size_t size)
{
    if (stream == STDERR_FILENO && bulk_machine.has_semihosting) {
        BULK_HOST_CALL(BULK_SYS_WRITE, stream, (long)bytes, (long)size);
        return;
    }
    for (const uint8_t *byte = bytes; size--; byte++) {
        // OpenBulk's UART makes a write wait by itself.
        while (!bulk_machine.is_openbulk && !(UART_STATUS & UART_HAS_ROOM))
            continue;
        UART_DATA = *byte;
    }
}

int bulk_uart_poll(void)
{
    return UART_STATUS & UART_HAS_BYTE ? UART_DATA : -1;
}

void bulk_halt(int status)
{
    interrupts_disable();
    fence_all();
    status &= 0xff;
    *(volatile uint32_t *)BULK_FINISHER_BASE =
        status ? (uint32_t)status << 16 | BULK_FINISHER_FAIL : BULK_FINISHER_PASS;
    csr_write(mie, 0);
    for (;;)
        __asm__ volatile("wfi");
}
