// %e, %f, %g and %a. A binary number has a finite decimal expansion, since m / 2^k is m * 5^k /
// 10^k. That is computed in full and then rounded, with ties to even, so every digit is right.
#include "libc/print.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

// A limb has four digits, so that its product with these powers and a carry fit in a word.
#define LIMB              10000
#define LIMB_DIGITS       4
#define TWOS_AT_ONCE      18
#define FIVES_AT_ONCE     8
#define DEFAULT_PRECISION 6
#define SIGNIFICAND_LIMBS 10

static const uint16_t powers_of_ten[LIMB_DIGITS] = {1, 10, 100, 1000};

// The integer in `limbs`, lowest first, divided by 10^scale.
struct decimal {
    uint16_t *limbs;
    int count, scale;
};

static struct floating unpack(const void *bits, int words, int exponent_bits)
{
    struct floating number = {.fraction_bits = 32 * words - 1 - exponent_bits};
    memcpy(number.significand, bits, words * sizeof(uint32_t));
    uint32_t *top = &number.significand[words - 1], hidden_bit = 1U << number.fraction_bits % 32;
    int all_ones = (1 << exponent_bits) - 1, field = (int)(*top / hidden_bit) & all_ones;
    number.is_negative = *top >> 31;
    *top &= hidden_bit - 1;
    if (field == all_ones) {
        const uint32_t *word = number.significand;
        number.kind = word[0] | word[1] | word[2] | word[3] ? NOT_A_NUMBER : INFINITE;
    }
    *top |= field ? hidden_bit : 0;
    number.exponent = (field ? field : 1) - all_ones / 2 - number.fraction_bits;
    return number;
}

struct floating bulk_unpack_double(double value)
{
    return unpack(&value, 2, 11);
}

struct floating bulk_unpack_long_double(long double value)
{
    return unpack(&value, 4, 15);
}

// The four bits from `position` up. Those outside the significand are 0.
static unsigned nibble_at(const struct floating *number, int position)
{
    return position < 0 ? 0 : number->significand[position / 32] >> position % 32 & 0xF;
}

// The position of the lowest nibble that is not 0. For zero it is beyond the highest.
static int lowest_nibble(const struct floating *number)
{
    int position = 0;
    while (position <= number->fraction_bits && !nibble_at(number, position))
        position += 4;
    return position;
}

static bool is_zero(const struct floating *number)
{
    return lowest_nibble(number) > number->fraction_bits;
}

static void multiply_add(struct decimal *decimal, uint32_t factor, uint32_t carry, int first_limb)
{
    for (int i = first_limb; i < decimal->count || carry; i++) {
        carry += i < decimal->count ? decimal->limbs[i] * factor : 0;
        decimal->limbs[i] = carry % LIMB;
        carry /= LIMB;
        decimal->count += i == decimal->count;
    }
}

static void expand(struct decimal *decimal, const struct floating *number)
{
    int lowest = lowest_nibble(number), exponent = is_zero(number) ? 0 : number->exponent + lowest;
    for (int position = number->fraction_bits; position >= lowest; position -= 4)
        multiply_add(decimal, 16, nibble_at(number, position), 0);
    for (int left = exponent; left > 0; left -= TWOS_AT_ONCE)
        multiply_add(decimal, 1U << smaller(left, TWOS_AT_ONCE), 0, 0);
    decimal->scale = exponent < 0 ? -exponent : 0;
    for (int left = decimal->scale; left > 0; left -= FIVES_AT_ONCE) {
        uint32_t factor = 1;
        for (size_t i = 0; i < smaller(left, FIVES_AT_ONCE); i++)
            factor *= 5;
        multiply_add(decimal, factor, 0, 0);
    }
}

// The digit that counts 10^place.
static int digit_at(const struct decimal *decimal, int place)
{
    int index = place + decimal->scale;
    if (index < 0 || index >= LIMB_DIGITS * decimal->count)
        return 0;
    return decimal->limbs[index / LIMB_DIGITS] / powers_of_ten[index % LIMB_DIGITS] % 10;
}

// The place of the first digit that is not 0; for zero, that of the units.
static int first_place(const struct decimal *decimal)
{
    for (int place = LIMB_DIGITS * decimal->count - 1 - decimal->scale; place >= -decimal->scale;
         place--)
        if (digit_at(decimal, place))
            return place;
    return 0;
}

// The digits below `place` are left as they are, and must not be printed.
static void round_at(struct decimal *decimal, int place)
{
    int next = digit_at(decimal, place - 1), index = place + decimal->scale;
    bool rounds_up = next > 5 || (next == 5 && digit_at(decimal, place) % 2);
    for (int lower = place - 2; next == 5 && !rounds_up && lower >= -decimal->scale; lower--)
        rounds_up = digit_at(decimal, lower);
    if (rounds_up)
        multiply_add(decimal, 1, powers_of_ten[index % LIMB_DIGITS], index / LIMB_DIGITS);
}

// As "e+05". Returns its length.
static int spell_exponent(char *text, char letter, int exponent, int least_digits)
{
    int length = 2 + least_digits, magnitude = abs(exponent);
    for (int rest = magnitude / powers_of_ten[least_digits]; rest; rest /= 10)
        length++;
    text[0] = letter;
    text[1] = exponent < 0 ? '-' : '+';
    for (int i = length - 1; i >= 2; i--, magnitude /= 10)
        text[i] = (char)('0' + magnitude % 10);
    return length;
}

static void print_bytes(struct printer *printer, const char *text, int length)
{
    for (int i = 0; i < length; i++)
        bulk_print_byte(printer, text[i]);
}

static void print_decimal(struct printer *printer, const struct conversion *conversion,
                          const char *sign, const struct floating *number)
{
    // Each factor of two or five adds less than 0.7 digits.
    uint16_t limbs[SIGNIFICAND_LIMBS +
                   (is_zero(number) ? 0 : abs(number->exponent) * 7 / (10 * LIMB_DIGITS)) + 1];
    struct decimal decimal = {.limbs = limbs};
    expand(&decimal, number);

    char style = (char)tolower(conversion->letter), suffix[8];
    int decimals =
        conversion->precision == NO_PRECISION ? DEFAULT_PRECISION : conversion->precision;
    bool trims_zeros = style == 'g' && !conversion->is_alternative;
    decimals -= style == 'g' && decimals;
    round_at(&decimal, (style == 'f' ? 0 : first_place(&decimal)) - decimals);
    int first = first_place(&decimal);
    if (style == 'g' && first >= -4 && first <= decimals) {
        style = 'f';
        decimals -= first;
    }
    int units = style == 'f' ? 0 : first;
    first = first > units ? first : units;
    while (trims_zeros && decimals && !digit_at(&decimal, units - decimals))
        decimals--;

    bool has_point = decimals || conversion->is_alternative;
    int suffix_length =
        style == 'f' ? 0
                     : spell_exponent(suffix, isupper(conversion->letter) ? 'E' : 'e', units, 2);
    int trailing = bulk_print_opening(printer, conversion, sign,
                                      first - units + 1 + has_point + decimals + suffix_length);
    for (int place = first; place >= units - decimals; place--) {
        bulk_print_byte(printer, (char)('0' + digit_at(&decimal, place)));
        if (place == units && has_point)
            bulk_print_byte(printer, '.');
    }
    print_bytes(printer, suffix, suffix_length);
    bulk_print_repeated(printer, ' ', trailing);
}

static void print_hexadecimal(struct printer *printer, const struct conversion *conversion,
                              const char *sign, struct floating number)
{
    bool is_upper = isupper(conversion->letter);
    const char *numerals = is_upper ? "0123456789ABCDEF" : "0123456789abcdef";
    int units = number.fraction_bits, lowest = lowest_nibble(&number),
        decimals = conversion->precision;
    if (decimals == NO_PRECISION)
        decimals = lowest < units ? (units - lowest) / 4 : 0;
    int exponent = is_zero(&number) ? 0 : number.exponent + units;

    int last = decimals < units / 4 ? units - 4 * decimals : 0;
    unsigned next = nibble_at(&number, last - 4);
    if (next > 8 || (next == 8 && (lowest < last - 4 || nibble_at(&number, last) % 2))) {
        uint32_t carry = 1U << last % 32;
        for (int word = last / 32; carry; word++)
            carry = (number.significand[word] += carry) < carry;
    }

    char prefix[4] = {*sign}, suffix[8];
    strlcat(prefix, is_upper ? "0X" : "0x", sizeof prefix);
    bool has_point = decimals || conversion->is_alternative;
    int suffix_length = spell_exponent(suffix, is_upper ? 'P' : 'p', exponent, 1);
    int trailing =
        bulk_print_opening(printer, conversion, prefix, 1 + has_point + decimals + suffix_length);
    for (int i = 0; i <= decimals; i++) {
        bulk_print_byte(printer, numerals[nibble_at(&number, units - 4 * i)]);
        if (!i && has_point)
            bulk_print_byte(printer, '.');
    }
    print_bytes(printer, suffix, suffix_length);
    bulk_print_repeated(printer, ' ', trailing);
}

void bulk_print_floating(struct printer *printer, struct conversion conversion,
                         const struct floating *number)
{
    const char sign[2] = {number->is_negative ? '-' : conversion.positive_sign};
    if (number->kind != FINITE) {
        const char *names = isupper(conversion.letter) ? "INFNAN" : "infnan";
        conversion.pads_with_zeros = false;
        int trailing = bulk_print_opening(printer, &conversion, sign, 3);
        print_bytes(printer, names + (number->kind == INFINITE ? 0 : 3), 3);
        bulk_print_repeated(printer, ' ', trailing);
    } else if (tolower(conversion.letter) == 'a') {
        print_hexadecimal(printer, &conversion, sign, *number);
    } else {
        print_decimal(printer, &conversion, sign, number);
    }
}
