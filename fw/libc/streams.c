// Opening and closing streams, and the list of them that exit flushes.
#include "kernel/console.h"
#include "libc/file.h"
#include "libc/stream.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CONSOLE_BUFFER_BYTES 256
#define FILE_BUFFER_BYTES    4096
#define NEW_FILE_MODE        0666

static long read_descriptor(struct stream *stream, char *bytes, size_t size)
{
    return bulk_read(stream->descriptor, bytes, size, AT_POSITION);
}

static long write_descriptor(struct stream *stream, const char *bytes, size_t size)
{
    return bulk_write(stream->descriptor, bytes, size, AT_POSITION);
}

static long seek_descriptor(struct stream *stream, long offset, int whence)
{
    return bulk_seek(stream->descriptor, offset, whence);
}

static int close_descriptor(struct stream *stream)
{
    return bulk_close(stream->descriptor);
}

static const struct stream_kind descriptor_kind = {read_descriptor, write_descriptor,
                                                   seek_descriptor, close_descriptor};

#define STANDARD(number, direction, policy, next_in_list)                                          \
    {.file = {.flags = (direction) | __SBUF},                                                      \
     .kind = &descriptor_kind,                                                                     \
     .descriptor = (number),                                                                       \
     .buffer = console_buffers[number],                                                            \
     .size = CONSOLE_BUFFER_BYTES,                                                                 \
     .buffering = (policy),                                                                        \
     .lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP,                                               \
     .older = (next_in_list)}

static char console_buffers[3][CONSOLE_BUFFER_BYTES];
static struct stream standard[3] = {
    STANDARD(STDIN_FILENO, __SRD, _IOFBF, NULL),
    STANDARD(STDOUT_FILENO, __SWR, _IOLBF, &standard[STDERR_FILENO]),
    STANDARD(STDERR_FILENO, __SWR, _IONBF, &standard[STDIN_FILENO]),
};

FILE *const stdin = &standard[STDIN_FILENO].file;
FILE *const stdout = &standard[STDOUT_FILENO].file;
FILE *const stderr = &standard[STDERR_FILENO].file;

static struct stream *newest = &standard[STDOUT_FILENO];
// Recursive, since a stream of fopencookie() may open another while all are being flushed.
static pthread_mutex_t list_lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

int bulk_stream_flags(const char *mode)
{
    int flags = *mode == 'r' ? 0 : O_CREAT | (*mode == 'w' ? O_TRUNC : O_APPEND);
    if (!*mode || !strchr("rwa", *mode))
        return -EINVAL;
    if (strchr(mode, 'x'))
        flags |= O_EXCL;
    if (strchr(mode, 'e'))
        flags |= O_CLOEXEC;
    return flags | (strchr(mode, '+') ? O_RDWR : *mode == 'r' ? O_RDONLY : O_WRONLY);
}

static void set_mode(struct stream *stream, int flags)
{
    int access = flags & O_ACCMODE;
    stream->file.flags =
        __SBUF | (access != O_WRONLY ? __SRD : 0) | (access != O_RDONLY ? __SWR : 0);
    stream->appends = flags & O_APPEND;
}

struct stream *bulk_stream_new(const struct stream_kind *kind, int flags)
{
    struct stream *stream = aligned_alloc(BULK_LINE_BYTES, sizeof *stream + FILE_BUFFER_BYTES);
    if (!stream)
        return NULL;
    *stream = (struct stream){
        .kind = kind,
        .descriptor = -1,
        .buffer = (char *)(stream + 1),
        .size = FILE_BUFFER_BYTES,
        .lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP,
    };
    set_mode(stream, flags);
    pthread_mutex_lock(&list_lock);
    stream->older = newest;
    newest = stream;
    pthread_mutex_unlock(&list_lock);
    return stream;
}

static FILE *no_stream(int negated_error)
{
    errno = -negated_error;
    return NULL;
}

// As with glibc, a stream that only appends starts at the end, and one that also reads does not.
static FILE *attach(struct stream *stream, int descriptor, int flags)
{
    struct file *file = bulk_file_get(descriptor);
    stream->kind = &descriptor_kind;
    stream->descriptor = descriptor;
    stream->buffering = file && bulk_is_terminal(file) ? _IOLBF : _IOFBF;
    if (file)
        bulk_file_put(file);
    if (flags & O_APPEND && (flags & O_ACCMODE) == O_WRONLY)
        bulk_seek(descriptor, 0, SEEK_END);
    return &stream->file;
}

FILE *fdopen(int descriptor, const char *mode)
{
    int flags = bulk_stream_flags(mode);
    struct file *file = flags < 0 ? NULL : bulk_file_get(descriptor);
    if (!file)
        return no_stream(flags < 0 ? flags : -EBADF);
    int access = flags & O_ACCMODE;
    bool is_allowed =
        (access == O_WRONLY || file_reads(file)) && (access == O_RDONLY || file_writes(file));
    if (is_allowed)
        atomic_fetch_or(&file->flags, flags & O_APPEND);
    bulk_file_put(file);
    struct stream *stream = is_allowed ? bulk_stream_new(&descriptor_kind, flags) : NULL;
    return stream ? attach(stream, descriptor, flags) : no_stream(is_allowed ? -ENOMEM : -EINVAL);
}

static FILE *adopt(int descriptor, int flags)
{
    if (descriptor < 0)
        return no_stream(descriptor);
    struct stream *stream = bulk_stream_new(&descriptor_kind, flags);
    if (!stream)
        bulk_close(descriptor);
    return stream ? attach(stream, descriptor, flags) : NULL;
}

FILE *fopen(const char *path, const char *mode)
{
    int flags = bulk_stream_flags(mode);
    return adopt(flags < 0 ? flags : bulk_open(AT_FDCWD, path, flags, NEW_FILE_MODE), flags);
}

FILE *tmpfile(void)
{
    return adopt(bulk_open_memory_file(), O_RDWR);
}

// The stream keeps its descriptor's number, so that stdout is still descriptor 1.
static int reopen(struct stream *stream, const char *path, int flags)
{
    if (!path)
        return stream->descriptor < 0 ? -EBADF : stream->descriptor;
    int opened = bulk_open(AT_FDCWD, path, flags, NEW_FILE_MODE);
    if (opened < 0 || stream->descriptor < 0) {
        stream->kind->close(stream);
        return opened;
    }
    if (opened != stream->descriptor) {
        bulk_duplicate(opened, stream->descriptor, DUPLICATE_EXACTLY, flags & O_CLOEXEC);
        bulk_close(opened);
    }
    return stream->descriptor;
}

FILE *freopen(const char *path, const char *mode, FILE *file)
{
    struct stream *stream = stream_of(file);
    int flags = bulk_stream_flags(mode);
    if (!stream || flags < 0)
        return no_stream(-EINVAL);
    bulk_stream_begin(file);
    bulk_stream_flush(stream);
    stream->next = stream->end = stream->pushed = 0;
    int descriptor = reopen(stream, path, flags);
    set_mode(stream, flags);
    attach(stream, descriptor < 0 ? -1 : descriptor, flags);
    bulk_stream_end(file);
    return descriptor < 0 ? no_stream(descriptor) : file;
}

int fclose(FILE *file)
{
    struct stream *stream = stream_of(file);
    if (!stream)
        return file->flags & __SCLOSE ? ((struct __file_close *)file)->close(file) : 0;
    int result = fflush(file), closed = stream->kind->close(stream);
    if (closed < 0)
        result = (int)bulk_posix_count(closed);
    if (stream >= standard && stream < standard + 3) {
        stream->descriptor = -1;
        return result;
    }
    pthread_mutex_lock(&list_lock);
    struct stream **link = &newest;
    while (*link != stream)
        link = &(*link)->older;
    *link = stream->older;
    pthread_mutex_unlock(&list_lock);
    free(stream);
    return result;
}

// A stream that only reads is passed over, since a thread may hold it while it waits for input.
static int flush_all(void)
{
    int result = 0;
    pthread_mutex_lock(&list_lock);
    for (struct stream *stream = newest; stream; stream = stream->older)
        if (stream->file.flags & __SWR && stream->unwritten)
            result |= fflush(&stream->file);
    pthread_mutex_unlock(&list_lock);
    return result;
}

int fflush(FILE *file)
{
    if (!file)
        return flush_all();
    if (!stream_of(file))
        return file->flush ? file->flush(file) : 0;
    bulk_stream_begin(file);
    int result = bulk_stream_flush(stream_of(file));
    bulk_stream_end(file);
    return result;
}

void bulk_streams_finish(void)
{
    flush_all();
}

void bulk_stdout_salvage(void)
{
    struct stream *out = &standard[STDOUT_FILENO];
    if (out->buffering == _IOLBF && out->unwritten && out->unwritten <= out->size)
        bulk_console_write(STDOUT_FILENO, out->buffer, out->unwritten);
    out->unwritten = 0;
}
