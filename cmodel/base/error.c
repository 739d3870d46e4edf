#include <bulk/error.h>

#include <stdarg.h>
#include <stdio.h>

bool bulk_fail(struct bulk_error *error, const char *format, ...)
{
    struct bulk_error next;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(next.message, sizeof next.message, format, arguments);
    va_end(arguments);
    *error = next;
    return false;
}
