#include "expect.h"
#include "assemble.h"

#include <bulk/system.h>

#include <stdlib.h>
#include <string.h>

enum {
    MAX_LOG_BYTES = 256 << 20
};

static char *read_pair(struct cursor *cursor)
{
    struct thread unused = {0};
    bool bracket = bulk_cursor_accept(cursor, "[");
    struct token name = cursor->token;
    bulk_cursor_next(cursor);
    int number =
        bulk_cursor_accept(cursor, ":") ? (int)bulk_litmus_read_register(cursor, &unused) : NONE;
    if (bracket)
        bulk_cursor_expect(cursor, "]");
    bulk_cursor_expect(cursor, "=");
    if (cursor->token.kind != TOKEN_NAME)
        return bulk_format("%s:%d=%u", name.text, number, (uint32_t)bulk_cursor_number(cursor));
    char *pair = bulk_format("%s:%d=%s", name.text, number, cursor->token.text);
    bulk_cursor_next(cursor);
    return pair;
}

static int compare_texts(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

// A state that no 32-bit machine can reach is kept as it is, and so matches nothing.
static char *canonical(const char *state, struct bulk_error *error)
{
    char *pairs[MAX_LOCATIONS], *text;
    size_t count = 0, size;
    struct cursor cursor;
    for (bulk_cursor_start(&cursor, state, error); cursor.token.kind != TOKEN_END;) {
        pairs[count++] = read_pair(&cursor);
        bulk_cursor_expect(&cursor, ";");
        if (count == MAX_LOCATIONS && cursor.token.kind != TOKEN_END)
            bulk_cursor_skip(&cursor, BULK_LITMUS_PAST_LIMITS, "too many locations");
    }
    qsort((void *)pairs, count, sizeof *pairs, compare_texts);
    FILE *to = open_memstream(&text, &size);
    for (size_t i = 0; i < count; i++) {
        fprintf(to, "%s;", pairs[i]);
        free(pairs[i]);
    }
    fclose(to);
    if (!cursor.failed)
        return text;
    free(text);
    return cursor.skip ? bulk_format("?%s", state) : NULL;
}

bool bulk_allowed_add(struct allowed *allowed, const char *state, struct bulk_error *error)
{
    char *key = canonical(state, error);
    if (!key)
        return bulk_fail(error, "bad state:%s", strchr(error->message, ':') + 1);
    allowed->states =
        (char **)bulk_reallocate((void *)allowed->states, allowed->count + 1, sizeof key);
    allowed->states[allowed->count++] = key;
    return true;
}

bool bulk_allowed_has(const struct allowed *allowed, const char *state)
{
    struct bulk_error error;
    char *key = canonical(state, &error);
    bool found = false;
    for (size_t i = 0; key && !found && i < allowed->count; i++)
        found = !strcmp(allowed->states[i], key);
    free(key);
    return found;
}

void bulk_allowed_free(struct allowed *allowed)
{
    for (size_t i = 0; i < allowed->count; i++)
        free(allowed->states[i]);
    free((void *)allowed->states);
    free(allowed->name);
}

// Reads what follows a "Test" line.
static bool read_states(struct allowed *allowed, char **rest, unsigned *number,
                        struct bulk_error *error)
{
    char *line = strsep(rest, "\n"), *end = NULL;
    ++*number;
    size_t count = line && !strncmp(line, "States ", 7) ? strtoul(line + 7, &end, 10) : 0;
    if (!end || end == line + 7)
        return bulk_fail(error, "expected 'States N', as in a log of herd7");
    while (allowed->count < count) {
        line = strsep(rest, "\n");
        ++*number;
        if (!line || !*rest)
            return bulk_fail(error, "the log is cut short");
        if (!bulk_allowed_add(allowed, line, error))
            return false;
    }
    return true;
}

static bool read_log(struct bulk_herd_log *log, const char *path, struct bulk_error *error)
{
    char *text = bulk_read_text(path, MAX_LOG_BYTES, error), *rest = text;
    if (!text)
        return false;
    bool ok = true;
    unsigned number = 0;
    for (char *line; ok && (line = strsep(&rest, "\n"));) {
        number++;
        if (strncmp(line, "Test ", 5) != 0)
            continue;
        log->tests = bulk_reallocate(log->tests, log->count + 1, sizeof *log->tests);
        struct allowed *allowed = &log->tests[log->count++];
        *allowed = (struct allowed){.name = strndup(line + 5, strcspn(line + 5, " \t"))};
        ok = read_states(allowed, &rest, &number, error);
    }
    free(text);
    if (!ok)
        return bulk_fail(error, "%s:%u: %s", path, number, error->message);
    return log->count || bulk_fail(error, "%s: not a log of herd7: it lists no test", path);
}

struct bulk_herd_log *bulk_herd_log_read(const char *path, struct bulk_error *error)
{
    struct bulk_herd_log *log = bulk_allocate(1, sizeof *log);
    log->path = bulk_format("%s", path);
    if (read_log(log, path, error))
        return log;
    bulk_herd_log_free(log);
    return NULL;
}

void bulk_herd_log_free(struct bulk_herd_log *log)
{
    if (!log)
        return;
    for (size_t i = 0; i < log->count; i++)
        bulk_allowed_free(&log->tests[i]);
    free(log->tests);
    free(log->path);
    free(log);
}

const struct allowed *bulk_herd_log_find(const struct bulk_herd_log *log, const char *name)
{
    for (size_t i = 0; i < log->count; i++)
        if (!strcmp(log->tests[i].name, name))
            return &log->tests[i];
    return NULL;
}
