// A stream's buffer: filling and draining it, the position, and the lock around a call.
#include "libc/stream.h"

#include <string.h>

static int fail(FILE *file, long negated_error)
{
    if (negated_error == -ECANCELED && stream_of(file))
        stream_of(file)->is_cancelled = true;
    file->flags |= __SERR;
    return bulk_posix_result((int)-negated_error);
}

static size_t unread_bytes(const struct stream *stream)
{
    return stream->end - stream->next + stream->pushed;
}

static void drop_input(struct stream *stream)
{
    stream->next = stream->end = stream->pushed = 0;
}

static size_t write_through(struct stream *stream, const char *bytes, size_t size)
{
    size_t done = 0;
    while (done < size) {
        long count = stream->kind->write(stream, bytes + done, size - done);
        if (count <= 0) {
            fail(&stream->file, count ? count : -ENOSPC);
            break;
        }
        done += (size_t)count;
    }
    return done;
}

// Output that cannot be written is dropped, or every later call would fail on it again.
static int drain(struct stream *stream)
{
    size_t size = stream->unwritten;
    stream->unwritten = 0;
    return write_through(stream, stream->buffer, size) == size ? 0 : EOF;
}

int bulk_stream_flush(struct stream *stream)
{
    size_t unread = unread_bytes(stream);
    if (unread && stream->kind->seek(stream, -(long)unread, SEEK_CUR) >= 0)
        drop_input(stream);
    return drain(stream);
}

// Returns the count, which is 0 at the end of the file and after an error.
static size_t read_through(struct stream *stream, char *bytes, size_t size)
{
    FILE *file = &stream->file;
    if (file->flags & __SEOF || drain(stream))
        return 0;
    // A prompt must appear before the program waits for its answer.
    if (file == stdin && stream_of(stdout)->buffering == _IOLBF)
        fflush(stdout);
    long count = file->flags & __SRD ? stream->kind->read(stream, bytes, size) : -EBADF;
    if (count < 0)
        fail(file, count);
    if (count == 0)
        file->flags |= __SEOF;
    return count > 0 ? (size_t)count : 0;
}

static bool fill(struct stream *stream)
{
    stream->next = 0;
    stream->end =
        read_through(stream, stream->buffer, stream->buffering == _IONBF ? 1 : stream->size);
    return stream->end > 0;
}

// picolibc keeps one byte of pushback in the FILE, with this bit to show that it is there.
#define HAS_PUSHBACK 0x100

static int get_unbuffered(FILE *file)
{
    if (!(file->flags & __SRD))
        return EOF;
    int byte = file->unget ? (unsigned char)file->unget : file->get(file);
    file->unget = 0;
    if (byte >= 0)
        return (unsigned char)byte;
    file->flags |= byte == _FDEV_ERR ? __SERR : __SEOF;
    return EOF;
}

int bulk_stream_get(FILE *file)
{
    struct stream *stream = stream_of(file);
    if (!stream)
        return get_unbuffered(file);
    if (stream->pushed)
        return stream->pushback[--stream->pushed];
    if (stream->next == stream->end && !fill(stream))
        return EOF;
    return (unsigned char)stream->buffer[stream->next++];
}

int bulk_stream_unget(int byte, FILE *file)
{
    struct stream *stream = stream_of(file);
    if (byte == EOF || (stream ? stream->pushed == PUSHBACK_BYTES : file->unget != 0))
        return EOF;
    if (stream)
        stream->pushback[stream->pushed++] = (unsigned char)byte;
    else
        file->unget = HAS_PUSHBACK | (unsigned char)byte;
    file->flags &= ~__SEOF;
    return (unsigned char)byte;
}

size_t bulk_stream_read(FILE *file, char *bytes, size_t size)
{
    struct stream *stream = stream_of(file);
    size_t done = 0;
    for (int byte; done < size && (!stream || stream->pushed); bytes[done++] = (char)byte)
        if ((byte = bulk_stream_get(file)) == EOF)
            return done;
    while (done < size) {
        size_t wanted = size - done, count;
        if (stream->next == stream->end &&
            (wanted >= stream->size || stream->buffering == _IONBF)) {
            count = read_through(stream, bytes + done, wanted);
        } else if (stream->next < stream->end || fill(stream)) {
            count = smaller(wanted, stream->end - stream->next);
            memcpy(bytes + done, stream->buffer + stream->next, count);
            stream->next += count;
        } else {
            count = 0;
        }
        if (!count)
            break;
        done += count;
    }
    return done;
}

static size_t write_unbuffered(FILE *file, const char *bytes, size_t size)
{
    for (size_t done = 0; done < size; done++) {
        if (file->put(bytes[done], file) < 0) {
            file->flags |= __SERR;
            return done;
        }
    }
    return size;
}

static bool gather(struct stream *stream, const char *bytes, size_t size)
{
    if (size > stream->size - stream->unwritten && drain(stream))
        return false;
    if (size > stream->size)
        return write_through(stream, bytes, size) == size;
    memcpy(stream->buffer + stream->unwritten, bytes, size);
    stream->unwritten += size;
    return true;
}

size_t bulk_stream_write(FILE *file, const char *bytes, size_t size)
{
    struct stream *stream = stream_of(file);
    if (!(file->flags & __SWR)) {
        fail(file, -EBADF);
        return 0;
    }
    if (!stream)
        return write_unbuffered(file, bytes, size);
    if (unread_bytes(stream)) {
        bulk_stream_flush(stream);
        drop_input(stream);
    }
    size_t whole_lines = stream->buffering == _IOLBF ? size : 0;
    while (whole_lines && bytes[whole_lines - 1] != '\n')
        whole_lines--;
    if (whole_lines && (!gather(stream, bytes, whole_lines) || drain(stream)))
        return 0;
    return gather(stream, bytes + whole_lines, size - whole_lines) ? size : whole_lines;
}

long bulk_stream_tell(struct stream *stream)
{
    long at =
        stream->kind->seek(stream, 0, stream->appends && stream->unwritten ? SEEK_END : SEEK_CUR);
    return bulk_posix_count(at < 0 ? at
                                   : at + (long)stream->unwritten - (long)unread_bytes(stream));
}

int bulk_stream_seek(struct stream *stream, long offset, int whence)
{
    if (drain(stream))
        return EOF;
    if (whence == SEEK_CUR)
        offset -= (long)unread_bytes(stream);
    long at = stream->kind->seek(stream, offset, whence);
    if (at < 0)
        return (int)bulk_posix_count(at);
    drop_input(stream);
    stream->file.flags &= ~__SEOF;
    return 0;
}

void flockfile(FILE *file)
{
    if (stream_of(file))
        pthread_mutex_lock(&stream_of(file)->lock);
}

int ftrylockfile(FILE *file)
{
    return stream_of(file) ? pthread_mutex_trylock(&stream_of(file)->lock) : 0;
}

void funlockfile(FILE *file)
{
    if (stream_of(file))
        pthread_mutex_unlock(&stream_of(file)->lock);
}

void bulk_stream_begin(FILE *file)
{
    flockfile(file);
}

bool bulk_stream_end(FILE *file)
{
    struct stream *stream = stream_of(file);
    if (!stream)
        return true;
    bool ok = stream->buffering != _IONBF || !drain(stream), is_cancelled = stream->is_cancelled;
    stream->is_cancelled = false;
    funlockfile(file);
    if (is_cancelled)
        pthread_testcancel();
    return ok;
}
