// Streams without a file: fopencookie(), and fmemopen() and open_memstream() on top of it.
#include "libc/stream.h"

#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

struct custom {
    void *cookie;
    cookie_io_functions_t functions;
};

static long with_errno(long result)
{
    return result >= 0 ? result : errno ? -errno : -EIO;
}

static long read_custom(struct stream *stream, char *bytes, size_t size)
{
    const struct custom *custom = stream->cookie;
    return custom->functions.read ? with_errno(custom->functions.read(custom->cookie, bytes, size))
                                  : 0;
}

static long write_custom(struct stream *stream, const char *bytes, size_t size)
{
    const struct custom *custom = stream->cookie;
    if (!custom->functions.write)
        return (long)size;
    return with_errno(custom->functions.write(custom->cookie, bytes, size));
}

static long seek_custom(struct stream *stream, long offset, int whence)
{
    const struct custom *custom = stream->cookie;
    long long at = offset;
    if (!custom->functions.seek)
        return -ESPIPE;
    return with_errno(custom->functions.seek(custom->cookie, &at, whence) ? -1 : (long)at);
}

static int close_custom(struct stream *stream)
{
    struct custom *custom = stream->cookie;
    int result =
        custom->functions.close ? (int)with_errno(custom->functions.close(custom->cookie)) : 0;
    free(custom);
    return result;
}

FILE *fopencookie(void *cookie, const char *mode, cookie_io_functions_t functions)
{
    static const struct stream_kind kind = {read_custom, write_custom, seek_custom, close_custom};
    int flags = (int)bulk_posix_count(bulk_stream_flags(mode));
    struct custom *custom = flags < 0 ? NULL : malloc(sizeof *custom);
    struct stream *stream = custom ? bulk_stream_new(&kind, flags) : NULL;
    if (!stream) {
        free(custom);
        return NULL;
    }
    *custom = (struct custom){cookie, functions};
    stream->cookie = custom;
    return &stream->file;
}

struct memory {
    char *bytes;
    size_t capacity, length, position;
    bool appends;
    // For open_memstream(), whose bytes grow.
    char **published_bytes;
    size_t *published_length;
    char own_bytes[]; // for fmemopen() without a buffer
};

static ssize_t read_memory(void *cookie, char *bytes, size_t size)
{
    struct memory *memory = cookie;
    size = memory->position < memory->length ? smaller(size, memory->length - memory->position) : 0;
    memcpy(bytes, memory->bytes + memory->position, size);
    memory->position += size;
    return (ssize_t)size;
}

static void publish(const struct memory *memory)
{
    if (memory->published_bytes) {
        *memory->published_bytes = memory->bytes;
        *memory->published_length = smaller(memory->position, memory->length);
    }
}

static void grow(struct memory *memory, size_t wanted)
{
    char *larger = wanted > memory->capacity ? realloc(memory->bytes, 2 * wanted) : NULL;
    if (larger) {
        memset(larger + memory->capacity, 0, 2 * wanted - memory->capacity);
        memory->bytes = larger;
        memory->capacity = 2 * wanted;
    }
}

static ssize_t write_memory(void *cookie, const char *bytes, size_t size)
{
    struct memory *memory = cookie;
    if (memory->appends)
        memory->position = memory->length;
    if (memory->published_bytes)
        grow(memory, memory->position + size + 1);
    if (memory->position >= memory->capacity)
        return bulk_posix_result(ENOSPC);
    size = smaller(size, memory->capacity - memory->position);
    memcpy(memory->bytes + memory->position, bytes, size);
    memory->position += size;
    if (memory->position > memory->length) {
        memory->length = memory->position;
        memory->bytes[smaller(memory->length, memory->capacity - 1)] = 0;
    }
    publish(memory);
    return (ssize_t)size;
}

static int seek_memory(void *cookie, long long *offset, int whence)
{
    struct memory *memory = cookie;
    *offset += whence == SEEK_CUR ? memory->position : whence == SEEK_END ? memory->length : 0;
    if (*offset < 0 || *offset > (memory->published_bytes ? INT_MAX / 2 : memory->capacity))
        return bulk_posix_result(EINVAL);
    memory->position = (size_t)*offset;
    publish(memory);
    return 0;
}

static int close_memory(void *cookie)
{
    free(cookie);
    return 0;
}

static FILE *open_memory(struct memory *memory, const char *mode)
{
    FILE *file =
        fopencookie(memory, mode,
                    (cookie_io_functions_t){read_memory, write_memory, seek_memory, close_memory});
    if (!file)
        free(memory);
    return file;
}

FILE *fmemopen(void *bytes, size_t size, const char *mode)
{
    struct memory *memory = calloc(1, sizeof *memory + (bytes ? 0 : size));
    if (!memory)
        return NULL;
    memory->bytes = bytes ? bytes : memory->own_bytes;
    memory->capacity = size;
    memory->appends = *mode == 'a';
    memory->length = *mode == 'r' ? size : memory->appends ? strnlen(memory->bytes, size) : 0;
    memory->position = memory->appends ? memory->length : 0;
    if (*mode == 'w' && strchr(mode, '+') && size)
        memory->bytes[0] = 0;
    return open_memory(memory, mode);
}

FILE *open_memstream(char **bytes, size_t *length)
{
    struct memory *memory = calloc(1, sizeof *memory);
    char *first = memory ? calloc(1, 1) : NULL;
    if (!first) {
        free(memory);
        return NULL;
    }
    *memory = (struct memory){first, 1, .published_bytes = bytes, .published_length = length};
    publish(memory);
    FILE *file = open_memory(memory, "w");
    if (!file)
        free(first);
    return file;
}
