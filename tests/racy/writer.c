#include "writer.h"

#include <assert.h>
#include <stdalign.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

struct allocation {
    struct allocation *next;
    alignas(max_align_t) char bytes[];
};

void writer_start(struct writer *w, uint64_t seed)
{
    static const int breadths[] = {8, 15, 25, 40}, indirections[] = {0, 10, 25, MOST_INDIRECTION};
    *w = (struct writer){.seed = seed, .random = seed};
    w->breadth = breadths[below(w, BULK_COUNT(breadths))];
    w->indirection = indirections[below(w, BULK_COUNT(indirections))];
    w->passes_env = one_in(w, 3);
}

void writer_finish(struct writer *w)
{
    while (w->allocations) {
        struct allocation *first = w->allocations;
        w->allocations = first->next;
        free(first);
    }
}

void *allocate(struct writer *w, size_t size)
{
    struct allocation *allocation = bulk_allocate(1, sizeof *allocation + size);
    allocation->next = w->allocations;
    w->allocations = allocation;
    return allocation->bytes;
}

int below(struct writer *w, int limit)
{
    assert(limit > 0);
    return (int)(bulk_random(&w->random) % (unsigned)limit);
}

bool one_in(struct writer *w, int odds)
{
    return below(w, odds) == 0;
}

bool is_indirect(struct writer *w)
{
    return below(w, 100) < w->indirection;
}

bool is_often_indirect(struct writer *w)
{
    return is_indirect(w) ? true : is_indirect(w);
}

int new_number(struct writer *w)
{
    return ++w->last_number;
}

static void note_use(struct writer *w, const char *name)
{
    const char *line = format(w, "//   %s\n", name);
    if (!strstr(text_of(&w->used), line))
        put(w, &w->used, "%s", line);
}

bool takes_option(struct writer *w, const char *name)
{
    uint64_t state = bulk_hash(BULK_HASH_START + w->seed, name, strlen(name));
    bool is_in_play = bulk_random(&state) % 100 < (unsigned)w->breadth;
    if (is_in_play)
        note_use(w, name);
    return is_in_play;
}

int pick_index(struct writer *w, const void *table, size_t entry_size, int count, unsigned given)
{
    for (;;) {
        int index = below(w, count);
        const struct option *option = (const void *)((const char *)table + index * entry_size);
        if (index == 0 || (!(option->needs & ~given) && takes_option(w, option->name)))
            return index;
    }
}

static void put_list(struct writer *w, struct text *text, const char *format, va_list list)
{
    char *addition = NULL;
    int length = vasprintf(&addition, format, list);
    assert(length >= 0);
    if (text->length + length >= text->capacity) {
        const char *old = text_of(text);
        text->capacity = 2 * (text->length + length) + 1;
        text->characters = memcpy(allocate(w, text->capacity), old, text->length);
    }
    memcpy(text->characters + text->length, addition, length + 1);
    text->length += length;
    free(addition);
}

void put(struct writer *w, struct text *text, const char *format, ...)
{
    va_list list;
    va_start(list, format);
    put_list(w, text, format, list);
    va_end(list);
}

const char *format(struct writer *w, const char *format, ...)
{
    struct text text = {0};
    va_list list;
    va_start(list, format);
    put_list(w, &text, format, list);
    va_end(list);
    return text_of(&text);
}

const char *text_of(const struct text *text)
{
    return text->characters ? text->characters : "";
}

const char *expand(struct writer *w, const char *pattern, const struct arguments *arguments)
{
    struct text text = {0};
    for (const char *mark; (mark = strchr(pattern, '$')); pattern = mark + 2) {
        const char *value = arguments->of[(unsigned char)mark[1]];
        assert(value);
        put(w, &text, "%.*s%s", (int)(mark - pattern), pattern, value);
    }
    put(w, &text, "%s", pattern);
    return text_of(&text);
}

const char *use_form(struct writer *w, const struct form *form, struct arguments *arguments)
{
    arguments->of['N'] = format(w, "%d", new_number(w));
    if (form->definition)
        put(w, &w->top, "%s\n", expand(w, form->definition, arguments));
    if (form->setup)
        put(w, &w->setup, "%s\n", expand(w, form->setup, arguments));
    return expand(w, form->code, arguments);
}
