// Files that have no name and live in the heap. tmpfile() makes one, so it works with no host.
#include "kernel/heap.h"
#include "libc/file.h"

#include <string.h>

// The file's own lock guards it.
struct contents {
    char *bytes;
    size_t size, capacity;
};

static int resize(struct file *file, long size)
{
    struct contents *contents = file->object;
    if ((size_t)size > contents->capacity) {
        size_t capacity = (size_t)size + size / 2;
        char *bytes = bulk_heap_allocate(capacity, HEAP_ALIGNMENT);
        if (!bytes)
            return -ENOSPC;
        memcpy(bytes, contents->bytes, contents->size);
        bulk_heap_release(contents->bytes);
        contents->bytes = bytes;
        contents->capacity = capacity;
    }
    if ((size_t)size > contents->size)
        memset(contents->bytes + contents->size, 0, size - contents->size);
    contents->size = size;
    return 0;
}

static long size_of(struct file *file)
{
    return (long)((struct contents *)file->object)->size;
}

static long read_bytes(struct file *file, void *bytes, size_t size, long at)
{
    const struct contents *contents = file->object;
    if ((size_t)at >= contents->size)
        return 0;
    size = smaller(size, contents->size - at);
    memcpy(bytes, contents->bytes + at, size);
    return (long)size;
}

static long write_bytes(struct file *file, const void *bytes, size_t size, long at)
{
    const struct contents *contents = file->object;
    int failed = size && at + size > contents->size ? resize(file, at + (long)size) : 0;
    if (failed)
        return failed;
    memcpy(contents->bytes + at, bytes, size);
    return (long)size;
}

// Its address tells it from the others.
static int status_of(struct file *file, struct stat *status)
{
    uintptr_t identity = (uintptr_t)file->object / HEAP_ALIGNMENT;
    status->st_dev = -(dev_t)(identity >> 16);
    status->st_ino = identity;
    status->st_nlink = 0;
    status->st_size = size_of(file);
    return 0;
}

static int discard(struct file *file)
{
    bulk_heap_release(((struct contents *)file->object)->bytes);
    bulk_heap_release(file->object);
    return 0;
}

static const struct file_kind kind = {.type = S_IFREG,
                                      .read = read_bytes,
                                      .write = write_bytes,
                                      .size = size_of,
                                      .truncate = resize,
                                      .status = status_of,
                                      .close = discard};

int bulk_open_memory_file(void)
{
    struct contents *contents = bulk_heap_allocate(sizeof *contents, HEAP_ALIGNMENT);
    if (!contents)
        return -ENOMEM;
    *contents = (struct contents){0};
    return bulk_file_add(&(struct file){.kind = &kind, .flags = O_RDWR, .object = contents});
}
