// One call of a program on its host, as semihost.c and filesystem.c both see it.
#ifndef BULK_HOST_CALL_H
#define BULK_HOST_CALL_H

#include <bulk/host.h>

#include <errno.h>
#include <limits.h>

enum {
    CALL_WORDS = 6,     // in the longest block
    FIRST_HANDLE = 3,   // after the console's
    PIECE_BYTES = 4096, // moved between the program and a file at a time
};

struct call {
    struct bulk_host *host;
    const struct bulk_guest *guest;
    uint32_t parameter;
    uint32_t word[CALL_WORDS]; // the block that it points at
    uint64_t cycle;
};

static inline bool fetch(const struct call *call, uint32_t address, void *to, uint32_t size)
{
    return call->guest->read(call->guest->context, address, to, size);
}

static inline bool deliver(const struct call *call, uint32_t address, const void *from,
                           uint32_t size)
{
    return call->guest->write(call->guest->context, address, from, size);
}

// Sets errno if it fails.
static inline bool fetch_name(const struct call *call, uint32_t address, uint32_t size,
                              char name[PATH_MAX])
{
    if (size >= PATH_MAX || !fetch(call, address, name, size)) {
        errno = size >= PATH_MAX ? ENAMETOOLONG : EFAULT;
        return false;
    }
    name[size] = '\0';
    return true;
}

// The lowest handle that is not in use, or BULK_MAX_HOST_FILES.
static inline uint32_t free_handle(const struct bulk_host *host)
{
    uint32_t handle = FIRST_HANDLE;
    while (handle < BULK_MAX_HOST_FILES && host->files[handle].kind != BULK_FILE_CLOSED)
        handle++;
    return handle;
}

// filesystem.c

// Serves one of the BULK_FS_ operations of <bulk/semihosting.h>.
int32_t bulk_host_filesystem(struct call *call, uint32_t code);
// Releases all that a handle holds. Returns false, with errno set, if its file did not close well.
bool bulk_host_close(struct bulk_host_file *file);

#endif
