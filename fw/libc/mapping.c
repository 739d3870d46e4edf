// mmap without an MMU: a mapping is a copy in the heap, and only a whole one can be unmapped.
//
// A shared mapping of a file is kept like the file at the points where a program could tell: a
// write() goes into the mapping too, a read() takes the mapping's bytes, and the mapping is written
// back by msync(), munmap() and the end of the program. A part that is mapped again is the same
// memory.
#include "kernel/heap.h"
#include "libc/file.h"

#include <string.h>
#include <sys/mman.h>

struct mapping {
    char *start;
    size_t size; // in whole pages
    unsigned users;
    struct mapping *next;

    struct file *file;   // NULL unless it is shared
    struct file *writer; // the file to write back to, if any user may write
    dev_t device;
    ino_t inode;
    long offset;
};

// A file's lock is taken before this one.
static atomic_uint lock;
static struct mapping *mappings;

static bool is_of(const struct mapping *mapping, const struct stat *status)
{
    return mapping->file && mapping->device == status->st_dev && mapping->inode == status->st_ino;
}

static void reconcile(struct file *file, void *bytes, size_t size, long at, bool wrote)
{
    struct stat status;
    if (bulk_file_status(file, &status))
        return;
    bulk_lock(&lock);
    for (const struct mapping *mapping = mappings; mapping; mapping = mapping->next) {
        if (!is_of(mapping, &status))
            continue;
        size_t first = at > mapping->offset ? at : mapping->offset;
        size_t end = smaller(at + size, mapping->offset + mapping->size);
        char *mapped = mapping->start + (first - mapping->offset), *moved = bytes + (first - at);
        if (first < end && (wrote || mapping->writer))
            memmove(wrote ? mapped : moved, wrote ? moved : mapped, end - first);
    }
    bulk_unlock(&lock);
}

// A mapping does not make its file longer.
static int write_back(const struct mapping *mapping)
{
    struct file *file = mapping->writer;
    if (!file)
        return 0;
    long result = file->kind->size(file);
    if (result > mapping->offset)
        result =
            file->kind->write(file, mapping->start,
                              smaller(mapping->size, result - mapping->offset), mapping->offset);
    return result < 0 ? -result : 0;
}

static void write_back_all(void)
{
    bulk_lock_quietly(&lock);
    for (const struct mapping *mapping = mappings; mapping; mapping = mapping->next)
        write_back(mapping);
    bulk_unlock_quietly(&lock);
}

static struct file *hold(struct file *file)
{
    atomic_fetch_add(&file->references, 1);
    return file;
}

static struct mapping *allocate(size_t size)
{
    char *start = bulk_heap_allocate(size + sizeof(struct mapping), PAGE_BYTES);
    if (!start)
        return NULL;
    struct mapping *mapping = (struct mapping *)(start + size);
    *mapping = (struct mapping){.start = start, .size = size, .users = 1};
    return mapping;
}

static void enlist(struct mapping *mapping)
{
    bulk_lock_quietly(&lock);
    mapping->next = mappings;
    mappings = mapping;
    bulk_unlock_quietly(&lock);
}

// Finds a shared mapping that has the range. One that has only a part of it cannot be kept the same
// as a new one if either may be written.
static int share(struct file *file, const struct stat *status, size_t size, long offset,
                 bool writes, char **start)
{
    int error = 0;
    bulk_lock(&lock);
    for (struct mapping *mapping = mappings; mapping && !*start; mapping = mapping->next) {
        size_t end = mapping->offset + mapping->size;
        if (!is_of(mapping, status) || (size_t)offset >= end ||
            offset + size <= (size_t)mapping->offset)
            continue;
        if (offset >= mapping->offset && offset + size <= end) {
            *start = mapping->start + (offset - mapping->offset);
            mapping->users++;
            if (writes && !mapping->writer)
                mapping->writer = hold(file);
        } else if (writes || mapping->writer) {
            error = ENOTSUP;
        }
    }
    bulk_unlock(&lock);
    return *start ? 0 : error;
}

// Called with the file's lock held.
static int map_file(struct file *file, size_t size, long offset, bool is_shared, bool writes,
                    char **start)
{
    struct stat status;
    if (!file->kind->size)
        return ENODEV;
    if (!file_reads(file) || (is_shared && writes && !file_writes(file)))
        return EACCES;
    int error = -bulk_file_status(file, &status);
    is_shared &= S_ISREG(status.st_mode);
    if (!error && is_shared)
        error = share(file, &status, size, offset, writes, start);
    if (error || *start)
        return error;

    struct mapping *mapping = allocate(size);
    if (!mapping)
        return ENOMEM;
    long filled = file->kind->read(file, mapping->start, size, offset);
    if (filled < 0) {
        bulk_heap_release(mapping->start);
        return filled == -EISDIR ? ENODEV : -filled;
    }
    memset(mapping->start + filled, 0, size - filled);
    if (load_relaxed(&bulk_after_transfer))
        reconcile(file, mapping->start, filled, offset, false);
    if (is_shared) {
        mapping->file = hold(file);
        mapping->writer = writes ? hold(file) : NULL;
        mapping->device = status.st_dev;
        mapping->inode = status.st_ino;
        mapping->offset = offset;
        store_release(&bulk_after_transfer, reconcile);
        store_release(&bulk_write_back_mappings, write_back_all);
    }
    enlist(mapping);
    *start = mapping->start;
    return 0;
}

static int map(size_t size, int protection, int flags, int descriptor, long offset, char **start)
{
    if (!size || offset < 0 || offset % PAGE_BYTES || !(flags & (MAP_SHARED | MAP_PRIVATE)))
        return EINVAL;
    if (flags & MAP_FIXED || size > bulk_machine.ram_bytes)
        return flags & MAP_FIXED ? ENOTSUP : ENOMEM;
    size = align_up(size, PAGE_BYTES);
    if (flags & MAP_ANONYMOUS) {
        struct mapping *mapping = allocate(size);
        if (!mapping)
            return ENOMEM;
        *start = memset(mapping->start, 0, size);
        enlist(mapping);
        return 0;
    }
    struct file *file = bulk_file_get(descriptor);
    if (!file)
        return EBADF;
    bulk_lock(&file->lock);
    int error = map_file(file, size, offset, flags & MAP_SHARED, protection & PROT_WRITE, start);
    bulk_unlock(&file->lock);
    bulk_file_put(file);
    return error;
}

void *mmap(void *address, size_t size, int protection, int flags, int descriptor, off_t offset)
{
    (void)address;
    char *start = NULL;
    int error = map(size, protection, flags, descriptor, offset, &start);
    return bulk_posix_result(error) ? MAP_FAILED : start;
}

static struct mapping **find(const char *address)
{
    struct mapping **link = &mappings;
    while (*link && (size_t)(address - (*link)->start) >= (*link)->size)
        link = &(*link)->next;
    return link;
}

// Unmapping a part keeps the memory.
int munmap(void *address, size_t size)
{
    if ((uintptr_t)address % PAGE_BYTES || !size)
        return bulk_posix_result(EINVAL);
    bulk_lock_quietly(&lock);
    struct mapping **link = find(address), *mapping = *link;
    bool is_whole = mapping && address == mapping->start && size > mapping->size - PAGE_BYTES;
    int error = mapping ? write_back(mapping) : 0;
    if (mapping && (is_whole || mapping->users > 1))
        mapping->users--;
    bool is_unused = mapping && !mapping->users;
    if (is_unused)
        *link = mapping->next;
    bulk_unlock_quietly(&lock);
    if (is_unused) {
        if (mapping->file)
            bulk_file_release(mapping->file);
        if (mapping->writer)
            bulk_file_release(mapping->writer);
        bulk_heap_release(mapping->start);
    }
    return bulk_posix_result(error);
}

int msync(void *address, size_t size, int flags)
{
    (void)size, (void)flags;
    pthread_testcancel();
    if ((uintptr_t)address % PAGE_BYTES)
        return bulk_posix_result(EINVAL);
    bulk_lock_quietly(&lock);
    const struct mapping *mapping = *find(address);
    int error = mapping ? write_back(mapping) : ENOMEM;
    bulk_unlock_quietly(&lock);
    return bulk_posix_result(error);
}

// All memory is always resident and nothing protects it, so the rest only check their range.

int munlock(const void *address, size_t size)
{
    uintptr_t offset = (uintptr_t)address - BULK_RAM_BASE;
    return bulk_posix_result(
        offset < bulk_machine.ram_bytes && size <= bulk_machine.ram_bytes - offset ? 0 : ENOMEM);
}

int mlock(const void *address, size_t size)
{
    return munlock(address, size);
}

int mprotect(void *address, size_t size, int protection)
{
    (void)protection;
    return (uintptr_t)address % PAGE_BYTES ? bulk_posix_result(EINVAL) : munlock(address, size);
}

// Linux's MADV_DONTNEED empties private memory, and programs count on that, so it is refused.
int madvise(void *address, size_t size, int advice)
{
    return advice == MADV_DONTNEED ? bulk_posix_result(EINVAL) : munlock(address, size);
}

int posix_madvise(void *address, size_t size, int advice)
{
    (void)advice;
    return munlock(address, size) ? ENOMEM : 0;
}

int mlockall(int flags)
{
    return bulk_posix_result(flags ? 0 : EINVAL);
}

int munlockall(void)
{
    return 0;
}
