// Buffered streams. They replace picolibc's, whose modes and positions differ from ISO C's and
// which lock for one character at a time.
//
// A FILE without the flag __SBUF is not a stream. It is a string, as in sprintf(), or a device of
// the program's, and has only picolibc's `put` and `get`.
#ifndef BULK_FW_STREAM_H
#define BULK_FW_STREAM_H

#include "libc/libc.h"

#include <stdio.h>

#define PUSHBACK_BYTES 8

// What lies behind a stream. Each returns a count or a position, or else a negated error number.
struct stream;
struct stream_kind {
    long (*read)(struct stream *stream, char *bytes, size_t size);
    long (*write)(struct stream *stream, const char *bytes, size_t size);
    long (*seek)(struct stream *stream, long offset, int whence);
    int (*close)(struct stream *stream);
};

// The buffer holds either `unwritten` bytes of output, or input from `next` up to `end`.
struct stream {
    LINE_ALIGNED FILE file;
    const struct stream_kind *kind;
    int descriptor; // -1 for none
    void *cookie;   // the kind's own
    char *buffer;
    size_t size, unwritten, next, end;
    unsigned char pushback[PUSHBACK_BYTES];
    uint8_t pushed;
    uint8_t buffering; // _IOFBF, _IOLBF or _IONBF
    bool appends;
    bool is_cancelled; // a transfer saw a request, to be acted on once the lock is free
    pthread_mutex_t lock;
    struct stream *older;
};

static inline struct stream *stream_of(FILE *file)
{
    return file->flags & __SBUF ? (struct stream *)file : NULL;
}

// streams.c

// The flags for open() that a mode such as "r+" stands for, or -EINVAL.
int bulk_stream_flags(const char *mode);
// Returns NULL, with errno set, if there is no memory.
struct stream *bulk_stream_new(const struct stream_kind *kind, int flags);

// stream_buffer.c. The caller holds the lock. A failure sets errno and the stream's indicator.

int bulk_stream_get(FILE *file);
int bulk_stream_unget(int byte, FILE *file);
size_t bulk_stream_read(FILE *file, char *bytes, size_t size);
size_t bulk_stream_write(FILE *file, const char *bytes, size_t size);
// Writes pending output, and gives back unread input if the file has a position.
int bulk_stream_flush(struct stream *stream);
long bulk_stream_tell(struct stream *stream);
int bulk_stream_seek(struct stream *stream, long offset, int whence);

// Bracket each public call. Its end writes what an unbuffered stream has gathered, so one printf
// makes one write. That can fail, and the result is then false.
void bulk_stream_begin(FILE *file);
bool bulk_stream_end(FILE *file);

#endif
