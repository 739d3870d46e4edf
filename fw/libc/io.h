// The console and the host, below the file descriptors.
#ifndef BULK_FW_IO_H
#define BULK_FW_IO_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

// RISC-V semihosting's operations.
enum {
    HOST_OPEN = 0x01,
    HOST_CLOSE = 0x02,
    HOST_WRITE = 0x05,
    HOST_READ = 0x06,
    HOST_SEEK = 0x0a,
    HOST_LENGTH = 0x0c,
    HOST_REMOVE = 0x0e,
    HOST_RENAME = 0x0f,
    HOST_ERRNO = 0x13,
};

// Returns -1 where there is no host.
long bulk_host_call(unsigned operation, long a, long b, long c, long d);

// Takes no lock.
void bulk_console_write(int descriptor, const void *bytes, size_t size);
ssize_t bulk_console_read(void *bytes, size_t size);

// Writes out what stdout holds, without its lock, for a program that is about to be stopped.
void bulk_stdout_salvage(void);

#endif
