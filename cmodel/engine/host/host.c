// The program's console and exit, and the `tohost` protocol of Spike and the riscv-tests.
#include "call.h"

#include <bulk/system.h>

#include <poll.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool bulk_host_init(struct bulk_host *host, const struct bulk_host_options *options,
                    struct bulk_error *error)
{
    *host = (struct bulk_host){.options = *options};
    // Some C libraries use these three handles without opening them.
    for (int i = 0; i < 3; i++)
        host->files[i] = (struct bulk_host_file){.kind = BULK_FILE_CONSOLE, .number = i};
    if (!options->folder)
        return true;
    struct stat status;
    if (stat(options->folder, &status) == 0 && !S_ISDIR(status.st_mode))
        return bulk_fail(error, "%s: %s", options->folder, strerror(ENOTDIR));
    host->folder = realpath(options->folder, NULL);
    return host->folder || bulk_fail(error, "%s: %s", options->folder, strerror(errno));
}

void bulk_host_free(struct bulk_host *host)
{
    for (size_t i = 0; i < BULK_MAX_HOST_FILES; i++)
        bulk_host_close(&host->files[i]);
    tdestroy(host->identities, free);
    free(host->directory);
    free(host->folder);
    *host = (struct bulk_host){0};
}

void bulk_host_exit(struct bulk_host *host, uint32_t status)
{
    if (host->exited)
        return;
    host->exited = true;
    host->status = status && status % 256 == 0 ? 255 : (int)(status % 256);
}

void bulk_host_print(struct bulk_host *host, int stream, const void *bytes, size_t size)
{
    FILE *to = stream == STDERR_FILENO ? host->options.errors : host->options.output;
    if (!to || !size)
        return;
    if (host->options.before_output)
        host->options.before_output(host->options.context, to, bytes, size);
    // The two streams often lead to one place, and must keep their order there.
    if (to != host->options.output && host->options.output)
        fflush(host->options.output);
    fwrite(bytes, 1, size, to);
}

void bulk_host_put(struct bulk_host *host, uint8_t byte)
{
    bulk_host_print(host, STDOUT_FILENO, &byte, 1);
}

// A file or a pipe is waited for, so that the run repeats. A person's typing never would.
int bulk_host_get(struct bulk_host *host)
{
    FILE *input = host->options.input;
    if (!input)
        return BULK_HOST_END;
    if (host->options.output)
        fflush(host->options.output);
    uint8_t byte;
    struct pollfd terminal = {.fd = fileno(input), .events = POLLIN};
    if (!isatty(terminal.fd)) {
        int next = getc(input);
        return next == EOF ? BULK_HOST_END : next;
    }
    if (poll(&terminal, 1, 0) <= 0)
        return BULK_HOST_NOTHING_YET;
    return read(terminal.fd, &byte, 1) == 1 ? byte : BULK_HOST_END;
}

enum {
    PROXY_WRITE = 64,
    PROXY_EXIT = 93,
    TOHOST_PUT_CHARACTER = 0x0101
};

static int64_t proxy_write(struct bulk_host *host, const struct bulk_guest *guest,
                           const uint64_t call[4])
{
    if (call[1] != STDOUT_FILENO && call[1] != STDERR_FILENO)
        return -EBADF;
    for (uint64_t done = 0; done < call[3]; done++) {
        uint8_t byte;
        if (!guest->read(guest->context, call[2] + done, &byte, 1))
            return -EFAULT;
        bulk_host_print(host, (int)call[1], &byte, 1);
    }
    return (int64_t)call[3];
}

// A system call is a block of 64-bit words: its number, which the result replaces, and arguments.
static void proxy_call(struct bulk_host *host, const struct bulk_guest *guest, uint32_t block)
{
    uint64_t call[4];
    if (!guest->read(guest->context, block, call, sizeof call))
        return;
    if (call[0] == PROXY_EXIT)
        bulk_host_exit(host, call[1]);
    int64_t result = call[0] == PROXY_WRITE ? proxy_write(host, guest, call) : -ENOSYS;
    guest->write(guest->context, block, &result, sizeof result);
}

void bulk_host_tohost(struct bulk_host *host, const struct bulk_guest *guest, uint32_t tohost,
                      uint32_t fromhost)
{
    uint64_t request, none = 0, done = 1;
    if (!guest->read(guest->context, tohost, &request, sizeof request) || request == 0)
        return;
    unsigned command = request >> 48;
    if (command == 0 && request & 1) {
        bulk_host_exit(host, (uint32_t)request >> 1);
        return;
    }
    if (command == TOHOST_PUT_CHARACTER)
        bulk_host_put(host, request);
    if (command == 0)
        proxy_call(host, guest, request);
    guest->write(guest->context, tohost, &none, sizeof none);
    if (command == 0 && fromhost)
        guest->write(guest->context, fromhost, &done, sizeof done);
}
