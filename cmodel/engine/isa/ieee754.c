// Each operation unpacks its operands, deals with NaNs and infinities, computes in 128 bits, and
// rounds once. Bits that do not fit are ORed into the lowest, the sticky bit, which lies so far
// below the rounding position that it says only that the result is not exact.
#include "ieee754.h"

#include <bulk/spec/fpu.h>

typedef unsigned __int128 wide;

enum {
    TOP = 125 // where a normalised significand has its leading one, with room for a carry
};

// A finite number is significand * 2^exponent.
struct number {
    wide significand;
    int exponent;
    bool negative, is_infinite, is_nan, is_signalling;
};

static int bias(struct ieee_format format)
{
    return (1 << (format.exponent_bits - 1)) - 1;
}

static uint64_t infinity(struct ieee_format format)
{
    return ieee_sign(format) - (UINT64_C(1) << format.fraction_bits);
}

static uint64_t quiet_bit(struct ieee_format format)
{
    return UINT64_C(1) << (format.fraction_bits - 1);
}

static uint64_t with_sign(const struct ieee *ieee, bool negative, uint64_t magnitude)
{
    return negative ? magnitude | ieee_sign(ieee->format) : magnitude;
}

static uint64_t not_a_number(struct ieee *ieee, bool is_invalid)
{
    ieee->flags |= is_invalid ? BULK_FFLAG_INVALID : 0;
    return infinity(ieee->format) | quiet_bit(ieee->format);
}

static struct number unpack(struct ieee_format format, uint64_t bits)
{
    uint64_t magnitude = bits & (ieee_sign(format) - 1), one = UINT64_C(1) << format.fraction_bits;
    int field = magnitude >> format.fraction_bits;
    return (struct number){
        .significand = (magnitude & (one - 1)) | (field ? one : 0),
        .exponent = (field ? field : 1) - bias(format) - format.fraction_bits,
        .negative = bits & ieee_sign(format),
        .is_infinite = magnitude == infinity(format),
        .is_nan = magnitude > infinity(format),
        .is_signalling = magnitude > infinity(format) && !(magnitude & quiet_bit(format)),
    };
}

static wide shift_right_sticky(wide value, int count)
{
    return count >= 128 ? value != 0 : value >> count | (value >> count << count != value);
}

// Moves the leading one, which must exist, to bit `top`.
static struct number normalise(struct number x, int top)
{
    uint64_t high = x.significand >> 64;
    int left = top - (high ? 127 - __builtin_clzll(high) : 63 - __builtin_clzll(x.significand));
    x.significand = left >= 0 ? x.significand << left : shift_right_sticky(x.significand, -left);
    x.exponent -= left;
    return x;
}

// ---- Rounding

static bool rounds_away(unsigned mode, bool negative, bool is_odd, bool half, bool sticky)
{
    switch (mode) {
    case BULK_ROUND_NEAREST_EVEN:
        return half && (sticky || is_odd);
    case BULK_ROUND_NEAREST_MAX:
        return half;
    case BULK_ROUND_DOWN:
        return negative && (half || sticky);
    case BULK_ROUND_UP:
        return !negative && (half || sticky);
    default:
        return false;
    }
}

// Rounds away the low `count` bits, at least two, of the significand.
static wide drop_bits(unsigned mode, struct number x, int count, bool *is_inexact)
{
    wide kept = shift_right_sticky(x.significand, count - 2);
    *is_inexact = kept & 3;
    return (kept >> 2) + rounds_away(mode, x.negative, kept & 4, kept & 2, kept & 1);
}

static uint64_t round_and_pack(struct ieee *ieee, struct number x)
{
    if (!x.significand)
        return with_sign(ieee, x.negative, 0);
    x = normalise(x, TOP);
    int fraction_bits = ieee->format.fraction_bits, surplus = TOP - fraction_bits;
    int field = x.exponent + TOP + bias(ieee->format);
    bool is_inexact, is_tiny = false;
    if (field < 1) {
        // It is not tiny if, rounded at full precision, it would reach the least normal number.
        is_tiny =
            field < 0 || !(drop_bits(ieee->mode, x, surplus, &is_inexact) >> fraction_bits >> 1);
        surplus += 1 - field;
        field = 1;
    }
    // The leading one, and a carry from the rounding, each add one to the exponent.
    wide magnitude =
        ((wide)(field - 1) << fraction_bits) + drop_bits(ieee->mode, x, surplus, &is_inexact);
    if (magnitude >= infinity(ieee->format)) {
        ieee->flags |= BULK_FFLAG_OVERFLOW | BULK_FFLAG_INEXACT;
        bool stays_finite = !rounds_away(ieee->mode, x.negative, true, true, true);
        return with_sign(ieee, x.negative, infinity(ieee->format) - stays_finite);
    }
    if (is_inexact)
        ieee->flags |= BULK_FFLAG_INEXACT | (is_tiny ? BULK_FFLAG_UNDERFLOW : 0);
    return with_sign(ieee, x.negative, magnitude);
}

static uint64_t pack(struct ieee *ieee, struct number x)
{
    return x.is_nan        ? not_a_number(ieee, x.is_signalling)
           : x.is_infinite ? with_sign(ieee, x.negative, infinity(ieee->format))
                           : round_and_pack(ieee, x);
}

// ---- Arithmetic

// Exact. An invalid product is a signalling NaN, so it is invalid even beside a quiet addend.
static struct number product(struct number a, struct number b)
{
    bool is_invalid = (a.is_infinite && !b.significand) || (b.is_infinite && !a.significand);
    return (struct number){
        .significand = a.significand * b.significand,
        .exponent = a.exponent + b.exponent,
        .negative = a.negative != b.negative,
        .is_infinite = a.is_infinite || b.is_infinite,
        .is_nan = a.is_nan || b.is_nan || is_invalid,
        .is_signalling = a.is_signalling || b.is_signalling || is_invalid,
    };
}

// Neither is zero. An operand has at most 106 bits, so aligning it loses some only when it is far
// too small to cancel the other.
static struct number finite_sum(struct number a, struct number b)
{
    a = normalise(a, TOP);
    b = normalise(b, TOP);
    bool a_is_larger =
        a.exponent != b.exponent ? a.exponent > b.exponent : a.significand > b.significand;
    struct number large = a_is_larger ? a : b, small = a_is_larger ? b : a;
    wide aligned = shift_right_sticky(small.significand, large.exponent - small.exponent);
    large.significand += a.negative == b.negative ? aligned : -aligned;
    return large;
}

static uint64_t add(struct ieee *ieee, struct number a, struct number b)
{
    bool subtracts = a.negative != b.negative;
    if (a.is_nan || b.is_nan)
        return not_a_number(ieee, a.is_signalling || b.is_signalling);
    if (a.is_infinite && b.is_infinite && subtracts)
        return not_a_number(ieee, true);
    struct number sum = a.is_infinite || !b.significand   ? a
                        : b.is_infinite || !a.significand ? b
                                                          : finite_sum(a, b);
    if (!sum.significand && subtracts)
        sum.negative = ieee->mode == BULK_ROUND_DOWN;
    return pack(ieee, sum);
}

uint64_t bulk_ieee_add(struct ieee *ieee, uint64_t a, uint64_t b)
{
    return add(ieee, unpack(ieee->format, a), unpack(ieee->format, b));
}

uint64_t bulk_ieee_multiply(struct ieee *ieee, uint64_t a, uint64_t b)
{
    return pack(ieee, product(unpack(ieee->format, a), unpack(ieee->format, b)));
}

uint64_t bulk_ieee_multiply_add(struct ieee *ieee, uint64_t a, uint64_t b, uint64_t c)
{
    struct ieee_format format = ieee->format;
    return add(ieee, product(unpack(format, a), unpack(format, b)), unpack(format, c));
}

uint64_t bulk_ieee_divide(struct ieee *ieee, uint64_t a_bits, uint64_t b_bits)
{
    struct number a = unpack(ieee->format, a_bits), b = unpack(ieee->format, b_bits);
    struct number quotient = {.negative = a.negative != b.negative};
    if (a.is_nan || b.is_nan)
        return not_a_number(ieee, a.is_signalling || b.is_signalling);
    if ((a.is_infinite && b.is_infinite) || (!a.significand && !b.significand))
        return not_a_number(ieee, true);
    if (a.is_infinite || !b.significand) {
        ieee->flags |= a.is_infinite ? 0 : BULK_FFLAG_DIVIDE_BY_ZERO;
        quotient.is_infinite = true;
    } else if (a.significand && !b.is_infinite) {
        a = normalise(a, TOP);
        b = normalise(b, 63);
        quotient.significand = a.significand / b.significand | (a.significand % b.significand != 0);
        quotient.exponent = a.exponent - b.exponent;
    }
    return pack(ieee, quotient);
}

uint64_t bulk_ieee_square_root(struct ieee *ieee, uint64_t bits)
{
    struct number x = unpack(ieee->format, bits);
    if (x.negative && x.significand && !x.is_nan)
        return not_a_number(ieee, true);
    if (x.is_nan || x.is_infinite || !x.significand)
        return pack(ieee, x);
    x = normalise(x, TOP);
    if (x.exponent % 2)
        x = normalise(x, TOP - 1);
    uint64_t root = 0;
    for (uint64_t bit = UINT64_C(1) << TOP / 2; bit; bit >>= 1)
        root |= (wide)(root | bit) * (root | bit) <= x.significand ? bit : 0;
    x.significand = root | ((wide)root * root != x.significand);
    x.exponent /= 2;
    return pack(ieee, x);
}

// ---- Conversions

uint64_t bulk_ieee_convert(struct ieee *ieee, struct ieee_format from, uint64_t a)
{
    return pack(ieee, unpack(from, a));
}

uint64_t bulk_ieee_from_integer(struct ieee *ieee, int64_t value)
{
    uint64_t magnitude = value < 0 ? -(uint64_t)value : (uint64_t)value;
    return pack(ieee, (struct number){.significand = magnitude, .negative = value < 0});
}

int64_t bulk_ieee_to_integer(struct ieee *ieee, uint64_t a, int64_t least, int64_t most)
{
    struct number x = unpack(ieee->format, a);
    if (!x.significand)
        return 0;
    x = normalise(x, TOP);
    // Infinities and NaNs unpack as numbers that are too large.
    if (x.exponent + TOP < 62) {
        bool is_inexact;
        int64_t magnitude = drop_bits(ieee->mode, x, -x.exponent, &is_inexact);
        int64_t value = x.negative ? -magnitude : magnitude;
        if (value >= least && value <= most) {
            ieee->flags |= is_inexact ? BULK_FFLAG_INEXACT : 0;
            return value;
        }
    }
    ieee->flags |= BULK_FFLAG_INVALID;
    return x.negative && !x.is_nan ? least : most;
}

// ---- Comparisons

// Numbers are in the order of their ranks. The two zeros have the same.
static int64_t rank(struct ieee_format format, uint64_t bits)
{
    int64_t magnitude = bits & (ieee_sign(format) - 1);
    return bits & ieee_sign(format) ? -magnitude : magnitude;
}

enum ieee_order bulk_ieee_compare(struct ieee *ieee, uint64_t a, uint64_t b, bool is_quiet)
{
    struct number x = unpack(ieee->format, a), y = unpack(ieee->format, b);
    if (x.is_nan || y.is_nan) {
        ieee->flags |= !is_quiet || x.is_signalling || y.is_signalling ? BULK_FFLAG_INVALID : 0;
        return IEEE_UNORDERED;
    }
    int64_t rank_a = rank(ieee->format, a), rank_b = rank(ieee->format, b);
    return rank_a < rank_b ? IEEE_LESS : rank_a > rank_b ? IEEE_GREATER : IEEE_EQUAL;
}

uint64_t bulk_ieee_extreme(struct ieee *ieee, uint64_t a, uint64_t b, bool is_maximum)
{
    switch (bulk_ieee_compare(ieee, a, b, true)) {
    case IEEE_LESS:
        return is_maximum ? b : a;
    case IEEE_GREATER:
        return is_maximum ? a : b;
    case IEEE_EQUAL: // they can differ only in the sign of a zero
        return is_maximum ? a & b : a | b;
    default:
        return !unpack(ieee->format, a).is_nan   ? a
               : !unpack(ieee->format, b).is_nan ? b
                                                 : not_a_number(ieee, false);
    }
}

unsigned bulk_ieee_classify(struct ieee_format format, uint64_t a)
{
    enum {
        NEGATIVE_ZERO = 1 << 3,
        POSITIVE_ZERO = 1 << 4,
        SIGNALLING_NAN = 1 << 8,
        QUIET_NAN = 1 << 9
    };
    struct number x = unpack(format, a);
    if (x.is_nan)
        return x.is_signalling ? SIGNALLING_NAN : QUIET_NAN;
    // From the zeros outwards come the subnormals, the normal numbers and the infinities.
    int distance = x.is_infinite                           ? 3
                   : x.significand >> format.fraction_bits ? 2
                                                           : x.significand != 0;
    return x.negative ? NEGATIVE_ZERO >> distance : POSITIVE_ZERO << distance;
}
