/* picolibc's <stdio.h>, with the POSIX calls that it lacks. */
#ifndef BULK_STDIO_H
#define BULK_STDIO_H

/* Its fsetpos lacks a const. */
#define fsetpos __picolibc_fsetpos
#include_next <stdio.h>
#undef fsetpos
int fsetpos(FILE *, const fpos_t *);

/* Its macros read the flags without the lock, and return a bit where callers expect 1. */
#undef feof
#undef ferror

#include <sys/cdefs.h>

#ifndef FILENAME_MAX
#define FILENAME_MAX 1024
#endif
#ifndef FOPEN_MAX
#define FOPEN_MAX 64
#endif

#if __POSIX_VISIBLE
FILE *popen(const char *, const char *);
int pclose(FILE *);
void flockfile(FILE *);
int ftrylockfile(FILE *);
void funlockfile(FILE *);

/* Locking a stream that the thread already holds costs next to nothing. */
#define getc_unlocked(stream)    fgetc(stream)
#define getchar_unlocked()       fgetc(stdin)
#define putc_unlocked(c, stream) fputc(c, stream)
#define putchar_unlocked(c)      fputc(c, stdout)
#endif

#if __MISC_VISIBLE
#define clearerr_unlocked clearerr
#define feof_unlocked     feof
#define ferror_unlocked   ferror
#define fflush_unlocked   fflush
#define fgetc_unlocked    fgetc
#define fgets_unlocked    fgets
#define fileno_unlocked   fileno
#define fputc_unlocked    fputc
#define fputs_unlocked    fputs
#define fread_unlocked    fread
#define fwrite_unlocked   fwrite
#endif

#if __POSIX_VISIBLE >= 200809
#include <sys/types.h>
ssize_t getdelim(char **, size_t *, int, FILE *);
ssize_t getline(char **, size_t *, FILE *);
int renameat(int, const char *, int, const char *);
int dprintf(int, const char *, ...) __attribute__((__format__(__printf__, 2, 3)));
int vdprintf(int, const char *, va_list) __attribute__((__format__(__printf__, 2, 0)));
FILE *open_memstream(char **, size_t *);
#endif

#if __GNU_VISIBLE
typedef ssize_t cookie_read_function_t(void *, char *, size_t);
typedef ssize_t cookie_write_function_t(void *, const char *, size_t);
typedef int cookie_seek_function_t(void *, _off64_t *, int);
typedef int cookie_close_function_t(void *);
typedef struct {
    cookie_read_function_t *read;
    cookie_write_function_t *write;
    cookie_seek_function_t *seek;
    cookie_close_function_t *close;
} cookie_io_functions_t;
FILE *fopencookie(void *, const char *, cookie_io_functions_t);
#endif

#endif
