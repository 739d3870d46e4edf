// picolibc's stdio locks a stream for one character at most. The linker sends each call in this
// list here, and it holds the lock throughout. The build reads the names from the LOCKED lines.
#include "thread/thread.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/lock.h>

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and parameter lists
#define LOCKED(type, name, stream, parameters, arguments)                                          \
    type __real_##name parameters;                                                                 \
    type __wrap_##name parameters;                                                                 \
    type __wrap_##name parameters                                                                  \
    {                                                                                              \
        flockfile(stream);                                                                         \
        type result = __real_##name arguments;                                                     \
        funlockfile(stream);                                                                       \
        return result;                                                                             \
    }
// NOLINTEND(bugprone-macro-parentheses)

// clang-format off
LOCKED(int, vfprintf, f, (FILE *f, const char *format, va_list list), (f, format, list))
LOCKED(int, vfscanf, f, (FILE *f, const char *format, va_list list), (f, format, list))
LOCKED(int, fputc, f, (int c, FILE *f), (c, f))
LOCKED(int, fputs, f, (const char *text, FILE *f), (text, f))
LOCKED(int, puts, stdout, (const char *text), (text))
LOCKED(int, fgetc, f, (FILE *f), (f))
LOCKED(int, ungetc, f, (int c, FILE *f), (c, f))
LOCKED(char *, fgets, f, (char *text, int size, FILE *f), (text, size, f))
LOCKED(size_t, fwrite, f, (const void *p, size_t size, size_t count, FILE *f), (p, size, count, f))
LOCKED(size_t, fread, f, (void *p, size_t size, size_t count, FILE *f), (p, size, count, f))
LOCKED(int, fseek, f, (FILE *f, long offset, int whence), (f, offset, whence))
LOCKED(long, ftell, f, (FILE *f), (f))
// clang-format on

// picolibc's other locks. Those that it would create are the streams', and stay NULL.

struct __lock {
    pthread_mutex_t mutex;
} __lock___libc_recursive_mutex = {PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP};

void __retarget_lock_init(_LOCK_T *lock)
{
    *lock = NULL;
}

void __retarget_lock_close(_LOCK_T lock)
{
    (void)lock;
}

void __retarget_lock_acquire(_LOCK_T lock)
{
    if (lock)
        pthread_mutex_lock(&lock->mutex);
}

int __retarget_lock_try_acquire(_LOCK_T lock)
{
    return !lock || !pthread_mutex_trylock(&lock->mutex);
}

void __retarget_lock_release(_LOCK_T lock)
{
    if (lock)
        pthread_mutex_unlock(&lock->mutex);
}

#define RECURSIVE(name)                                                                            \
    __typeof__(__retarget_lock_##name) __retarget_lock_##name##_recursive                          \
        __attribute__((alias("__retarget_lock_" #name)))
RECURSIVE(init);
RECURSIVE(close);
RECURSIVE(acquire);
RECURSIVE(try_acquire);
RECURSIVE(release);
