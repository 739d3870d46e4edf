// The F and D extensions: what each instruction does to a hart. The arithmetic is in ieee754.c.
//
// Each planning function returns false for an illegal encoding.
#include "encoding.h"
#include "ieee754.h"
#include "privileged.h"

#define BOX ((uint64_t)BULK_FP_BOX << 32)

static bool is_double(struct ieee_format format)
{
    return format.fraction_bits == IEEE_DOUBLE.fraction_bits;
}

// A single that is not boxed reads as the canonical NaN.
static uint64_t operand(const struct bulk_hart *hart, struct ieee_format format, unsigned number)
{
    uint64_t value = hart->f[number];
    return is_double(format) ? value : (value & BOX) == BOX ? value & ~BOX : BULK_FP_SINGLE_NAN;
}

static bool give_float(struct bulk_step *step, const struct ieee *ieee, uint64_t value)
{
    step->rd = 0;
    step->value = value;
    step->data = is_double(ieee->format) ? value >> 32 : BULK_FP_BOX;
    return true;
}

static bool give_integer(struct bulk_step *step, uint32_t value)
{
    step->value = value;
    return true;
}

static bool plan_fused(const struct bulk_hart *hart, struct bulk_step *step, struct ieee *ieee)
{
    uint32_t insn = step->instruction;
    uint64_t a = operand(hart, ieee->format, RS1(insn)), b = operand(hart, ieee->format, RS2(insn));
    uint64_t c = operand(hart, ieee->format, RS3(insn)), sign = ieee_sign(ieee->format);
    a ^= insn >> BULK_FP_NEGATE_PRODUCT_BIT & 1 ? sign : 0;
    c ^= insn >> BULK_FP_NEGATE_ADDEND_BIT & 1 ? sign : 0;
    return give_float(step, ieee, bulk_ieee_multiply_add(ieee, a, b, c));
}

static bool plan_sign(struct bulk_step *step, const struct ieee *ieee, uint64_t a, uint64_t b)
{
    unsigned funct3 = FUNCT3(step->instruction);
    uint64_t sign = ieee_sign(ieee->format);
    uint64_t source = funct3 == BULK_FP_FSGNJ ? b : funct3 == BULK_FP_FSGNJN ? ~b : a ^ b;
    return funct3 <= BULK_FP_FSGNJX && give_float(step, ieee, (a & ~sign) | (source & sign));
}

static bool plan_compare(struct bulk_step *step, struct ieee *ieee, uint64_t a, uint64_t b)
{
    unsigned funct3 = FUNCT3(step->instruction);
    enum ieee_order order = bulk_ieee_compare(ieee, a, b, funct3 == BULK_FP_FEQ);
    bool holds = (order == IEEE_LESS && funct3 != BULK_FP_FEQ) ||
                 (order == IEEE_EQUAL && funct3 != BULK_FP_FLT);
    return funct3 <= BULK_FP_FEQ && give_integer(step, holds);
}

// In these, rs2 names the other type.
static bool plan_conversion(const struct bulk_hart *hart, struct bulk_step *step, struct ieee *ieee)
{
    uint32_t insn = step->instruction;
    if (FUNCT5(insn) == BULK_FP_CONVERT) {
        struct ieee_format from = is_double(ieee->format) ? IEEE_SINGLE : IEEE_DOUBLE;
        return RS2(insn) == (is_double(from) ? BULK_FP_DOUBLE : BULK_FP_SINGLE) &&
               give_float(step, ieee,
                          bulk_ieee_convert(ieee, from, operand(hart, from, RS1(insn))));
    }
    bool is_unsigned = insn >> BULK_FP_UNSIGNED_BIT & 1;
    if (RS2(insn) != is_unsigned)
        return false;
    if (FUNCT5(insn) == BULK_FP_FROM_INT) {
        uint32_t x = hart->x[RS1(insn)];
        return give_float(step, ieee,
                          bulk_ieee_from_integer(ieee, is_unsigned ? (int64_t)x : (int32_t)x));
    }
    return give_integer(step, bulk_ieee_to_integer(ieee, operand(hart, ieee->format, RS1(insn)),
                                                   is_unsigned ? 0 : INT32_MIN,
                                                   is_unsigned ? UINT32_MAX : INT32_MAX));
}

static bool plan_op(const struct bulk_hart *hart, struct bulk_step *step, struct ieee *ieee)
{
    uint32_t insn = step->instruction;
    uint64_t a = operand(hart, ieee->format, RS1(insn)), b = operand(hart, ieee->format, RS2(insn));
    // RV32 has no move of a double.
    bool is_move = FUNCT3(insn) == BULK_FP_FMV && RS2(insn) == 0 && !is_double(ieee->format);
    switch (FUNCT5(insn)) {
    case BULK_FP_ADD:
        return give_float(step, ieee, bulk_ieee_add(ieee, a, b));
    case BULK_FP_SUB:
        return give_float(step, ieee, bulk_ieee_add(ieee, a, b ^ ieee_sign(ieee->format)));
    case BULK_FP_MUL:
        return give_float(step, ieee, bulk_ieee_multiply(ieee, a, b));
    case BULK_FP_DIV:
        return give_float(step, ieee, bulk_ieee_divide(ieee, a, b));
    case BULK_FP_SQRT:
        return RS2(insn) == 0 && give_float(step, ieee, bulk_ieee_square_root(ieee, a));
    case BULK_FP_SIGN:
        return plan_sign(step, ieee, a, b);
    case BULK_FP_MIN_MAX:
        return FUNCT3(insn) <= BULK_FP_FMAX &&
               give_float(step, ieee, bulk_ieee_extreme(ieee, a, b, FUNCT3(insn) == BULK_FP_FMAX));
    case BULK_FP_COMPARE:
        return plan_compare(step, ieee, a, b);
    case BULK_FP_CONVERT:
    case BULK_FP_TO_INT:
    case BULK_FP_FROM_INT:
        return plan_conversion(hart, step, ieee);
    case BULK_FP_FMV_X:
        if (FUNCT3(insn) == BULK_FP_FCLASS && RS2(insn) == 0)
            return give_integer(step, bulk_ieee_classify(ieee->format, a));
        return is_move && give_integer(step, hart->f[RS1(insn)]); // boxed or not
    case BULK_FP_FMV_F:
        return is_move && give_float(step, ieee, hart->x[RS1(insn)]);
    default:
        return false;
    }
}

// Where funct3 is no rounding mode, its legal values are all legal modes too.
static bool plan_computation(const struct bulk_hart *hart, struct bulk_step *step)
{
    uint32_t insn = step->instruction;
    struct ieee ieee = {
        .format = FORMAT(insn) == BULK_FP_DOUBLE ? IEEE_DOUBLE : IEEE_SINGLE,
        .mode = FUNCT3(insn) == BULK_ROUND_DYNAMIC ? hart->frm : FUNCT3(insn),
    };
    if (FORMAT(insn) > BULK_FP_DOUBLE || ieee.mode > BULK_ROUND_NEAREST_MAX)
        return false;
    bool is_legal =
        OPCODE(insn) == BULK_FP_OP ? plan_op(hart, step, &ieee) : plan_fused(hart, step, &ieee);
    step->address = ieee.flags;
    return is_legal;
}

static bool plan_access(const struct bulk_hart *hart, struct bulk_step *step)
{
    uint32_t insn = step->instruction;
    bool is_store = OPCODE(insn) == BULK_FP_STORE, has_halves = bulk_has_halves(insn);
    uint32_t address = hart->x[RS1(insn)] + (is_store ? immediate_s(insn) : immediate_i(insn));
    if (FUNCT3(insn) != BULK_FP_WORD && !has_halves)
        return false;
    if (address % (has_halves ? 8 : 4))
        return bulk_step_trap(
            step, is_store ? BULK_TRAP_STORE_MISALIGNED : BULK_TRAP_LOAD_MISALIGNED, address);
    step->kind = is_store ? BULK_STEP_STORE : BULK_STEP_LOAD;
    step->rd = 0;
    step->size = 4;
    step->writes = is_store;
    step->address = address + 4 * hart->second_half;
    step->data = is_store ? hart->f[RS2(insn)] >> 32 * hart->second_half : 0;
    if (has_halves && !hart->second_half)
        step->next_pc = step->pc;
    return true;
}

bool bulk_plan_floating(const struct bulk_hart *hart, struct bulk_step *step)
{
    unsigned opcode = OPCODE(step->instruction);
    step->is_floating = true;
    if (!bulk_fpu_is_on(hart))
        return false;
    return opcode == BULK_FP_LOAD || opcode == BULK_FP_STORE ? plan_access(hart, step)
                                                             : plan_computation(hart, step);
}

bool bulk_writes_float_register(uint32_t insn)
{
    unsigned funct5 = FUNCT5(insn);
    if (OPCODE(insn) == BULK_FP_OP)
        return funct5 != BULK_FP_COMPARE && funct5 != BULK_FP_TO_INT && funct5 != BULK_FP_FMV_X;
    return bulk_is_floating(insn) && OPCODE(insn) != BULK_FP_STORE;
}

void bulk_hart_load_float(struct bulk_hart *hart, const struct bulk_step *step)
{
    uint64_t *f = &hart->f[RD(step->instruction)];
    if (bulk_has_halves(step->instruction) && step->address % 8)
        *f = (uint64_t)step->value << 32 | (uint32_t)*f;
    else
        *f = (*f & BOX) | step->value;
}

void bulk_hart_retire_floating(struct bulk_hart *hart, const struct bulk_step *step)
{
    uint32_t insn = step->instruction;
    bool writes = bulk_writes_float_register(insn);
    unsigned flags = step->size ? 0 : step->address;
    if (writes && step->size) {
        // The first half of an fld is like an flw, and the second replaces the box.
        hart->f[RD(insn)] |= BOX;
        bulk_hart_load_float(hart, step);
    } else if (writes) {
        hart->f[RD(insn)] = (uint64_t)step->data << 32 | step->value;
    }
    hart->fflags |= flags;
    if (writes || flags)
        hart->mstatus |= MSTATUS_FS;

    // The two halves count as one instruction.
    hart->second_half = bulk_has_halves(insn) && !hart->second_half;
    if (hart->second_half)
        hart->minstret -= bulk_counts_instructions(hart);
}
