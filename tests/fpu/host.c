#include "host.h"

#include <fenv.h>
#include <math.h>

// Volatile, so that the compiler moves no arithmetic across the calls of <fenv.h>.
typedef volatile union {
    uint64_t bits;
    double as_double;
    float as_single;
} number;

#define COMPUTE(insn, a, b, c, fused, root)                                                        \
    (is_op(insn, BULK_FP_ADD)    ? (a) + (b)                                                       \
     : is_op(insn, BULK_FP_SUB)  ? (a) - (b)                                                       \
     : is_op(insn, BULK_FP_MUL)  ? (a) * (b)                                                       \
     : is_op(insn, BULK_FP_DIV)  ? (a) / (b)                                                       \
     : is_op(insn, BULK_FP_SQRT) ? root(a)                                                         \
                                 : fused((insn) >> BULK_FP_NEGATE_PRODUCT_BIT & 1 ? -(a) : (a), b, \
                                         (insn) >> BULK_FP_NEGATE_ADDEND_BIT & 1 ? -(c) : (c)))

static unsigned raised_flags(void)
{
    return (fetestexcept(FE_INEXACT) ? BULK_FFLAG_INEXACT : 0) |
           (fetestexcept(FE_UNDERFLOW) ? BULK_FFLAG_UNDERFLOW : 0) |
           (fetestexcept(FE_OVERFLOW) ? BULK_FFLAG_OVERFLOW : 0) |
           (fetestexcept(FE_DIVBYZERO) ? BULK_FFLAG_DIVIDE_BY_ZERO : 0) |
           (fetestexcept(FE_INVALID) ? BULK_FFLAG_INVALID : 0);
}

static bool host_can_judge(uint32_t insn, unsigned mode)
{
#ifndef __x86_64__
    return false; // other hosts may detect tininess before rounding
#endif
    return mode != BULK_ROUND_NEAREST_MAX &&
           ((insn & 0x7f) != BULK_FP_OP || insn >> 27 <= BULK_FP_DIV || is_op(insn, BULK_FP_SQRT) ||
            is_op(insn, BULK_FP_CONVERT));
}

bool compute_on_host(uint32_t insn, unsigned mode, const struct registers *before,
                     struct registers *after)
{
    static const int modes[] = {FE_TONEAREST, FE_TOWARDZERO, FE_DOWNWARD, FE_UPWARD};
    number f[3], result = {(uint64_t)BULK_FP_BOX << 32};
    for (int i = 0; i < 3; i++) {
        bool is_valid = has_double_operands(insn) || before->f[i] >> 32 == BULK_FP_BOX;
        f[i].bits = is_valid ? before->f[i] : BULK_FP_SINGLE_NAN;
    }
    // Whether infinity * 0 + NaN is invalid is each machine's choice.
    bool adds_nan = (insn & 0x7f) != BULK_FP_OP &&
                    (insn & DOUBLE ? isnan(f[2].as_double) : isnan(f[2].as_single));
    if (adds_nan || !host_can_judge(insn, mode))
        return false;

    fesetround(modes[mode]);
    feclearexcept(FE_ALL_EXCEPT);
    if (is_op(insn, BULK_FP_CONVERT) && insn & DOUBLE)
        result.as_double = f[0].as_single;
    else if (is_op(insn, BULK_FP_CONVERT))
        result.as_single = f[0].as_double;
    else if (insn & DOUBLE)
        result.as_double = COMPUTE(insn, f[0].as_double, f[1].as_double, f[2].as_double, fma, sqrt);
    else
        result.as_single =
            COMPUTE(insn, f[0].as_single, f[1].as_single, f[2].as_single, fmaf, sqrtf);
    *after = (struct registers){{result.bits}, before->x, raised_flags()};
    fesetround(FE_TONEAREST);

    if (insn & DOUBLE ? isnan(result.as_double) : isnan(result.as_single))
        after->f[0] =
            insn & DOUBLE ? BULK_FP_DOUBLE_NAN : (uint64_t)BULK_FP_BOX << 32 | BULK_FP_SINGLE_NAN;
    return true;
}
