// vfprintf(), on which picolibc builds the rest of the family. Unlike picolibc's own it has %n, %m
// and long double, and its floating-point digits are exact.
#include "libc/print.h"

#include "libc/file.h"
#include "libc/format.h"

#include <ctype.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#define MOST_POSITIONS 32 // of arguments that are named as in %2$d

union argument {
    unsigned word;
    unsigned long long long_long;
    double floating;
    long double long_floating;
};

// Where a directive's value, width or precision comes from: a position from 1, or one of these.
enum {
    FROM_FORMAT = -1,
    FROM_NEXT = 0
};

struct directive {
    struct conversion conversion;
    enum type size; // as the modifier says
    int value_from, width_from, precision_from;
};

struct arguments {
    va_list list;
    const union argument *by_position; // NULL if the format names none
};

static void send(struct printer *printer)
{
    if (printer->gathered && !printer->has_failed)
        printer->has_failed =
            bulk_stream_write(printer->file, printer->text, printer->gathered) < printer->gathered;
    printer->gathered = 0;
}

void bulk_print_byte(struct printer *printer, char byte)
{
    if (printer->gathered == sizeof printer->text)
        send(printer);
    printer->text[printer->gathered++] = byte;
    printer->total++;
}

void bulk_print_repeated(struct printer *printer, char byte, int count)
{
    for (; count > 0; count--)
        bulk_print_byte(printer, byte);
}

int bulk_print_opening(struct printer *printer, const struct conversion *conversion,
                       const char *prefix, int length)
{
    int padding = conversion->width - length - (int)strlen(prefix);
    if (!conversion->is_left && !conversion->pads_with_zeros)
        bulk_print_repeated(printer, ' ', padding);
    while (*prefix)
        bulk_print_byte(printer, *prefix++);
    if (!conversion->is_left && conversion->pads_with_zeros)
        bulk_print_repeated(printer, '0', padding);
    return conversion->is_left ? padding : 0;
}

// Parsing.

static int parse_number(const char **format)
{
    int number = 0;
    for (; isdigit((unsigned char)**format); ++*format)
        number = number > (INT_MAX - 9) / 10 ? INT_MAX : 10 * number + (**format - '0');
    return number;
}

static int parse_position(const char **format)
{
    const char *after = *format;
    int position = parse_number(&after);
    if (*after != '$' || !position)
        return FROM_NEXT;
    *format = after + 1;
    return position;
}

static int parse_amount(const char **format, int *amount)
{
    if (**format == '*') {
        ++*format;
        return parse_position(format);
    }
    *amount = parse_number(format);
    return FROM_FORMAT;
}

static enum type parse_size(const char **format)
{
    char letter = *(*format)++;
    bool is_doubled = (letter == 'h' || letter == 'l') && **format == letter;
    *format += is_doubled;
    switch (letter) {
    case 'h':
        return is_doubled ? BYTE : HALF;
    case 'l':
        return is_doubled ? LONG_LONG : LONG;
    case 'j':
    case 'q':
    case 'L':
        return LONG_LONG;
    default:
        *format -= letter != 'z' && letter != 't';
        return WORD;
    }
}

// Starts after the %.
static struct directive parse(const char **format)
{
    struct directive directive = {.value_from = parse_position(format),
                                  .precision_from = FROM_FORMAT};
    struct conversion *conversion = &directive.conversion;
    for (char flag; (flag = **format) && strchr("-+ #0'", flag); ++*format) {
        conversion->is_left |= flag == '-';
        conversion->pads_with_zeros |= flag == '0';
        conversion->is_alternative |= flag == '#';
        if (flag == '+' || (flag == ' ' && !conversion->positive_sign))
            conversion->positive_sign = flag;
    }
    directive.width_from = parse_amount(format, &conversion->width);
    conversion->precision = NO_PRECISION;
    if (**format == '.') {
        ++*format;
        directive.precision_from = parse_amount(format, &conversion->precision);
    }
    directive.size = parse_size(format);
    if ((conversion->letter = **format))
        ++*format;
    return directive;
}

static enum type type_of(const struct directive *directive)
{
    char letter = directive->conversion.letter;
    if (letter && strchr("diuoxXbB", letter))
        return directive->size == LONG_LONG ? LONG_LONG : WORD;
    if (letter && strchr("fFeEgGaA", letter))
        return directive->size == LONG_LONG ? LONG_DOUBLE : DOUBLE;
    return letter && strchr("csCSpn", letter) ? WORD : UNUSED;
}

static union argument fetch(struct arguments *arguments, int from, enum type type)
{
    if (from != FROM_NEXT)
        return arguments->by_position[from];
    switch (type) {
    case LONG_LONG:
        return (union argument){.long_long = va_arg(arguments->list, unsigned long long)};
    case DOUBLE:
        return (union argument){.floating = va_arg(arguments->list, double)};
    case LONG_DOUBLE:
        return (union argument){.long_floating = va_arg(arguments->list, long double)};
    default:
        return (union argument){.word = type == UNUSED ? 0 : va_arg(arguments->list, unsigned)};
    }
}

// Converting.

static void print_text(struct printer *printer, struct conversion conversion, const void *text,
                       bool is_wide, int length)
{
    conversion.pads_with_zeros = false;
    int trailing = bulk_print_opening(printer, &conversion, "", length);
    for (int i = 0; i < length; i++) {
        wchar_t letter = is_wide ? ((const wchar_t *)text)[i] : ((const char *)text)[i];
        if (is_wide && !isascii(letter)) {
            errno = EILSEQ;
            printer->has_failed = true;
        }
        bulk_print_byte(printer, (char)letter);
    }
    bulk_print_repeated(printer, ' ', trailing);
}

static void print_string(struct printer *printer, struct conversion conversion, const void *text,
                         bool is_wide)
{
    size_t most = conversion.precision == NO_PRECISION ? INT_MAX : (size_t)conversion.precision;
    if (!text) {
        text = most >= strlen("(null)") ? "(null)" : "";
        is_wide = false;
    }
    print_text(printer, conversion, text, is_wide,
               (int)(is_wide ? wcsnlen(text, most) : strnlen(text, most)));
}

// Writes backwards from `end`, and returns the first digit. Zero has none.
static char *digits_of(unsigned long long value, char letter, char *end)
{
    const char *numerals = letter == 'X' ? "0123456789ABCDEF" : "0123456789abcdef";
    unsigned base = letter == 'o'            ? 8
                    : tolower(letter) == 'x' ? 16
                    : tolower(letter) == 'b' ? 2
                                             : 10;
    for (; value > UINT_MAX; value /= base)
        *--end = numerals[value % base];
    for (unsigned rest = (unsigned)value; rest; rest /= base) // this division is an instruction
        *--end = numerals[rest % base];
    return end;
}

static void print_integer(struct printer *printer, struct conversion conversion, enum type size,
                          union argument argument)
{
    char letter = conversion.letter, text[64], prefix[3] = "";
    bool is_signed = letter == 'd' || letter == 'i';
    unsigned unused_bits = 64 - (size == BYTE        ? 8
                                 : size == HALF      ? 16
                                 : size == LONG_LONG ? 64
                                                     : 32);
    unsigned long long value = (size == LONG_LONG ? argument.long_long : argument.word)
                               << unused_bits;
    bool is_negative = is_signed && (long long)value < 0;
    value = (is_negative ? -value : value) >> unused_bits;
    if (is_signed)
        prefix[0] = is_negative ? '-' : conversion.positive_sign;
    else if (conversion.is_alternative && value && letter != 'o' && letter != 'u')
        memcpy(prefix, (char[]){'0', letter}, 2);

    const char *digit = digits_of(value, letter, text + sizeof text);
    int length = (int)(text + sizeof text - digit);
    int zeros = (conversion.precision == NO_PRECISION ? 1 : conversion.precision) - length;
    if (zeros < 1)
        zeros = letter == 'o' && conversion.is_alternative;
    conversion.pads_with_zeros &= conversion.precision == NO_PRECISION;
    int trailing = bulk_print_opening(printer, &conversion, prefix, zeros + length);
    bulk_print_repeated(printer, '0', zeros);
    while (length--)
        bulk_print_byte(printer, *digit++);
    bulk_print_repeated(printer, ' ', trailing);
}

// Returns false for a letter that it does not know.
static bool convert(struct printer *printer, const struct directive *directive,
                    union argument value)
{
    struct conversion conversion = directive->conversion;
    enum type type = type_of(directive);
    char letter = conversion.letter;
    bool is_wide = directive->size == LONG || letter == 'C' || letter == 'S';
    void *pointer = (void *)value.word;
    if (type == DOUBLE || type == LONG_DOUBLE) {
        struct floating number = type == DOUBLE ? bulk_unpack_double(value.floating)
                                                : bulk_unpack_long_double(value.long_floating);
        bulk_print_floating(printer, conversion, &number);
    } else if (letter == 's' || letter == 'S') {
        print_string(printer, conversion, pointer, is_wide);
    } else if (letter == 'c' || letter == 'C') {
        print_text(printer, conversion, &value.word, is_wide, 1);
    } else if (letter == 'p' && !pointer) {
        print_text(printer, conversion, "(nil)", false, (int)strlen("(nil)"));
    } else if (letter == 'p') {
        conversion.letter = 'x';
        conversion.is_alternative = true;
        print_integer(printer, conversion, WORD, value);
    } else if (letter == 'n') {
        store_integer(pointer, directive->size, printer->total);
    } else if (type != UNUSED) {
        print_integer(printer, conversion, directive->size, value);
    } else if (letter == 'm') {
        print_string(printer, conversion, strerror(errno), false);
    } else if (letter == '%') {
        bulk_print_byte(printer, '%');
    } else {
        return false;
    }
    return true;
}

static void print_directive(struct printer *printer, const char **format,
                            struct arguments *arguments)
{
    const char *start = *format - 1;
    struct directive directive = parse(format);
    struct conversion *conversion = &directive.conversion;
    if (directive.width_from != FROM_FORMAT) {
        int width = (int)fetch(arguments, directive.width_from, WORD).word;
        conversion->is_left |= width < 0;
        conversion->width = abs(width);
    }
    if (directive.precision_from != FROM_FORMAT) {
        int precision = (int)fetch(arguments, directive.precision_from, WORD).word;
        conversion->precision = precision < 0 ? NO_PRECISION : precision;
    }
    if (!convert(printer, &directive, fetch(arguments, directive.value_from, type_of(&directive))))
        while (start < *format)
            bulk_print_byte(printer, *start++);
}

static int print(FILE *file, const char *format, struct arguments *arguments)
{
    struct printer printer;
    printer.file = file;
    printer.total = printer.gathered = printer.has_failed = 0;
    bulk_stream_begin(file);
    for (char byte; (byte = *format++);) {
        if (byte == '%')
            print_directive(&printer, &format, arguments);
        else
            bulk_print_byte(&printer, byte);
    }
    send(&printer);
    if (!bulk_stream_end(file) || printer.has_failed)
        return EOF;
    return printer.total > INT_MAX ? bulk_posix_result(EOVERFLOW) : (int)printer.total;
}

// A list can only be read in order, so a first pass over the format finds each position's type.
__attribute__((noinline)) static int print_by_position(FILE *file, const char *format,
                                                       struct arguments *arguments)
{
    enum type types[MOST_POSITIONS + 1] = {UNUSED};
    union argument values[MOST_POSITIONS + 1];
    int last = 0;
    for (const char *at = format; (at = strchr(at, '%'));) {
        at++;
        struct directive directive = parse(&at);
        const int uses[] = {directive.width_from, directive.precision_from, directive.value_from};
        for (int i = 0; i < 3; i++) {
            if (uses[i] > MOST_POSITIONS)
                return bulk_posix_result(EINVAL);
            if (uses[i] > 0)
                types[uses[i]] = i < 2 ? WORD : type_of(&directive);
            last = uses[i] > last ? uses[i] : last;
        }
    }
    for (int position = 1; position <= last; position++)
        values[position] = fetch(arguments, FROM_NEXT, types[position] ? types[position] : WORD);
    arguments->by_position = values;
    int result = print(file, format, arguments);
    arguments->by_position = NULL;
    return result;
}

int vfprintf(FILE *file, const char *format, va_list list)
{
    struct arguments arguments = {.by_position = NULL};
    va_copy(arguments.list, list);
    int result = (strchr(format, '$') ? print_by_position : print)(file, format, &arguments);
    va_end(arguments.list);
    return result;
}

int vdprintf(int descriptor, const char *format, va_list list)
{
    char *text;
    int length = vasprintf(&text, format, list);
    if (length < 0)
        return length;
    long written = bulk_write(descriptor, text, (size_t)length, AT_POSITION);
    free(text);
    return (int)bulk_finish_call(written);
}

int dprintf(int descriptor, const char *format, ...)
{
    va_list list;
    va_start(list, format);
    int length = vdprintf(descriptor, format, list);
    va_end(list);
    return length;
}
