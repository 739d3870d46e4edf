// IEEE 754 arithmetic on bit patterns, with RISC-V's choices where the standard leaves one: every
// NaN result is the canonical NaN, and tininess is detected after rounding. It uses integers only,
// so neither the host's FPU nor its compiler's flags can change a result.
#ifndef BULK_IEEE754_H
#define BULK_IEEE754_H

#include <stdbool.h>
#include <stdint.h>

struct ieee_format {
    int exponent_bits, fraction_bits;
};

#define IEEE_SINGLE ((struct ieee_format){8, 23})
#define IEEE_DOUBLE ((struct ieee_format){11, 52})

// What an operation needs besides its operands, and what it reports besides its result.
struct ieee {
    struct ieee_format format;
    unsigned mode;  // BULK_ROUND_*
    unsigned flags; // gathers BULK_FFLAG_*
};

static inline uint64_t ieee_sign(struct ieee_format format)
{
    return UINT64_C(1) << (format.exponent_bits + format.fraction_bits);
}

uint64_t bulk_ieee_add(struct ieee *ieee, uint64_t a, uint64_t b);
uint64_t bulk_ieee_multiply(struct ieee *ieee, uint64_t a, uint64_t b);
uint64_t bulk_ieee_multiply_add(struct ieee *ieee, uint64_t a, uint64_t b, uint64_t c);
uint64_t bulk_ieee_divide(struct ieee *ieee, uint64_t a, uint64_t b);
uint64_t bulk_ieee_square_root(struct ieee *ieee, uint64_t bits);

uint64_t bulk_ieee_convert(struct ieee *ieee, struct ieee_format from, uint64_t a);
uint64_t bulk_ieee_from_integer(struct ieee *ieee, int64_t value);
// What does not fit gives the nearer limit, and a NaN gives `most`.
int64_t bulk_ieee_to_integer(struct ieee *ieee, uint64_t a, int64_t least, int64_t most);

enum ieee_order {
    IEEE_LESS,
    IEEE_EQUAL,
    IEEE_GREATER,
    IEEE_UNORDERED
};

// A quiet comparison is invalid only for a signalling NaN, and the other kind for any NaN.
enum ieee_order bulk_ieee_compare(struct ieee *ieee, uint64_t a, uint64_t b, bool is_quiet);

// minimumNumber or maximumNumber: a number is preferred to a NaN, and -0 is less than +0.
uint64_t bulk_ieee_extreme(struct ieee *ieee, uint64_t a, uint64_t b, bool is_maximum);

// The mask that fclass gives.
unsigned bulk_ieee_classify(struct ieee_format format, uint64_t a);

#endif
