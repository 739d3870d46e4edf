// The words of a litmus file, and a cursor over them.
#ifndef BULK_LITMUS_TOKENS_H
#define BULK_LITMUS_TOKENS_H

#include <bulk/litmus.h>

#include <stddef.h>
#include <stdint.h>

enum {
    MAX_WORD = 64
};

struct token {
    enum {
        TOKEN_END,
        TOKEN_NAME,
        TOKEN_NUMBER,
        TOKEN_MARK
    } kind;
    char text[MAX_WORD];
    unsigned line;
};

struct cursor {
    const char *rest;
    unsigned line;
    struct token token;     // the current one
    unsigned previous_line; // of the one before
    // Only the first failure is kept. The cursor then stays at the end, so every loop stops.
    bool failed;
    enum bulk_litmus_skip skip; // if it failed on a well-formed test
    struct bulk_error *error;
};

// Reads a text file, without the byte-order mark, line ends and odd spaces that editors leave.
char *bulk_read_text(const char *path, size_t limit, struct bulk_error *error);

void bulk_cursor_start(struct cursor *cursor, const char *text, struct bulk_error *error);
void bulk_cursor_next(struct cursor *cursor);
// The raw word after the current token, on its line. It is empty if there is none.
char *bulk_cursor_raw_word(struct cursor *cursor);
// Skips free text and stops on the mark. A comment that is never closed ends at the first line
// that begins with the mark, as it does for herd7.
void bulk_cursor_seek(struct cursor *cursor, char mark);

bool bulk_cursor_at(const struct cursor *cursor, const char *text);
bool bulk_cursor_accept(struct cursor *cursor, const char *text);
void bulk_cursor_expect(struct cursor *cursor, const char *text);
// A signed or unsigned number of at most 32 bits.
int64_t bulk_cursor_number(struct cursor *cursor);

// The file is malformed, or is a test that cannot run here.
void bulk_cursor_fail(struct cursor *cursor, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void bulk_cursor_skip(struct cursor *cursor, enum bulk_litmus_skip skip, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void bulk_cursor_wanted(struct cursor *cursor, const char *what);

#endif
