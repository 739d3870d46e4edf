#include "tokens.h"

#include <bulk/system.h>

#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

// Keeps ASCII, which is all that the syntax uses.
static size_t narrow_utf16(uint8_t *text, size_t size)
{
    size_t low = text[0] == 0xfe, length = 0;
    for (size_t i = 2; i + 1 < size; i += 2) {
        unsigned code = text[i + !low] << 8 | text[i + low];
        text[length++] = code < 0x80 ? code : code == 0xa0 ? ' ' : '?';
    }
    text[length] = 0;
    return length;
}

char *bulk_read_text(const char *path, size_t limit, struct bulk_error *error)
{
    size_t size;
    char *text = bulk_read_file(path, limit, &size, error), *to = text;
    if (!text)
        return NULL;
    if (!strncmp(text, "\xff\xfe", 2) || !strncmp(text, "\xfe\xff", 2))
        size = narrow_utf16((uint8_t *)text, size);
    if (strlen(text) != size) {
        bulk_fail(error, "%s: not a text file", path);
        free(text);
        return NULL;
    }
    for (const char *from = text; *from; from++) {
        if (!strncmp(from, "\xef\xbb\xbf", 3)) {
            from += 2;
        } else if (!strncmp(from, "\xc2\xa0", 2)) {
            *to++ = ' ';
            from++;
        } else if (*from != '\r') {
            *to++ = *from;
        } else if (from[1] != '\n') {
            *to++ = '\n';
        }
    }
    *to = 0;
    return text;
}

static void stop(struct cursor *cursor, enum bulk_litmus_skip skip, const char *format,
                 va_list arguments)
{
    if (cursor->failed)
        return;
    char cause[512];
    vsnprintf(cause, sizeof cause, format, arguments);
    bulk_fail(cursor->error, "%u: %s", cursor->token.line, cause);
    cursor->failed = true;
    cursor->skip = skip;
    cursor->rest = "";
    cursor->token = (struct token){TOKEN_END};
}

void bulk_cursor_fail(struct cursor *cursor, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    stop(cursor, BULK_LITMUS_NOT_SKIPPED, format, arguments);
    va_end(arguments);
}

void bulk_cursor_skip(struct cursor *cursor, enum bulk_litmus_skip skip, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    stop(cursor, skip, format, arguments);
    va_end(arguments);
}

void bulk_cursor_wanted(struct cursor *cursor, const char *what)
{
    if (cursor->token.kind == TOKEN_END)
        bulk_cursor_fail(cursor, "expected %s, but the file ends", what);
    else
        bulk_cursor_fail(cursor, "expected %s, not '%s'", what, cursor->token.text);
}

static void step(struct cursor *cursor)
{
    cursor->line += *cursor->rest++ == '\n';
}

// Comments nest.
static void skip_space(struct cursor *cursor)
{
    unsigned depth = 0;
    for (; *cursor->rest; step(cursor)) {
        if (!strncmp(cursor->rest, "(*", 2)) {
            cursor->token.line = depth++ ? cursor->token.line : cursor->line;
            step(cursor);
        } else if (depth && !strncmp(cursor->rest, "*)", 2)) {
            depth--;
            step(cursor);
        } else if (!depth && !isspace((unsigned char)*cursor->rest)) {
            return;
        }
    }
    if (depth)
        bulk_cursor_fail(cursor, "this comment is never closed");
}

static bool in_word(char character)
{
    return isalnum((unsigned char)character) || character == '_' || character == '.';
}

void bulk_cursor_next(struct cursor *cursor)
{
    struct token *token = &cursor->token;
    cursor->previous_line = token->line;
    skip_space(cursor);
    const char *start = cursor->rest;
    *token = (struct token){TOKEN_END, .line = *start ? cursor->line : cursor->previous_line};
    if (!*start)
        return;
    size_t length = 0;
    while (in_word(start[length]))
        length++;
    token->kind = !length ? TOKEN_MARK : isdigit((unsigned char)*start) ? TOKEN_NUMBER : TOKEN_NAME;
    if (!length)
        length =
            1 + (!strncmp(start, "/\\", 2) || !strncmp(start, "\\/", 2) ||
                 !strncmp(start, "=>", 2) || !strncmp(start, "!=", 2) || !strncmp(start, "==", 2));
    cursor->rest += length;
    if (length >= MAX_WORD)
        bulk_cursor_fail(cursor, "a word of more than %d characters", MAX_WORD - 1);
    else if (!isprint((unsigned char)*start))
        bulk_cursor_fail(cursor, "stray byte 0x%02x", (unsigned char)*start);
    else
        memcpy(token->text, start, length);
}

void bulk_cursor_start(struct cursor *cursor, const char *text, struct bulk_error *error)
{
    *cursor = (struct cursor){.rest = text, .line = 1, .token.line = 1, .error = error};
    bulk_cursor_next(cursor);
}

char *bulk_cursor_raw_word(struct cursor *cursor)
{
    const char *start = cursor->rest + strspn(cursor->rest, " \t");
    for (cursor->rest = start; (unsigned char)*cursor->rest > ' ';)
        cursor->rest++;
    return bulk_format("%.*s", (int)(cursor->rest - start), start);
}

void bulk_cursor_seek(struct cursor *cursor, char mark)
{
    struct cursor start = *cursor;
    for (bool quoted = false;; step(cursor)) {
        if (!quoted)
            skip_space(cursor);
        if (!*cursor->rest || (!quoted && *cursor->rest == mark))
            break;
        quoted ^= *cursor->rest == '"';
    }
    const char *line = strstr(start.rest, (char[]){'\n', mark, 0});
    if (cursor->failed && line)
        for (*cursor = start; cursor->rest < line;)
            step(cursor);
    bulk_cursor_next(cursor);
}

bool bulk_cursor_at(const struct cursor *cursor, const char *text)
{
    return !strcmp(cursor->token.text, text);
}

bool bulk_cursor_accept(struct cursor *cursor, const char *text)
{
    bool found = bulk_cursor_at(cursor, text);
    if (found)
        bulk_cursor_next(cursor);
    return found;
}

void bulk_cursor_expect(struct cursor *cursor, const char *text)
{
    char quoted[MAX_WORD + 2];
    snprintf(quoted, sizeof quoted, "'%s'", text);
    if (!bulk_cursor_accept(cursor, text))
        bulk_cursor_wanted(cursor, quoted);
}

int64_t bulk_cursor_number(struct cursor *cursor)
{
    bool negative = bulk_cursor_accept(cursor, "-");
    const char *text = cursor->token.text;
    char *end;
    uint64_t value = strtoull(text, &end, tolower((unsigned char)text[1]) == 'x' ? 16 : 10);
    if (cursor->token.kind != TOKEN_NUMBER || *end)
        bulk_cursor_wanted(cursor, "a number");
    else if (value > (negative ? UINT32_MAX / 2 + 1 : UINT32_MAX))
        bulk_cursor_skip(cursor, BULK_LITMUS_NEEDS_RV64, "%s does not fit in 32 bits", text);
    bulk_cursor_next(cursor);
    return cursor->failed ? 0 : negative ? -(int64_t)value : (int64_t)value;
}
