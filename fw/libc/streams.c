// picolibc's buffered streams, each with a lock for a whole call, and on a list for exit to flush.
#include "kernel/console.h"
#include "libc/libc.h"

#include <stdarg.h>
#include <stdio-bufio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CONSOLE_BUFFER_BYTES 256
#define FILE_BUFFER_BYTES    4096

struct stream {
    LINE_ALIGNED struct __file_bufio bufio;
    pthread_mutex_t lock;
    struct stream *next;
};

int __real_fflush(FILE *file);
int __wrap_fflush(FILE *file);
static int close_stream(FILE *file);

#define STREAM(descriptor, buffer, size, reader, mode, buffering, following)                       \
    {                                                                                              \
        .bufio = {.xfile = FDEV_SETUP_EXT(__bufio_put, __bufio_get, __bufio_flush, close_stream,   \
                                          __bufio_seek, __bufio_setvbuf, (mode) | __SBUF),         \
                  descriptor,                                                                      \
                  0,                                                                               \
                  buffering,                                                                       \
                  0,                                                                               \
                  buffer,                                                                          \
                  size,                                                                            \
                  0,                                                                               \
                  0,                                                                               \
                  reader,                                                                          \
                  write,                                                                           \
                  lseek,                                                                           \
                  close,                                                                           \
                  NULL},                                                                           \
        .lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP,                                            \
        .next = (following),                                                                       \
    }

// A prompt must appear before the program waits for its answer.
static ssize_t read_after_prompt(int descriptor, void *bytes, size_t size)
{
    fflush(stdout);
    return read(descriptor, bytes, size);
}

static char buffers[3][CONSOLE_BUFFER_BYTES];
static struct stream standard[3] = {
    STREAM(0, buffers[0], CONSOLE_BUFFER_BYTES, read_after_prompt, __SRD, 0, NULL),
    STREAM(1, buffers[1], CONSOLE_BUFFER_BYTES, read, __SWR, __BLBF, &standard[2]),
    STREAM(2, buffers[2], CONSOLE_BUFFER_BYTES, read, __SWR, __BLBF, NULL),
};

FILE *const stdin = (FILE *)&standard[0];
FILE *const stdout = (FILE *)&standard[1];
FILE *const stderr = (FILE *)&standard[2];

static struct stream *first = &standard[1];
static atomic_uint list_lock;

FILE *fdopen(int descriptor, const char *mode)
{
    int flags = strchr(mode, '+') ? __SRD | __SWR : *mode == 'r' ? __SRD : __SWR;
    struct stream *stream = aligned_alloc(BULK_LINE_BYTES, sizeof *stream + FILE_BUFFER_BYTES);
    if (!stream)
        return NULL;
    bulk_lock(&list_lock);
    *stream = (struct stream)STREAM(descriptor, (char *)(stream + 1), FILE_BUFFER_BYTES, read,
                                    flags, isatty(descriptor) ? __BLBF : 0, first);
    if (!isatty(descriptor))
        stream->bufio.pos = lseek(descriptor, 0, *mode == 'a' ? SEEK_END : SEEK_CUR);
    first = stream;
    bulk_unlock(&list_lock);
    return (FILE *)stream;
}

static int close_stream(FILE *file)
{
    struct stream *stream = (struct stream *)file, **link = &first;
    int failed = fflush(file);
    failed |= close(stream->bufio.fd);
    if (stream >= standard && stream < standard + 3)
        return failed;
    bulk_lock(&list_lock);
    while (*link != stream)
        link = &(*link)->next;
    *link = stream->next;
    bulk_unlock(&list_lock);
    if (stream->bufio.bflags & __BALL)
        free(stream->bufio.buf);
    free(stream);
    return failed;
}

// Any other FILE is a string, or the program's own.
void flockfile(FILE *file)
{
    if (file->flags & __SBUF)
        pthread_mutex_lock(&((struct stream *)file)->lock);
}

int ftrylockfile(FILE *file)
{
    return file->flags & __SBUF ? pthread_mutex_trylock(&((struct stream *)file)->lock) : 0;
}

// Standard error is buffered only within one call.
void funlockfile(FILE *file)
{
    struct stream *stream = (struct stream *)file;
    if (file == stderr && !stream->lock.__depth)
        __real_fflush(file);
    if (file->flags & __SBUF)
        pthread_mutex_unlock(&stream->lock);
}

void bulk_streams_finish(void)
{
    fflush(NULL);
}

int __wrap_fflush(FILE *file)
{
    int failed = 0;
    if (file) {
        flockfile(file);
        failed = __real_fflush(file);
        funlockfile(file);
        return failed;
    }
    bulk_lock(&list_lock);
    for (struct stream *stream = first; stream; stream = stream->next)
        if (stream->bufio.dir == __SWR)
            failed |= __wrap_fflush((FILE *)stream);
    bulk_unlock(&list_lock);
    return failed;
}

void bulk_stdout_salvage(void)
{
    struct __file_bufio *out = &standard[1].bufio;
    if (out->fd == STDOUT_FILENO && out->len > 0 && out->len <= out->size)
        bulk_console_write(STDOUT_FILENO, out->buf, out->len);
    out->len = 0;
}

ssize_t getdelim(char **line, size_t *capacity, int delimiter, FILE *file)
{
    size_t length = 0;
    flockfile(file);
    for (int c = 0; (length == 0 || c != delimiter) && (c = fgetc(file)) != EOF;) {
        if (!*line || length + 2 > *capacity) {
            char *longer = realloc(*line, 2 * length + 120);
            if (!longer) {
                length = 0;
                break;
            }
            *line = longer;
            *capacity = 2 * length + 120;
        }
        (*line)[length++] = (char)c;
        (*line)[length] = 0;
    }
    funlockfile(file);
    return length ? (ssize_t)length : -1;
}

ssize_t getline(char **line, size_t *capacity, FILE *file)
{
    return getdelim(line, capacity, '\n', file);
}

int dprintf(int descriptor, const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        return length;
    length = write(descriptor, text, length);
    free(text);
    return length;
}
