// The calls that read, write and position a stream. Each holds its lock throughout.
#include "libc/stream.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_LINE_BYTES 120

int fgetc(FILE *file)
{
    bulk_stream_begin(file);
    int byte = bulk_stream_get(file);
    bulk_stream_end(file);
    return byte;
}

int(getc)(FILE *file) __attribute__((alias("fgetc")));

int ungetc(int byte, FILE *file)
{
    bulk_stream_begin(file);
    byte = bulk_stream_unget(byte, file);
    bulk_stream_end(file);
    return byte;
}

char *fgets(char *text, int size, FILE *file)
{
    int length = 0, byte = 0;
    bulk_stream_begin(file);
    while (length < size - 1 && byte != '\n' && (byte = bulk_stream_get(file)) != EOF)
        text[length++] = (char)byte;
    bulk_stream_end(file);
    if (size < 1 || (byte == EOF && !length))
        return NULL;
    text[length] = 0;
    return text;
}

static bool make_room(char **line, size_t *capacity, size_t wanted)
{
    if (*line && wanted <= *capacity)
        return true;
    size_t larger = 2 * wanted + FIRST_LINE_BYTES;
    char *moved = realloc(*line, larger);
    if (moved) {
        *line = moved;
        *capacity = larger;
    }
    return moved;
}

ssize_t getdelim(char **line, size_t *capacity, int delimiter, FILE *file)
{
    size_t length = 0;
    bool has_room;
    bulk_stream_begin(file);
    for (int byte; (has_room = make_room(line, capacity, length + 2));) {
        if ((byte = bulk_stream_get(file)) != EOF)
            (*line)[length++] = (char)byte;
        (*line)[length] = 0;
        if (byte == EOF || byte == (unsigned char)delimiter)
            break;
    }
    bulk_stream_end(file);
    return length && has_room ? (ssize_t)length : -1;
}

ssize_t getline(char **line, size_t *capacity, FILE *file)
{
    return getdelim(line, capacity, '\n', file);
}

size_t fread(void *items, size_t size, size_t count, FILE *file)
{
    bulk_stream_begin(file);
    size_t done = bulk_stream_read(file, items, size * count);
    bulk_stream_end(file);
    return done ? done / size : 0;
}

size_t fwrite(const void *items, size_t size, size_t count, FILE *file)
{
    if (!size || !count)
        return 0;
    bulk_stream_begin(file);
    size_t done = bulk_stream_write(file, items, size * count);
    return bulk_stream_end(file) ? done / size : 0;
}

int fputc(int byte, FILE *file)
{
    return fwrite(&(char){(char)byte}, 1, 1, file) ? (unsigned char)byte : EOF;
}

int(putc)(int byte, FILE *file) __attribute__((alias("fputc")));

int fputs(const char *text, FILE *file)
{
    size_t length = strlen(text);
    return fwrite(text, 1, length, file) == length ? 1 : EOF;
}

int puts(const char *text)
{
    size_t length = strlen(text);
    bulk_stream_begin(stdout);
    bool ok =
        bulk_stream_write(stdout, text, length) == length && bulk_stream_write(stdout, "\n", 1);
    return bulk_stream_end(stdout) && ok ? (int)length + 1 : EOF;
}

long ftell(FILE *file)
{
    if (!stream_of(file))
        return bulk_posix_result(ESPIPE);
    bulk_stream_begin(file);
    long at = bulk_stream_tell(stream_of(file));
    bulk_stream_end(file);
    return at;
}

int fseek(FILE *file, long offset, int whence)
{
    if (!stream_of(file))
        return bulk_posix_result(ESPIPE);
    bulk_stream_begin(file);
    int result = bulk_stream_seek(stream_of(file), offset, whence);
    bulk_stream_end(file);
    return result;
}

off_t ftello(FILE *file)
{
    return ftell(file);
}

int fseeko(FILE *file, off_t offset, int whence)
{
    return fseek(file, offset, whence);
}

int fgetpos(FILE *file, fpos_t *position)
{
    return (*position = ftell(file)) < 0 ? -1 : 0;
}

int fsetpos(FILE *file, const fpos_t *position)
{
    return *position > LONG_MAX ? bulk_posix_result(EOVERFLOW)
                                : fseek(file, (long)*position, SEEK_SET);
}

static int has_flag(FILE *file, int flag)
{
    bulk_stream_begin(file);
    bool has = file->flags & flag;
    bulk_stream_end(file);
    return has;
}

int feof(FILE *file)
{
    return has_flag(file, __SEOF);
}

int ferror(FILE *file)
{
    return has_flag(file, __SERR);
}

void clearerr(FILE *file)
{
    bulk_stream_begin(file);
    file->flags &= ~(__SERR | __SEOF);
    bulk_stream_end(file);
}

void rewind(FILE *file)
{
    fseek(file, 0, SEEK_SET);
    clearerr(file);
}

int fileno(FILE *file)
{
    const struct stream *stream = stream_of(file);
    return stream && stream->descriptor >= 0 ? stream->descriptor : bulk_posix_result(EBADF);
}

int setvbuf(FILE *file, char *buffer, int buffering, size_t size)
{
    struct stream *stream = stream_of(file);
    if (!stream || (buffering != _IOFBF && buffering != _IOLBF && buffering != _IONBF))
        return bulk_posix_result(EINVAL);
    bulk_stream_begin(file);
    int result = bulk_stream_flush(stream);
    stream->buffering = (uint8_t)buffering;
    // Input that could not be given back stays in the old buffer.
    if (buffer && size && buffering != _IONBF && stream->next == stream->end) {
        stream->buffer = buffer;
        stream->size = size;
    }
    bulk_stream_end(file);
    return result;
}
