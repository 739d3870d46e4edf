#include "support/base.h"

#include <stdarg.h>
#include <stdio.h>

const char *tool_name = "bulkcc";

static void say(const char *severity, const char *pattern, va_list arguments)
{
    fprintf(stderr, "%s: %s: ", tool_name, severity);
    vfprintf(stderr, pattern, arguments);
    fputc('\n', stderr);
}

void fatal(const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    say("error", pattern, arguments);
    va_end(arguments);
    exit(1);
}

void warn(const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    say("warning", pattern, arguments);
    va_end(arguments);
}

void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count ? count : 1, size);
    if (!memory)
        fatal("out of memory");
    return memory;
}

char *format(const char *pattern, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, pattern);
    int length = vasprintf(&text, pattern, arguments);
    va_end(arguments);
    if (length < 0)
        fatal("out of memory");
    return text;
}

bool equal(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

const char *after_prefix(const char *text, const char *prefix)
{
    size_t length = strlen(prefix);
    return strncmp(text, prefix, length) == 0 ? text + length : NULL;
}

bool is_one_of(const char *word, const char *words)
{
    size_t length = strlen(word);
    while (*words) {
        size_t span = strcspn(words, " ");
        if (span == length && memcmp(words, word, length) == 0)
            return true;
        words += span + (words[span] == ' ');
    }
    return false;
}

void *vector_grow(void *items, unsigned count, unsigned *capacity, size_t item_size)
{
    if (count < *capacity)
        return items;
    *capacity = count ? 2 * count : 4;
    void *grown = reallocarray(items, *capacity, item_size);
    if (!grown)
        fatal("out of memory");
    return grown;
}
