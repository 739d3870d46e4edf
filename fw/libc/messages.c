// <err.h> and <error.h>: a line on standard error that starts with the program's name.
#include "libc/libc.h"

#include <err.h>
#include <error.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NO_ERROR (-1)

#define WITH_ARGUMENTS(call)                                                                       \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    call;                                                                                          \
    va_end(arguments)

unsigned error_message_count;

// The caller has begun the line with the lock held.
__attribute__((format(printf, 2, 0))) static void end_line(int number, const char *format,
                                                           va_list arguments)
{
    if (format)
        vfprintf(stderr, format, arguments);
    if (number != NO_ERROR)
        fprintf(stderr, "%s%s", format ? ": " : "", strerror(number));
    fputc('\n', stderr);
    funlockfile(stderr);
}

__attribute__((format(printf, 2, 0))) static void say(int number, const char *format,
                                                      va_list arguments)
{
    flockfile(stderr);
    fprintf(stderr, "%s: ", program_invocation_short_name);
    end_line(number, format, arguments);
}

void vwarn(const char *format, va_list arguments)
{
    say(errno, format, arguments);
}

void vwarnx(const char *format, va_list arguments)
{
    say(NO_ERROR, format, arguments);
}

void verr(int status, const char *format, va_list arguments)
{
    say(errno, format, arguments);
    exit(status);
}

void verrx(int status, const char *format, va_list arguments)
{
    say(NO_ERROR, format, arguments);
    exit(status);
}

void warn(const char *format, ...)
{
    WITH_ARGUMENTS(say(errno, format, arguments));
}

void warnx(const char *format, ...)
{
    WITH_ARGUMENTS(say(NO_ERROR, format, arguments));
}

void err(int status, const char *format, ...)
{
    WITH_ARGUMENTS(say(errno, format, arguments));
    exit(status);
}

void errx(int status, const char *format, ...)
{
    WITH_ARGUMENTS(say(NO_ERROR, format, arguments));
    exit(status);
}

__attribute__((format(printf, 5, 0))) static void say_at(int status, int number, const char *file,
                                                         unsigned line, const char *format,
                                                         va_list arguments)
{
    fflush(stdout);
    flockfile(stderr);
    error_message_count++;
    fprintf(stderr, "%s:", program_invocation_name);
    if (file)
        fprintf(stderr, "%s:%u:", file, line);
    fputc(' ', stderr);
    end_line(number ? number : NO_ERROR, format, arguments);
    if (status)
        exit(status);
}

void error(int status, int number, const char *format, ...)
{
    WITH_ARGUMENTS(say_at(status, number, NULL, 0, format, arguments));
}

void error_at_line(int status, int number, const char *file, unsigned line, const char *format, ...)
{
    WITH_ARGUMENTS(say_at(status, number, file, line, format, arguments));
}
