// RISC-V semihosting, which takes its calls from Arm's specification for 32-bit targets.
// SYS_SYSTEM is refused: a program never runs a command on the host.
#include "call.h"
#include "confine.h"

#include <bulk/semihosting.h>
#include <bulk/spec/isa.h>
#include <bulk/system.h>

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define FAILED UINT32_MAX

enum {
    APPLICATION_EXIT = 0x20026,
    EPOCH = 946684800, // every run starts on 1 January 2000
};

// The magic number, then the bits for SYS_EXIT_EXTENDED and a separate standard error.
static const uint8_t features[] = {'S', 'H', 'F', 'B', 3};

static uint32_t fail(const struct call *call, int cause)
{
    call->host->last_error = cause;
    return FAILED;
}

// The file whose handle is the first word.
static struct bulk_host_file *find_file(const struct call *call)
{
    uint32_t handle = call->word[0];
    if (handle < BULK_MAX_HOST_FILES && call->host->files[handle].kind != BULK_FILE_CLOSED)
        return &call->host->files[handle];
    fail(call, EBADF);
    return NULL;
}

// The modes are fopen's, in the order r, rb, r+, r+b, w, ..., a+b.
static int open_on_disk(struct bulk_host *host, const char *name, uint32_t mode)
{
    static const int creation[] = {0, O_CREAT | O_TRUNC, O_CREAT | O_APPEND};
    int direction = mode & 2 ? O_RDWR : mode < 4 ? O_RDONLY : O_WRONLY;
    char *path = bulk_host_confine(host, NULL, name, CONFINE_FOLLOW);
    if (!path)
        return -1;
    // A link that is still there leads nowhere yet, and creating its target could escape.
    int descriptor = open(path, direction | creation[mode / 4] | O_NOFOLLOW | O_CLOEXEC, 0666);
    free(path);
    return descriptor;
}

static uint32_t sys_open(const struct call *call)
{
    char name[PATH_MAX];
    uint32_t mode = call->word[1], handle = free_handle(call->host);
    if (!fetch_name(call, call->word[0], call->word[2], name))
        return fail(call, errno);
    if (mode >= 12)
        return fail(call, EINVAL);
    if (handle == BULK_MAX_HOST_FILES)
        return fail(call, EMFILE);

    struct bulk_host_file file = {.kind = BULK_FILE_ON_DISK};
    if (!strcmp(name, ":tt"))
        file = (struct bulk_host_file){.kind = BULK_FILE_CONSOLE, .number = (int)mode / 4};
    else if (!strcmp(name, ":semihosting-features"))
        file.kind = BULK_FILE_FEATURES;
    else if ((file.number = open_on_disk(call->host, name, mode)) < 0)
        return fail(call, errno);
    call->host->files[handle] = file;
    return handle;
}

static uint32_t sys_close(const struct call *call)
{
    struct bulk_host_file *file = find_file(call);
    if (!file)
        return FAILED;
    return bulk_host_close(file) ? 0 : fail(call, errno);
}

static uint32_t sys_writec(const struct call *call)
{
    uint8_t byte;
    if (!fetch(call, call->parameter, &byte, 1))
        return fail(call, EFAULT);
    bulk_host_put(call->host, byte);
    return 0;
}

static uint32_t sys_write0(const struct call *call)
{
    uint8_t byte;
    for (uint32_t address = call->parameter; fetch(call, address, &byte, 1) && byte; address++)
        bulk_host_put(call->host, byte);
    return 0;
}

static ssize_t write_piece(const struct call *call, struct bulk_host_file *file,
                           const uint8_t *piece, size_t size)
{
    if (file->kind == BULK_FILE_ON_DISK)
        return write(file->number, piece, size);
    if (file->kind == BULK_FILE_FEATURES || file->number == STDIN_FILENO) {
        errno = EBADF;
        return -1;
    }
    bulk_host_print(call->host, file->number, piece, size);
    return (ssize_t)size;
}

// Reading and writing return how many bytes were not moved.
static uint32_t sys_write(const struct call *call)
{
    struct bulk_host_file *file = find_file(call);
    uint32_t address = call->word[1], left = call->word[2];
    while (file && left) {
        uint8_t piece[PIECE_BYTES];
        uint32_t size = left < sizeof piece ? left : sizeof piece;
        errno = EFAULT;
        ssize_t moved =
            fetch(call, address, piece, size) ? write_piece(call, file, piece, size) : -1;
        if (moved <= 0) {
            fail(call, errno);
            break;
        }
        address += moved;
        left -= moved;
    }
    return left;
}

// Reads up to the end of a line, so the pieces do not depend on a pipe's timing.
static ssize_t read_console(struct bulk_host *host, uint8_t *piece, size_t size)
{
    FILE *input = host->options.input;
    size_t done = 0;
    if (host->options.output)
        fflush(host->options.output);
    for (int byte = 0; input && done < size && byte != '\n' && (byte = getc(input)) != EOF;)
        piece[done++] = byte;
    return (ssize_t)done;
}

static ssize_t read_piece(const struct call *call, struct bulk_host_file *file, uint8_t *piece,
                          size_t size)
{
    if (file->kind == BULK_FILE_ON_DISK)
        return read(file->number, piece, size);
    if (file->kind == BULK_FILE_CONSOLE)
        return read_console(call->host, piece, size);
    size_t done = 0;
    while (done < size && (size_t)file->number < sizeof features)
        piece[done++] = features[file->number++];
    return (ssize_t)done;
}

static uint32_t sys_read(const struct call *call)
{
    struct bulk_host_file *file = find_file(call);
    uint32_t address = call->word[1], left = call->word[2];
    while (file && left) {
        uint8_t piece[PIECE_BYTES];
        ssize_t moved = read_piece(call, file, piece, left < sizeof piece ? left : sizeof piece);
        if (moved < 0 || (moved && !deliver(call, address, piece, moved))) {
            fail(call, moved < 0 ? errno : EFAULT);
            break;
        }
        address += moved;
        left -= moved;
        if (moved == 0 || file->kind == BULK_FILE_CONSOLE)
            break;
    }
    return left;
}

static uint32_t sys_readc(const struct call *call)
{
    uint8_t byte;
    return read_console(call->host, &byte, 1) ? byte : FAILED;
}

static uint32_t sys_iserror(const struct call *call)
{
    return (int32_t)call->word[0] < 0;
}

static uint32_t sys_istty(const struct call *call)
{
    const struct bulk_host_file *file = find_file(call);
    return file ? file->kind == BULK_FILE_CONSOLE : FAILED;
}

static uint32_t sys_seek(const struct call *call)
{
    struct bulk_host_file *file = find_file(call);
    if (!file)
        return FAILED;
    if (file->kind == BULK_FILE_CONSOLE)
        return fail(call, ESPIPE);
    if (file->kind == BULK_FILE_ON_DISK)
        return lseek(file->number, call->word[1], SEEK_SET) < 0 ? fail(call, errno) : 0;
    file->number = (int)call->word[1];
    return 0;
}

static uint32_t sys_flen(const struct call *call)
{
    const struct bulk_host_file *file = find_file(call);
    struct stat status;
    if (!file)
        return FAILED;
    if (file->kind != BULK_FILE_ON_DISK)
        return file->kind == BULK_FILE_FEATURES ? sizeof features : 0;
    if (fstat(file->number, &status))
        return fail(call, errno);
    return status.st_size > INT32_MAX ? fail(call, EOVERFLOW) : status.st_size;
}

static uint32_t sys_tmpnam(const struct call *call)
{
    char name[32];
    uint32_t size = snprintf(name, sizeof name, "openbulk-%u.tmp", call->word[1]) + 1;
    return size <= call->word[2] && deliver(call, call->word[0], name, size) ? 0
                                                                             : fail(call, EFAULT);
}

// The path for the name whose address and length are the words at `index`.
static char *confined_name(const struct call *call, unsigned index)
{
    char name[PATH_MAX];
    return fetch_name(call, call->word[index], call->word[index + 1], name)
               ? bulk_host_confine(call->host, NULL, name, CONFINE_ENTRY)
               : NULL;
}

static uint32_t sys_remove(const struct call *call)
{
    char *path = confined_name(call, 0);
    uint32_t result = path && remove(path) == 0 ? 0 : fail(call, errno);
    free(path);
    return result;
}

static uint32_t sys_rename(const struct call *call)
{
    char *from = confined_name(call, 0);
    char *to = from ? confined_name(call, 2) : NULL;
    uint32_t result = to && rename(from, to) == 0 ? 0 : fail(call, errno);
    free(from);
    free(to);
    return result;
}

static uint32_t sys_clock(const struct call *call)
{
    return call->cycle * 100 / call->host->options.clock_frequency;
}

static uint32_t sys_time(const struct call *call)
{
    return EPOCH + call->cycle / call->host->options.clock_frequency;
}

static uint32_t sys_errno(const struct call *call)
{
    return call->host->last_error;
}

static uint32_t sys_get_cmdline(const struct call *call)
{
    const struct bulk_host_options *options = &call->host->options;
    uint32_t length = 0;
    for (int i = 0; i < options->argc; i++) {
        uint32_t size = strlen(options->argv[i]), address = call->word[0] + length;
        length += size + 1;
        if (length > call->word[1])
            return fail(call, E2BIG);
        if (!deliver(call, address, options->argv[i], size) ||
            !deliver(call, address + size, i + 1 < options->argc ? " " : "", 1))
            return fail(call, EFAULT);
    }
    length -= length > 0;
    return deliver(call, call->parameter + 4, &length, sizeof length) ? 0 : fail(call, EFAULT);
}

// Zeros tell the C library to use the heap and stack of its linker script.
static uint32_t sys_heapinfo(const struct call *call)
{
    static const uint32_t unknown[4];
    return deliver(call, call->word[0], unknown, sizeof unknown) ? 0 : fail(call, EFAULT);
}

static uint32_t sys_exit(const struct call *call)
{
    bulk_host_exit(call->host, call->parameter != APPLICATION_EXIT);
    return 0;
}

static uint32_t sys_exit_extended(const struct call *call)
{
    bulk_host_exit(call->host, call->word[0] == APPLICATION_EXIT ? call->word[1] : 1);
    return 0;
}

static uint32_t sys_elapsed(const struct call *call)
{
    return deliver(call, call->parameter, &call->cycle, sizeof call->cycle) ? 0
                                                                            : fail(call, EFAULT);
}

static uint32_t sys_tickfreq(const struct call *call)
{
    return call->host->options.clock_frequency;
}

static const struct {
    uint32_t (*serve)(const struct call *call);
    unsigned words;
} operations[] = {
    [0x01] = {sys_open, 3},     [0x02] = {sys_close, 1},    [0x03] = {sys_writec, 0},
    [0x04] = {sys_write0, 0},   [0x05] = {sys_write, 3},    [0x06] = {sys_read, 3},
    [0x07] = {sys_readc, 0},    [0x08] = {sys_iserror, 1},  [0x09] = {sys_istty, 1},
    [0x0a] = {sys_seek, 2},     [0x0c] = {sys_flen, 1},     [0x0d] = {sys_tmpnam, 3},
    [0x0e] = {sys_remove, 2},   [0x0f] = {sys_rename, 4},   [0x10] = {sys_clock, 0},
    [0x11] = {sys_time, 0},     [0x13] = {sys_errno, 0},    [0x15] = {sys_get_cmdline, 2},
    [0x16] = {sys_heapinfo, 1}, [0x18] = {sys_exit, 0},     [0x20] = {sys_exit_extended, 2},
    [0x30] = {sys_elapsed, 0},  [0x31] = {sys_tickfreq, 0},
};

uint32_t bulk_host_semihost(struct bulk_host *host, const struct bulk_guest *guest,
                            uint32_t operation, uint32_t parameter, uint64_t cycle)
{
    struct call call = {.host = host, .guest = guest, .parameter = parameter, .cycle = cycle};
    if (operation >= BULK_FS_OPEN && operation < BULK_FS_END)
        return bulk_host_filesystem(&call, operation);
    if (operation >= BULK_COUNT(operations) || !operations[operation].serve)
        return fail(&call, ENOSYS);
    unsigned words = operations[operation].words;
    if (words && !fetch(&call, parameter, call.word, 4 * words))
        return fail(&call, EFAULT);
    return operations[operation].serve(&call);
}

bool bulk_is_semihosting(const struct bulk_guest *guest, uint32_t pc)
{
    uint32_t code[3];
    return guest->read(guest->context, pc - 4, code, sizeof code) &&
           code[0] == BULK_INSN_SEMIHOST_ENTRY && code[2] == BULK_INSN_SEMIHOST_EXIT;
}
