// The console, and the few names under /dev that programs take for granted. None needs --files.
//
// Where a host is promised, it serves standard input, which can then end. Elsewhere that is the
// UART, and Ctrl-D ends it.
#include "kernel/console.h"
#include "libc/file.h"

#include <poll.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#define END_OF_INPUT    0x04 // Ctrl-D
#define NO_BYTE         (-1)
#define POLLS_PER_NAP   1000
#define NAPS_PER_SECOND 5000

static atomic_uint output_lock, input_lock;
static int next_input = NO_BYTE; // from the UART; END_OF_INPUT stays for good

// Looks at the UART's next byte, or takes it.
static int uart_input(bool takes)
{
    bulk_lock(&input_lock);
    int byte = next_input == NO_BYTE ? bulk_uart_poll() : next_input;
    next_input = takes && byte != END_OF_INPUT ? NO_BYTE : byte;
    bulk_unlock(&input_lock);
    return byte;
}

static long read_console(struct file *file, void *bytes, size_t size, long at)
{
    (void)at;
    if (bulk_machine.has_semihosting || !size)
        return size ? (long)size - BULK_HOST_CALL(BULK_SYS_READ, STDIN_FILENO, (long)bytes, size)
                    : 0;
    int byte;
    for (unsigned polls = 0; (byte = uart_input(true)) == NO_BYTE; polls++) {
        if (load_relaxed(&file->flags) & O_NONBLOCK)
            return -EAGAIN;
        if (polls < POLLS_PER_NAP)
            continue;
        int error = bulk_sleep_until(bulk_now() + bulk_machine.ticks_per_second / NAPS_PER_SECOND);
        if (error != ETIMEDOUT)
            return -error;
    }
    *(uint8_t *)bytes = byte;
    return byte != END_OF_INPUT;
}

static long write_console(struct file *file, const void *bytes, size_t size, long at)
{
    (void)at;
    bulk_lock(&output_lock);
    bulk_console_write(file->handle, bytes, size);
    bulk_unlock(&output_lock);
    return (long)size;
}

// The whole machine waits while the host reads, so to the program its input is always there.
static int poll_console(struct file *file)
{
    bool has_input = file->handle == STDIN_FILENO &&
                     (bulk_machine.has_semihosting || uart_input(false) != NO_BYTE);
    return has_input ? POLLIN | POLLOUT : POLLOUT;
}

static int status_of_console(struct file *file, struct stat *status)
{
    status->st_mode = (bulk_is_terminal(file) ? S_IFCHR : S_IFIFO) | 0666;
    status->st_ino = file->handle + 1;
    return 0;
}

const struct file_kind bulk_console_kind = {.type = S_IFCHR,
                                            .read = read_console,
                                            .write = write_console,
                                            .status = status_of_console,
                                            .poll = poll_console};

bool bulk_is_terminal(const struct file *file)
{
    return file->kind == &bulk_console_kind &&
           (!bulk_machine.has_semihosting || BULK_HOST_CALL(BULK_FS_IS_TERMINAL, file->handle));
}

// A counter through the finaliser of MurmurHash3.
void bulk_fill_randomly(void *bytes, size_t size)
{
    static atomic_uint drawn;
    uint32_t counter = atomic_fetch_add(&drawn, size);
    for (uint8_t *byte = bytes; size--; byte++) {
        uint32_t mixed = ++counter * 0x9e3779b9;
        mixed = (mixed ^ mixed >> 16) * 0x85ebca6b;
        mixed = (mixed ^ mixed >> 13) * 0xc2b2ae35;
        *byte = mixed >> 24;
    }
}

ssize_t getrandom(void *bytes, size_t size, unsigned flags)
{
    (void)flags;
    bulk_fill_randomly(bytes, size);
    return (ssize_t)size;
}

int getentropy(void *bytes, size_t size)
{
    bulk_fill_randomly(bytes, size);
    return 0;
}

enum source {
    NOTHING,
    ZEROES,
    NOISE
};

static long read_source(struct file *file, void *bytes, size_t size, long at)
{
    (void)at;
    if (file->handle == ZEROES)
        memset(bytes, 0, size);
    else if (file->handle == NOISE)
        bulk_fill_randomly(bytes, size);
    return file->handle == NOTHING ? 0 : (long)size;
}

static long discard(struct file *file, const void *bytes, size_t size, long at)
{
    (void)file, (void)bytes, (void)at;
    return (long)size;
}

static long no_size(struct file *file)
{
    (void)file;
    return 0;
}

static const struct file_kind source_kind = {
    .type = S_IFCHR, .read = read_source, .write = discard, .size = no_size};

static const struct device {
    const char *name;
    const struct file_kind *kind; // NULL for another name of a descriptor
    int handle;
} devices[] = {
    {"null", &source_kind, NOTHING}, {"zero", &source_kind, ZEROES},
    {"random", &source_kind, NOISE}, {"urandom", &source_kind, NOISE},
    {"stdin", NULL, STDIN_FILENO},   {"stdout", NULL, STDOUT_FILENO},
    {"stderr", NULL, STDERR_FILENO}, {"tty", &bulk_console_kind, STDERR_FILENO},
};

static const struct device *find_device(const char *path)
{
    static const char folder[] = "/dev/";
    if (strncmp(path, folder, sizeof folder - 1) != 0)
        return NULL;
    for (size_t i = 0; i < COUNT(devices); i++)
        if (!strcmp(path + sizeof folder - 1, devices[i].name))
            return &devices[i];
    return NULL;
}

bool bulk_is_device(const char *path)
{
    return find_device(path);
}

int bulk_open_device(const char *path, int flags)
{
    const struct device *device = find_device(path);
    if (!device || flags & O_DIRECTORY)
        return device ? -ENOTDIR : -ENOENT;
    if (flags & O_CREAT && flags & O_EXCL)
        return -EEXIST;
    if (!device->kind)
        return bulk_duplicate(device->handle, 0, DUPLICATE_AT_LEAST, flags & O_CLOEXEC);
    return bulk_file_add(
        &(struct file){.kind = device->kind, .flags = flags, .handle = device->handle});
}
