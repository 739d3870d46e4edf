// mmap without an MMU: a mapping is a copy in the heap. So a file cannot be mapped shared and
// writable, and only a whole mapping can be unmapped.
#include "libc/heap.h"
#include "thread/thread.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static struct mapping {
    char *start;
    size_t size;
    struct mapping *next;
} *mappings;

static atomic_uint lock;

void *mmap(void *address, size_t size, int protection, int flags, int descriptor, off_t offset)
{
    (void)address;
    bool is_file = !(flags & MAP_ANONYMOUS);
    if (!size || flags & MAP_FIXED || (is_file && flags & MAP_SHARED && protection & PROT_WRITE)) {
        errno = size ? ENOTSUP : EINVAL;
        return MAP_FAILED;
    }
    size_t rounded = align_up(size, PAGE_BYTES);
    char *start = size > bulk_machine.ram_bytes
                      ? NULL
                      : bulk_heap_allocate(rounded + sizeof(struct mapping), PAGE_BYTES);
    ssize_t filled = !start    ? bulk_posix_result(ENOMEM)
                     : is_file ? pread(descriptor, start, size, offset)
                               : 0;
    if (!start || filled < 0) {
        bulk_heap_release(start);
        return MAP_FAILED;
    }
    memset(start + filled, 0, rounded - filled);
    struct mapping *mapping = (struct mapping *)(start + rounded);
    bulk_lock(&lock);
    *mapping = (struct mapping){start, rounded, mappings};
    mappings = mapping;
    bulk_unlock(&lock);
    return start;
}

// Unmapping a part keeps the memory.
int munmap(void *address, size_t size)
{
    bulk_lock(&lock);
    struct mapping **link = &mappings;
    while (*link && ((*link)->start != address || (*link)->size > align_up(size, PAGE_BYTES)))
        link = &(*link)->next;
    bool is_whole = *link;
    if (is_whole)
        *link = (*link)->next;
    bulk_unlock(&lock);
    if (is_whole)
        bulk_heap_release(address);
    return bulk_posix_result((uintptr_t)address % PAGE_BYTES ? EINVAL : 0);
}

// All memory is always resident, so these have nothing to do.

int msync(void *address, size_t size, int flags)
{
    (void)flags;
    return munlock(address, size);
}

int madvise(void *address, size_t size, int advice)
{
    (void)advice;
    return munlock(address, size);
}

int mlock(const void *address, size_t size)
{
    return munlock(address, size);
}

int munlock(const void *address, size_t size)
{
    uintptr_t offset = (uintptr_t)address - BULK_RAM_BASE;
    return bulk_posix_result(
        offset < bulk_machine.ram_bytes && size <= bulk_machine.ram_bytes - offset ? 0 : ENOMEM);
}

int mlockall(int flags)
{
    return bulk_posix_result(flags ? 0 : EINVAL);
}

int munlockall(void)
{
    return 0;
}
