// Standard output goes to the UART on every machine. Where a host is promised, it serves standard
// input, which can then end, and standard error, which then stays apart.
#include "kernel/kernel.h"
#include "libc/io.h"

#include <unistd.h>

#define UART_DATA        (*(volatile uint8_t *)BULK_UART_BASE)
#define UART_STATUS      (*(volatile uint8_t *)(BULK_UART_BASE + 5))
#define UART_HAS_BYTE    0x01
#define UART_HAS_ROOM    0x20
#define END_OF_INPUT     0x04 // Ctrl-D
#define POLLS_PER_NAP    1000
#define NAP_MICROSECONDS 200

// Without a host the ebreak traps. The handler is the code after it, with a0 already -1.
long bulk_host_call(unsigned operation, long a, long b, long c, long d)
{
    long block[] = {a, b, c, d};
    uint32_t interrupts = interrupts_disable();
    register long result __asm__("a0") = (long)operation;
    register long *parameter __asm__("a1") = block;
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

void bulk_console_write(int descriptor, const void *bytes, size_t size)
{
    if (descriptor == STDERR_FILENO && bulk_machine.has_semihosting) {
        bulk_host_call(HOST_WRITE, descriptor, (long)bytes, (long)size, 0);
        return;
    }
    for (const uint8_t *byte = bytes; size--; byte++) {
        // OpenBulk's UART makes a write wait by itself.
        while (!bulk_machine.is_openbulk && !(UART_STATUS & UART_HAS_ROOM))
            continue;
        UART_DATA = *byte;
    }
}

ssize_t bulk_console_read(void *bytes, size_t size)
{
    if (bulk_machine.has_semihosting)
        return (ssize_t)size - bulk_host_call(HOST_READ, STDIN_FILENO, (long)bytes, (long)size, 0);
    static atomic_bool ended;
    uint8_t *byte = bytes;
    for (unsigned polls = 0; size && !ended && !(UART_STATUS & UART_HAS_BYTE); polls++)
        if (polls >= POLLS_PER_NAP)
            usleep(NAP_MICROSECONDS);
    if (size && !ended)
        ended = (*byte = UART_DATA) == END_OF_INPUT;
    return size && !ended;
}

void _exit(int status)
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
