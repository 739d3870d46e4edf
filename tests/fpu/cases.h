// A seeded sequence of floating-point operations, rich in corner cases. sweep.c runs it on a RISC-V
// machine and bench.c on the host, and both print a digest for each operation and rounding mode.
#ifndef CASES_H
#define CASES_H

#include <bulk/spec/fpu.h>

#include <stdbool.h>
#include <stdint.h>

// The operands are fa0 or a0, fa1 and fa2. The result replaces the first.
enum {
    RS1 = 10,
    RS2 = 11,
    RS3 = 12,
    ROUNDS = BULK_ROUND_DYNAMIC, // as funct3
    MODES = BULK_ROUND_NEAREST_MAX + 1,
};

// clang-format off
#define OP(funct5, rs2, funct3) \
    ((uint32_t)BULK_FP_##funct5 << 27 | (rs2) << 20 | RS1 << 15 | (funct3) << 12 | RS1 << 7 | BULK_FP_OP)
#define FUSED(opcode) (RS3 << 27 | RS2 << 20 | RS1 << 15 | ROUNDS << 12 | RS1 << 7 | BULK_FP_##opcode)
#define DOUBLE        (BULK_FP_DOUBLE << BULK_FP_FORMAT_LSB)
#define BOTH(name, instruction, weight) \
    {name ".s", instruction, weight}, {name ".d", (instruction) | DOUBLE, weight}
// clang-format on

static const struct operation {
    const char *name;
    uint32_t instruction;
    unsigned weight; // its cases in each rounding mode, for each unit of the sweep's size
} operations[] = {
    BOTH("fadd", OP(ADD, RS2, ROUNDS), 10),
    BOTH("fsub", OP(SUB, RS2, ROUNDS), 6),
    BOTH("fmul", OP(MUL, RS2, ROUNDS), 12),
    BOTH("fdiv", OP(DIV, RS2, ROUNDS), 6),
    BOTH("fsqrt", OP(SQRT, 0, ROUNDS), 3),
    BOTH("fmadd", FUSED(FMADD), 20),
    BOTH("fmsub", FUSED(FMSUB), 6),
    BOTH("fnmsub", FUSED(FNMSUB), 6),
    BOTH("fnmadd", FUSED(FNMADD), 6),
    BOTH("fcvt.w", OP(TO_INT, 0, ROUNDS), 4),
    BOTH("fcvt.wu", OP(TO_INT, 1, ROUNDS), 4),
    BOTH("fcvt-from-w", OP(FROM_INT, 0, ROUNDS), 2),
    BOTH("fcvt-from-wu", OP(FROM_INT, 1, ROUNDS), 2),
    {"fcvt.s.d", OP(CONVERT, BULK_FP_DOUBLE, ROUNDS), 6},
    {"fcvt.d.s", OP(CONVERT, BULK_FP_SINGLE, ROUNDS) | DOUBLE, 1},
    BOTH("fsgnj", OP(SIGN, RS2, BULK_FP_FSGNJ), 1),
    BOTH("fsgnjn", OP(SIGN, RS2, BULK_FP_FSGNJN), 1),
    BOTH("fsgnjx", OP(SIGN, RS2, BULK_FP_FSGNJX), 1),
    BOTH("fmin", OP(MIN_MAX, RS2, BULK_FP_FMIN), 1),
    BOTH("fmax", OP(MIN_MAX, RS2, BULK_FP_FMAX), 1),
    BOTH("fle", OP(COMPARE, RS2, BULK_FP_FLE), 1),
    BOTH("flt", OP(COMPARE, RS2, BULK_FP_FLT), 1),
    BOTH("feq", OP(COMPARE, RS2, BULK_FP_FEQ), 1),
    BOTH("fclass", OP(FMV_X, 0, BULK_FP_FCLASS), 1),
    {"fmv.x.w", OP(FMV_X, 0, BULK_FP_FMV), 1},
    {"fmv.w.x", OP(FMV_F, 0, BULK_FP_FMV), 1},
};

// The registers before an operation, or after it.
struct registers {
    uint64_t f[3];
    uint32_t x, flags;
};

struct cases {
    uint32_t random, digest;
    int fraction_bits, infinite_field;
    struct registers before, after; // the last case
};

static inline bool is_op(uint32_t instruction, unsigned funct5)
{
    return (instruction & 0x7f) == BULK_FP_OP && instruction >> 27 == funct5;
}

static inline bool has_double_operands(uint32_t instruction)
{
    return (bool)(instruction & DOUBLE) != is_op(instruction, BULK_FP_CONVERT);
}

static inline struct cases start_cases(unsigned operation, unsigned mode)
{
    bool is_double = has_double_operands(operations[operation].instruction);
    return (struct cases){
        .random = (operation * MODES + mode + 1) * 0x9e3779b9,
        .fraction_bits = is_double ? 52 : 23,
        .infinite_field = is_double ? 2047 : 255,
    };
}

// Marsaglia's xorshift, scrambled by a multiplication.
static inline uint32_t draw_word(struct cases *cases)
{
    cases->random ^= cases->random << 13;
    cases->random ^= cases->random >> 17;
    cases->random ^= cases->random << 5;
    return cases->random * 0x2c1b3c6d;
}

static inline int draw(struct cases *cases, unsigned bound)
{
    return (uint64_t)draw_word(cases) * bound >> 32;
}

// Ties, exact results and long carries need long runs of equal bits.
static inline uint64_t draw_bits(struct cases *cases, int width)
{
    uint64_t all = (UINT64_C(1) << width) - 1, noise = draw_word(cases);
    noise = noise << 32 | draw_word(cases);
    uint64_t low = all >> draw(cases, width + 1), other = all >> draw(cases, width + 1);
    const uint64_t patterns[] = {0,
                                 all,
                                 noise & 3,
                                 ~(noise & 3),
                                 low,
                                 ~low,
                                 low ^ other,
                                 ~(low ^ other),
                                 low + 1,
                                 noise & low,
                                 noise & ~low,
                                 noise | low,
                                 noise | ~low,
                                 noise,
                                 noise,
                                 noise};
    return patterns[draw(cases, sizeof patterns / sizeof patterns[0])] & all;
}

// The exponent's field is usually near `aim`, and otherwise anywhere or at an end of its range.
static inline uint64_t draw_number(struct cases *cases, int aim)
{
    static const uint8_t spreads[] = {0, 1, 3, 30, 60, 120};
    int spread = spreads[draw(cases, sizeof spreads)], kind = draw(cases, 16);
    int field = kind == 0   ? 0
                : kind == 1 ? cases->infinite_field
                : kind == 2 ? draw(cases, cases->infinite_field)
                            : aim - spread + draw(cases, 2 * spread + 1);
    field = field < 0 ? 0 : field > cases->infinite_field ? cases->infinite_field - 1 : field;
    field += draw(cases, 2) * (cases->infinite_field + 1); // the sign
    return (uint64_t)field << cases->fraction_bits | draw_bits(cases, cases->fraction_bits);
}

static inline int field_of(const struct cases *cases, uint64_t number)
{
    return number >> cases->fraction_bits & cases->infinite_field;
}

// The operands are chosen so that results crowd the edges of the formats and of the integers.
static inline void draw_operands(struct cases *cases, uint32_t instruction)
{
    int bias = cases->infinite_field / 2;
    const int edges[] = {1, bias, bias + 31, 2 * bias, bias - 126, bias + 127};
    int edge = edges[draw(cases, sizeof edges / sizeof edges[0])];
    bool divides = is_op(instruction, BULK_FP_DIV);
    bool scales = divides || is_op(instruction, BULK_FP_MUL) || (instruction & 0x7f) != BULK_FP_OP;
    uint64_t *f = cases->before.f;
    f[0] = draw_number(cases, scales && draw(cases, 2) ? draw(cases, 2 * bias) : edge);
    int first = field_of(cases, f[0]);
    f[1] = draw_number(cases, divides ? first - edge + bias : scales ? edge - first + bias : first);
    f[2] = draw_number(cases, first + field_of(cases, f[1]) - bias);
}

static inline const struct registers *next_case(struct cases *cases, uint32_t instruction)
{
    struct registers *now = &cases->before;
    uint64_t sign = (uint64_t)(cases->infinite_field + 1) << cases->fraction_bits;
    int kind = draw(cases, 8);
    if (kind < 2) {
        // The last result, or the first operand, comes back almost unchanged, so that it cancels.
        uint64_t near = kind ? cases->after.f[0] : now->f[0];
        near ^= draw(cases, 2) * sign;
        now->f[kind ? 2 : 1] = near ^ draw(cases, 3);
    } else {
        draw_operands(cases, instruction);
    }
    for (int i = 0; i < 3 && !has_double_operands(instruction); i++) {
        uint32_t box = draw(cases, 64) ? BULK_FP_BOX : draw_bits(cases, 32);
        now->f[i] = (uint64_t)box << 32 | (uint32_t)now->f[i];
    }
    now->x = draw_bits(cases, 32);
    return now;
}

static inline void note_result(struct cases *cases, const struct registers *after)
{
    const uint32_t words[] = {after->f[0], after->f[0] >> 32, after->x, after->flags};
    cases->after.f[0] = after->f[0];
    for (unsigned i = 0; i < sizeof words / sizeof words[0]; i++)
        cases->digest = ((cases->digest << 5 | cases->digest >> 27) ^ words[i]) * 0x01000193 + 1;
}

#endif
