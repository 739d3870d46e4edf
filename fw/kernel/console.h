// The ways out of the machine: the UART, the host, and the end of the run. None takes a lock.
#ifndef BULK_FW_CONSOLE_H
#define BULK_FW_CONSOLE_H

#include <bulk/semihosting.h>
#include <stddef.h>

// Makes a semihosting call with a block of words. Returns -1 where there is no host.
long bulk_host_call(unsigned operation, const long *block);
#define BULK_HOST_CALL(operation, ...) bulk_host_call(operation, (const long[]){__VA_ARGS__})

// Writes to standard output (1) or standard error (2).
void bulk_console_write(int stream, const void *bytes, size_t size);
// The next byte that the UART has received, or -1.
int bulk_uart_poll(void);

_Noreturn void bulk_halt(int status);

#endif
