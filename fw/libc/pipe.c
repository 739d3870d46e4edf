// Pipes, between the threads of the one process: a ring of bytes that two files share.
#include "kernel/heap.h"
#include "libc/file.h"

#include <poll.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#define PIPE_BYTES 65536 // as on Linux; a thread may count on it when it writes to itself

struct pipe {
    atomic_uint lock;
    bool has_reader, has_writer;
    size_t start, size;
    char bytes[PIPE_BYTES];
};

static size_t take(struct pipe *pipe, char *bytes, size_t size)
{
    size = smaller(size, pipe->size);
    size_t first = smaller(size, PIPE_BYTES - pipe->start);
    memcpy(bytes, pipe->bytes + pipe->start, first);
    memcpy(bytes + first, pipe->bytes, size - first);
    pipe->start = (pipe->start + size) % PIPE_BYTES;
    pipe->size -= size;
    return size;
}

static size_t give(struct pipe *pipe, const char *bytes, size_t size)
{
    size = smaller(size, PIPE_BYTES - pipe->size);
    size_t end = (pipe->start + pipe->size) % PIPE_BYTES, first = smaller(size, PIPE_BYTES - end);
    memcpy(pipe->bytes + end, bytes, first);
    memcpy(pipe->bytes, bytes + first, size - first);
    pipe->size += size;
    return size;
}

static int await_change(const struct file *file, unsigned seen)
{
    return load_relaxed(&file->flags) & O_NONBLOCK ? -EAGAIN : bulk_await_readiness(seen, FOREVER);
}

static long read_pipe(struct file *file, void *bytes, size_t size, long at)
{
    (void)at;
    struct pipe *pipe = file->object;
    for (;;) {
        unsigned seen = atomic_load(&bulk_readiness);
        bulk_lock(&pipe->lock);
        size_t taken = take(pipe, bytes, size);
        bool has_ended = !pipe->has_writer;
        bulk_unlock(&pipe->lock);
        if (taken)
            bulk_announce_readiness();
        if (taken || has_ended || !size)
            return (long)taken;
        int error = await_change(file, seen);
        if (error)
            return error;
    }
}

// A write of up to PIPE_BUF bytes goes in whole.
static long write_pipe(struct file *file, const void *bytes, size_t size, long at)
{
    (void)at;
    struct pipe *pipe = file->object;
    size_t done = 0;
    int error = 0;
    while (done < size && !error) {
        unsigned seen = atomic_load(&bulk_readiness);
        bulk_lock(&pipe->lock);
        bool is_broken = !pipe->has_reader;
        bool fits = size > PIPE_BUF || size <= PIPE_BYTES - pipe->size;
        size_t given = fits && !is_broken ? give(pipe, (const char *)bytes + done, size - done) : 0;
        bulk_unlock(&pipe->lock);
        done += given;
        if (given)
            bulk_announce_readiness();
        else
            error = is_broken ? -EPIPE : await_change(file, seen);
    }
    if (error == -EPIPE)
        raise(SIGPIPE);
    return done ? (long)done : error;
}

static int poll_pipe(struct file *file)
{
    struct pipe *pipe = file->object;
    bulk_lock(&pipe->lock);
    int events = file_reads(file) ? (pipe->size ? POLLIN : 0) | (pipe->has_writer ? 0 : POLLHUP)
                                  : (PIPE_BYTES - pipe->size >= PIPE_BUF ? POLLOUT : 0) |
                                        (pipe->has_reader ? 0 : POLLERR);
    bulk_unlock(&pipe->lock);
    return events;
}

// Its size is the number of bytes that wait in it, which FIONREAD asks for.
static int status_of_pipe(struct file *file, struct stat *status)
{
    struct pipe *pipe = file->object;
    bulk_lock(&pipe->lock);
    status->st_size = (off_t)pipe->size;
    bulk_unlock(&pipe->lock);
    return 0;
}

static int close_pipe(struct file *file)
{
    struct pipe *pipe = file->object;
    bulk_lock(&pipe->lock);
    *(file_reads(file) ? &pipe->has_reader : &pipe->has_writer) = false;
    bool is_unused = !pipe->has_reader && !pipe->has_writer;
    bulk_unlock(&pipe->lock);
    if (is_unused)
        bulk_heap_release(pipe);
    bulk_announce_readiness();
    return 0;
}

static const struct file_kind kind = {.type = S_IFIFO,
                                      .read = read_pipe,
                                      .write = write_pipe,
                                      .status = status_of_pipe,
                                      .poll = poll_pipe,
                                      .close = close_pipe};

int pipe2(int descriptors[2], int flags)
{
    if (flags & ~(O_NONBLOCK | O_CLOEXEC))
        return bulk_posix_result(EINVAL);
    struct pipe *pipe = bulk_heap_allocate(sizeof *pipe, BULK_LINE_BYTES);
    if (!pipe)
        return bulk_posix_result(ENOMEM);
    memset(pipe, 0, offsetof(struct pipe, bytes));
    pipe->has_reader = true;
    int in =
        bulk_file_add(&(struct file){.kind = &kind, .flags = O_RDONLY | flags, .object = pipe});
    if (in < 0)
        return bulk_posix_count(in);
    pipe->has_writer = true;
    int out =
        bulk_file_add(&(struct file){.kind = &kind, .flags = O_WRONLY | flags, .object = pipe});
    if (out < 0) {
        bulk_close(in);
        return bulk_posix_count(out);
    }
    descriptors[0] = in;
    descriptors[1] = out;
    return 0;
}

int pipe(int descriptors[2])
{
    return pipe2(descriptors, 0);
}
