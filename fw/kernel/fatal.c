// The last words of a program. It may have damaged the heap or hold any lock, so nothing here needs
// either, and stdio is out of reach.
#include "kernel/console.h"
#include "kernel/kernel.h"

#include <stdarg.h>
#include <string.h>
#include <unistd.h>

static void say_text(const char *text, size_t length)
{
    bulk_console_write(STDERR_FILENO, text, length);
}

static void say_number(uint32_t number, unsigned base, unsigned least_digits)
{
    char digits[10], *end = digits + sizeof digits, *first = end;
    do
        *--first = "0123456789abcdef"[number % base];
    while ((number /= base) || (unsigned)(end - first) < least_digits);
    say_text(first, end - first);
}

static void say_list(const char *format, va_list arguments)
{
    for (const char *mark; (mark = strchr(format, '%')); format = mark + 2) {
        say_text(format, mark - format);
        if (mark[1] == 's') {
            const char *text = va_arg(arguments, const char *);
            say_text(text, strlen(text));
        } else if (mark[1] == 'p') {
            say_text("0x", 2);
            say_number((uintptr_t)va_arg(arguments, void *), 16, 8);
        } else {
            say_number(va_arg(arguments, unsigned), mark[1] == 'x' ? 16 : 10, 1);
        }
    }
    say_text(format, strlen(format));
}

void bulk_say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say_list(format, arguments);
    va_end(arguments);
}

void bulk_begin_last_words(void)
{
    interrupts_disable();
    bulk_hooks.salvage_output();
}

void bulk_fatal(int status, const char *format, ...)
{
    bulk_begin_last_words();
    va_list arguments;
    va_start(arguments, format);
    say_list(format, arguments);
    va_end(arguments);
    bulk_say("\n");
    bulk_halt(status);
}
