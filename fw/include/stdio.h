/* picolibc's <stdio.h>, with the POSIX calls that it lacks. */
#ifndef BULK_STDIO_H
#define BULK_STDIO_H

#include_next <stdio.h>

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

#if __POSIX_VISIBLE >= 200809
#include <sys/types.h>
ssize_t getdelim(char **, size_t *, int, FILE *);
ssize_t getline(char **, size_t *, FILE *);
int renameat(int, const char *, int, const char *);
int dprintf(int, const char *, ...) __attribute__((__format__(__printf__, 2, 3)));
#endif

#endif
