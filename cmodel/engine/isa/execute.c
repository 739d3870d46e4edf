// What each instruction does. CSRs and traps are in privileged.c, F and D in floating.c.
//
// Each planning function returns false for an illegal encoding.
#include "encoding.h"
#include "privileged.h"

#include <bulk/memory.h>

static uint32_t arithmetic(unsigned funct3, bool alternate, uint32_t a, uint32_t b)
{
    switch (funct3) {
    case 0:
        return alternate ? a - b : a + b;
    case 1:
        return a << (b & 31);
    case 2:
        return (int32_t)a < (int32_t)b;
    case 3:
        return a < b;
    case 4:
        return a ^ b;
    case 5:
        return alternate ? (uint32_t)((int32_t)a >> (b & 31)) : a >> (b & 31);
    case 6:
        return a | b;
    default:
        return a & b;
    }
}

// In 64 bits the one overflowing division gives the result that the ISA asks for.
static uint32_t multiply_or_divide(unsigned funct3, uint32_t a, uint32_t b)
{
    int64_t signed_a = (int32_t)a, signed_b = (int32_t)b;
    switch (funct3) {
    case 0:
        return a * b;
    case 1:
        return (uint64_t)(signed_a * signed_b) >> 32;
    case 2:
        return (uint64_t)(signed_a * (int64_t)b) >> 32;
    case 3:
        return (uint64_t)a * b >> 32;
    case 4:
        return b ? (uint32_t)(signed_a / signed_b) : UINT32_MAX;
    case 5:
        return b ? a / b : UINT32_MAX;
    case 6:
        return b ? (uint32_t)(signed_a % signed_b) : a;
    default:
        return b ? a % b : a;
    }
}

static bool set_result(const struct bulk_hart *hart, struct bulk_step *step, uint32_t value)
{
    step->value = value;
    if (step->rd == BULK_REG_SP && value < hart->mstacklimit)
        return bulk_step_trap(step, BULK_CAUSE_STACK_OVERFLOW, value);
    return true;
}

static bool plan_op_imm(const struct bulk_hart *hart, struct bulk_step *step, uint32_t a)
{
    uint32_t insn = step->instruction;
    bool is_shift = FUNCT3(insn) == 1 || FUNCT3(insn) == 5;
    bool alternate = FUNCT3(insn) == 5 && FUNCT7(insn) == FUNCT7_ALTERNATE;
    if (is_shift && FUNCT7(insn) && !alternate)
        return false;
    return set_result(hart, step, arithmetic(FUNCT3(insn), alternate, a, immediate_i(insn)));
}

static bool plan_op(const struct bulk_hart *hart, struct bulk_step *step, uint32_t a, uint32_t b)
{
    unsigned funct3 = FUNCT3(step->instruction), funct7 = FUNCT7(step->instruction);
    if (funct7 == FUNCT7_MULTIPLY)
        return set_result(hart, step, multiply_or_divide(funct3, a, b));
    bool alternate = funct7 == FUNCT7_ALTERNATE && (funct3 == 0 || funct3 == 5);
    if (funct7 && !alternate)
        return false;
    return set_result(hart, step, arithmetic(funct3, alternate, a, b));
}

static bool plan_jump(struct bulk_step *step, enum bulk_step_kind kind, uint32_t target)
{
    if (target & 3)
        return bulk_step_trap(step, BULK_TRAP_FETCH_MISALIGNED, target);
    step->kind = kind;
    step->value = step->pc + 4;
    step->next_pc = target;
    return true;
}

static bool plan_branch(struct bulk_step *step, uint32_t a, uint32_t b)
{
    unsigned comparison = FUNCT3(step->instruction) >> 1;
    bool negated = FUNCT3(step->instruction) & 1;
    if (comparison == 1)
        return false;
    bool holds = comparison == 0 ? a == b : comparison == 2 ? (int32_t)a < (int32_t)b : a < b;
    uint32_t offset = holds != negated ? immediate_b(step->instruction) : 4;
    step->rd = 0;
    return plan_jump(step, BULK_STEP_BRANCH, step->pc + offset);
}

static bool plan_access(struct bulk_step *step, enum bulk_step_kind kind, uint32_t address,
                        uint32_t data)
{
    step->size = 1 << (FUNCT3(step->instruction) & 3);
    step->writes = kind != BULK_STEP_LOAD && kind != BULK_STEP_LR;
    if (address & (step->size - 1))
        return bulk_step_trap(
            step, step->writes ? BULK_TRAP_STORE_MISALIGNED : BULK_TRAP_LOAD_MISALIGNED, address);
    step->kind = kind;
    step->address = address;
    step->data = data & bulk_size_mask(step->size);
    return true;
}

static bool plan_atomic(struct bulk_step *step, uint32_t address, uint32_t operand)
{
    unsigned funct5 = FUNCT5(step->instruction);
    if (FUNCT3(step->instruction) != 2)
        return false;
    if (funct5 == FUNCT5_LR)
        return RS2(step->instruction) == 0 && plan_access(step, BULK_STEP_LR, address, 0);
    if (funct5 == FUNCT5_SC)
        return plan_access(step, BULK_STEP_SC, address, operand);
    return (funct5 == FUNCT5_SWAP || funct5 % 4 == 0) &&
           plan_access(step, BULK_STEP_AMO, address, operand);
}

// The ISA reserves a fence's other fields, and asks that they be ignored.
static bool plan_fence(struct bulk_step *step)
{
    step->rd = 0;
    step->kind = step->instruction == BULK_INSN_PAUSE ? BULK_STEP_PAUSE
                 : FUNCT3(step->instruction) == 0     ? BULK_STEP_FENCE
                                                      : BULK_STEP_FENCE_I;
    return FUNCT3(step->instruction) <= 1;
}

static bool plan_begin_atomic(struct bulk_step *step)
{
    step->kind = BULK_STEP_BEGIN_ATOMIC;
    step->address = step->pc + immediate_j(step->instruction);
    if (step->rd)
        return false;
    return step->address % 4 == 0 ||
           bulk_step_trap(step, BULK_TRAP_FETCH_MISALIGNED, step->address);
}

static bool plan_chunk(struct bulk_step *step)
{
    static const uint8_t kinds[8] = {
        [BULK_FUNCT3_END_ATOMIC] = BULK_STEP_END_ATOMIC,
        [BULK_FUNCT3_END_ATOMIC_CUT] = BULK_STEP_END_ATOMIC_CUT,
        [BULK_FUNCT3_SQUASH_CHUNK] = BULK_STEP_SQUASH_CHUNK,
        [BULK_FUNCT3_CUT_CHUNK] = BULK_STEP_CUT_CHUNK,
    };
    step->kind = kinds[FUNCT3(step->instruction)];
    return step->kind != BULK_STEP_PLAIN && step->rd == 0 && bits(step->instruction, 31, 15) == 0;
}

static bool plan(const struct bulk_hart *hart, struct bulk_step *step)
{
    uint32_t insn = step->instruction;
    uint32_t a = hart->x[RS1(insn)], b = hart->x[RS2(insn)];
    switch (OPCODE(insn)) {
    case OPCODE_OP_IMM:
        return plan_op_imm(hart, step, a);
    case OPCODE_OP:
        return plan_op(hart, step, a, b);
    case OPCODE_LUI:
        step->value = immediate_u(insn);
        return true;
    case OPCODE_AUIPC:
        step->value = step->pc + immediate_u(insn);
        return true;
    case OPCODE_JAL:
        return plan_jump(step, BULK_STEP_JUMP, step->pc + immediate_j(insn));
    case OPCODE_JALR:
        return FUNCT3(insn) == 0 && plan_jump(step, BULK_STEP_JUMP, (a + immediate_i(insn)) & ~1u);
    case OPCODE_BRANCH:
        return plan_branch(step, a, b);
    case OPCODE_LOAD:
        return FUNCT3(insn) != 3 && FUNCT3(insn) < 6 &&
               plan_access(step, BULK_STEP_LOAD, a + immediate_i(insn), 0);
    case OPCODE_STORE:
        step->rd = 0;
        return FUNCT3(insn) < 3 && plan_access(step, BULK_STEP_STORE, a + immediate_s(insn), b);
    case OPCODE_AMO:
        return plan_atomic(step, a, b);
    case OPCODE_MISC_MEM:
        return plan_fence(step);
    case OPCODE_SYSTEM:
        return bulk_plan_system(hart, step);
    case BULK_OPCODE_BEGIN_ATOMIC:
        return hart->has_chunks && plan_begin_atomic(step);
    case BULK_OPCODE_CHUNK:
        return hart->has_chunks && plan_chunk(step);
    default:
        return bulk_is_floating(insn) && bulk_plan_floating(hart, step);
    }
}

void bulk_hart_plan(const struct bulk_hart *hart, uint32_t instruction, struct bulk_step *step)
{
    *step = (struct bulk_step){
        .pc = hart->pc,
        .instruction = instruction,
        .next_pc = hart->pc + 4,
        .rd = RD(instruction),
    };
    if (!plan(hart, step))
        bulk_step_trap(step, BULK_TRAP_ILLEGAL, instruction);
}

static uint32_t atomic_result(unsigned funct5, uint32_t old, uint32_t operand)
{
    switch (funct5) {
    case FUNCT5_ADD:
        return old + operand;
    case FUNCT5_XOR:
        return old ^ operand;
    case FUNCT5_OR:
        return old | operand;
    case FUNCT5_AND:
        return old & operand;
    case FUNCT5_MIN:
        return (int32_t)old < (int32_t)operand ? old : operand;
    case FUNCT5_MAX:
        return (int32_t)old > (int32_t)operand ? old : operand;
    case FUNCT5_MINU:
        return old < operand ? old : operand;
    case FUNCT5_MAXU:
        return old > operand ? old : operand;
    default:
        return operand;
    }
}

void bulk_step_complete(struct bulk_step *step, uint32_t result)
{
    step->value = result;
    switch (step->kind) {
    case BULK_STEP_LOAD:
        step->value = FUNCT3(step->instruction) & 4 ? result & bulk_size_mask(step->size)
                                                    : sign_extend(result, 8 * step->size);
        break;
    case BULK_STEP_AMO:
        step->data = atomic_result(FUNCT5(step->instruction), result, step->data);
        break;
    case BULK_STEP_SC:
        step->writes = result == 0;
        break;
    case BULK_STEP_CSR:
    case BULK_STEP_OUTSIDE:
        if ((FUNCT3(step->instruction) & 3) == 2)
            step->data |= result;
        else if ((FUNCT3(step->instruction) & 3) == 3)
            step->data = result & ~step->data;
        break;
    }
}

void bulk_step_fault(struct bulk_step *step)
{
    bool is_load = step->kind == BULK_STEP_LOAD || step->kind == BULK_STEP_LR;
    bulk_step_trap(step, is_load ? BULK_TRAP_LOAD_FAULT : BULK_TRAP_STORE_FAULT, step->address);
}
