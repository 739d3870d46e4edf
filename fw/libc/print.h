// What the two halves of printf share.
#ifndef BULK_FW_PRINT_H
#define BULK_FW_PRINT_H

#include "libc/stream.h"

#define NO_PRECISION (-1)

// One conversion, such as %-8.3f.
struct conversion {
    bool is_left, pads_with_zeros, is_alternative;
    char positive_sign; // '+', ' ' or 0
    int width, precision;
    char letter;
};

// Text on its way to a stream, gathered so that the stream is called seldom.
struct printer {
    FILE *file;
    size_t total;
    bool has_failed;
    unsigned gathered;
    char text[64];
};

// A number of either floating type: significand * 2^exponent.
struct floating {
    enum {
        FINITE,
        INFINITE,
        NOT_A_NUMBER
    } kind;
    bool is_negative;
    uint32_t significand[4]; // the lowest word first
    int exponent;
    int fraction_bits; // of its type
};

void bulk_print_byte(struct printer *printer, char byte);
void bulk_print_repeated(struct printer *printer, char byte, int count);
// Prints the padding and the prefix of a field whose body has `length` bytes. Returns how many
// spaces must follow the body.
int bulk_print_opening(struct printer *printer, const struct conversion *conversion,
                       const char *prefix, int length);

struct floating bulk_unpack_double(double value);
struct floating bulk_unpack_long_double(long double value);
void bulk_print_floating(struct printer *printer, struct conversion conversion,
                         const struct floating *number);

#endif
