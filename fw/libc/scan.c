// vfscanf(), on which picolibc builds the rest of the family. Unlike picolibc's own it has the
// allocating %ms, long double and hexadecimal fractions.
#include "libc/format.h"
#include "libc/stream.h"

#include <ctype.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#define MOST_NUMBER_BYTES 512 // a longer number is cut there, as if by a field width

enum result {
    MATCHED,
    MISMATCHED,
    OUT_OF_INPUT
};

struct scanner {
    FILE *file;
    int taken;     // bytes, for %n
    unsigned room; // what is left of the field's width
    unsigned length;
    char number[MOST_NUMBER_BYTES + 1];
};

static int peek(struct scanner *scanner)
{
    return scanner->room ? bulk_stream_unget(bulk_stream_get(scanner->file), scanner->file) : EOF;
}

static char take(struct scanner *scanner)
{
    scanner->taken++;
    scanner->room--;
    return (char)bulk_stream_get(scanner->file);
}

static void skip_spaces(struct scanner *scanner)
{
    while (isspace(peek(scanner)))
        take(scanner);
}

// Adds the next byte to the number if it is one of `choices`, in either case.
static bool accept(struct scanner *scanner, const char *choices, size_t count)
{
    int byte = peek(scanner);
    if (byte == EOF || !memchr(choices, tolower(byte), count))
        return false;
    scanner->number[scanner->length++] = take(scanner);
    scanner->number[scanner->length] = 0;
    return true;
}

static bool accept_digits(struct scanner *scanner, int base)
{
    unsigned before = scanner->length;
    while (accept(scanner, "0123456789abcdef", (size_t)base))
        continue;
    return scanner->length > before;
}

static bool accept_word(struct scanner *scanner, const char *word)
{
    while (*word && accept(scanner, word, 1))
        word++;
    return !*word;
}

static enum result scan_integer(struct scanner *scanner, char letter, enum type size, void *to)
{
    int base = letter == 'd' || letter == 'u' ? 10 : letter == 'o' ? 8 : letter == 'i' ? 0 : 16;
    accept(scanner, "+-", 2);
    bool has_zero = accept(scanner, "0", 1);
    if (has_zero && (base == 0 || base == 16) && accept(scanner, "x", 1))
        base = 16;
    if (!base)
        base = has_zero ? 8 : 10;
    if (!accept_digits(scanner, base) && !has_zero)
        return MISMATCHED;
    bool is_signed = letter == 'd' || letter == 'i';
    if (to)
        store_integer(to, size,
                      is_signed ? (unsigned long long)strtoll(scanner->number, NULL, base)
                                : strtoull(scanner->number, NULL, base));
    return MATCHED;
}

static bool accept_floating(struct scanner *scanner)
{
    accept(scanner, "+-", 2);
    if (accept(scanner, "n", 1))
        return accept_word(scanner, "an");
    if (accept(scanner, "i", 1))
        return accept_word(scanner, "nf") &&
               (!accept(scanner, "i", 1) || accept_word(scanner, "nity"));
    bool has_digits = accept(scanner, "0", 1);
    int base = has_digits && accept(scanner, "x", 1) ? 16 : 10;
    has_digits |= accept_digits(scanner, base);
    if (accept(scanner, ".", 1))
        has_digits |= accept_digits(scanner, base);
    if (has_digits && accept(scanner, base == 16 ? "p" : "e", 1)) {
        accept(scanner, "+-", 2);
        accept_digits(scanner, 10);
    }
    return has_digits;
}

static enum result scan_floating(struct scanner *scanner, enum type size, void *to)
{
    if (!accept_floating(scanner))
        return MISMATCHED;
    if (to && size == LONG_LONG)
        *(long double *)to = strtold(scanner->number, NULL);
    else if (to && size == LONG)
        *(double *)to = strtod(scanner->number, NULL);
    else if (to)
        *(float *)to = strtof(scanner->number, NULL);
    return MATCHED;
}

// `set` is what follows the [ of a conversion, and `end` its ].
static bool is_in_set(int byte, const char *set, const char *end)
{
    bool is_negated = *set == '^', is_listed = false;
    for (set += is_negated; set < end; set++) {
        unsigned char low = (unsigned char)*set;
        if (set + 2 < end && set[1] == '-' && low <= (unsigned char)set[2])
            set += 2;
        is_listed |= byte >= low && byte <= (unsigned char)*set;
    }
    return is_listed != is_negated;
}

struct text_field {
    char letter;
    const char *set, *set_end;
    size_t letter_bytes;
    bool allocates;
};

static bool belongs(const struct text_field *field, int byte)
{
    return byte != EOF && (field->letter == 'c'   ? true
                           : field->letter == 's' ? !isspace(byte)
                                                  : is_in_set(byte, field->set, field->set_end));
}

static enum result scan_text(struct scanner *scanner, const struct text_field *field, void *to)
{
    char *text = field->allocates ? NULL : to;
    size_t length = 0, capacity = 0;
    for (bool goes_on = belongs(field, peek(scanner)); goes_on; length++) {
        if (to && field->allocates && length + 2 > capacity) {
            capacity = 2 * length + 32;
            if (!(text = reallocf(text, capacity * field->letter_bytes)))
                return OUT_OF_INPUT;
        }
        wchar_t letter = (unsigned char)take(scanner);
        if (to)
            memcpy(text + length * field->letter_bytes, &letter, field->letter_bytes);
        goes_on = belongs(field, peek(scanner));
    }
    if (!length)
        return MISMATCHED;
    if (to && field->letter != 'c')
        memset(text + length * field->letter_bytes, 0, field->letter_bytes);
    if (to && field->allocates)
        *(char **)to = text;
    return MATCHED;
}

static enum type parse_size(const char **format)
{
    char letter = **format;
    if (!letter || !strchr("hljztLq", letter))
        return WORD;
    bool is_doubled = *++*format == letter;
    *format += is_doubled;
    if (letter == 'h')
        return is_doubled ? BYTE : HALF;
    return is_doubled || strchr("jLq", letter) ? LONG_LONG : LONG;
}

static unsigned parse_number(const char **format)
{
    unsigned number = 0;
    while (isdigit((unsigned char)**format))
        number = 10 * number + (unsigned)(*(*format)++ - '0');
    return number;
}

// The target of a conversion: the next argument, or that at a position as in %2$d.
static void *parse_target(const char **format, va_list *list)
{
    const char *after = *format;
    unsigned position = parse_number(&after);
    if (**format == '*') {
        ++*format;
        return NULL;
    }
    if (*after != '$')
        return va_arg(*list, void *);
    *format = after + 1;
    va_list copy;
    va_copy(copy, *list);
    void *target = NULL;
    while (position--)
        target = va_arg(copy, void *);
    va_end(copy);
    return target;
}

// Starts after the %.
static enum result convert(struct scanner *scanner, const char **format, va_list *list, int *stored)
{
    void *to = parse_target(format, list);
    unsigned width = parse_number(format);
    struct text_field field = {.allocates = **format == 'm'};
    *format += field.allocates;
    enum type size = parse_size(format);
    char letter = field.letter = *(*format)++;
    field.letter_bytes = size == LONG ? sizeof(wchar_t) : 1;
    if (letter == 'n') {
        if (to)
            store_integer(to, size, (unsigned long long)scanner->taken);
        return MATCHED;
    }
    if (letter == '[') {
        field.set = *format;
        const char *first = field.set + (*field.set == '^');
        if (!*first || !(field.set_end = strchr(first + 1, ']')))
            return MISMATCHED;
        *format = field.set_end + 1;
    }
    if (letter != '[' && letter != 'c')
        skip_spaces(scanner);
    if (!letter || peek(scanner) == EOF)
        return letter ? OUT_OF_INPUT : MISMATCHED;

    bool is_text = strchr("cs[", letter);
    scanner->room = width ? width : letter == 'c' ? 1 : UINT_MAX;
    scanner->room = is_text ? scanner->room : smaller(scanner->room, MOST_NUMBER_BYTES);
    scanner->length = 0;
    enum result result = is_text                      ? scan_text(scanner, &field, to)
                         : strchr("diuoxXp", letter)  ? scan_integer(scanner, letter, size, to)
                         : strchr("aefgAEFG", letter) ? scan_floating(scanner, size, to)
                                                      : MISMATCHED;
    *stored += to && result == MATCHED;
    return result;
}

static enum result match(struct scanner *scanner, char wanted)
{
    int byte = peek(scanner);
    if (byte != (unsigned char)wanted)
        return byte == EOF ? OUT_OF_INPUT : MISMATCHED;
    take(scanner);
    return MATCHED;
}

int vfscanf(FILE *file, const char *format, va_list arguments)
{
    struct scanner scanner;
    enum result result = MATCHED;
    int stored = 0;
    va_list list;
    va_copy(list, arguments);
    scanner.file = file;
    scanner.taken = 0;
    bulk_stream_begin(file);
    for (char byte; result == MATCHED && (byte = *format++);) {
        scanner.room = UINT_MAX;
        if (byte == '%' && *format != '%') {
            result = convert(&scanner, &format, &list, &stored);
            continue;
        }
        if (byte == '%' || isspace((unsigned char)byte))
            skip_spaces(&scanner);
        if (!isspace((unsigned char)byte))
            result = match(&scanner, byte == '%' ? *format++ : byte);
    }
    bulk_stream_end(file);
    va_end(list);
    return result == OUT_OF_INPUT && !stored ? EOF : stored;
}
