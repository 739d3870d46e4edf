// When the instructions of F and D can leave decode, as in bulk_fpu.v. The interpreter gives their
// results.
#include "../isa/encoding.h"
#include "../isa/ieee754.h"
#include "../isa/privileged.h"
#include "core.h"

enum {
    DOUBLE_ITERATIONS = 28,
    SINGLE_ITERATIONS = 14,
};

bool bulk_fpu_reads_x(uint32_t insn)
{
    if (OPCODE(insn) == BULK_FP_OP)
        return FUNCT5(insn) == BULK_FP_FROM_INT || FUNCT5(insn) == BULK_FP_FMV_F;
    return OPCODE(insn) == BULK_FP_LOAD || OPCODE(insn) == BULK_FP_STORE;
}

bool bulk_fpu_writes_x(uint32_t insn)
{
    return OPCODE(insn) == BULK_FP_OP && !bulk_writes_float_register(insn);
}

void bulk_fpu_decode(struct core *core, struct instruction *fetched)
{
    uint32_t insn = fetched->insn;
    bool has_halves = bulk_has_halves(insn) && bulk_fpu_is_on(&core->hart);
    fetched->is_access = (OPCODE(insn) == BULK_FP_LOAD || OPCODE(insn) == BULK_FP_STORE) &&
                         (FUNCT3(insn) == BULK_FP_WORD || has_halves) &&
                         bulk_fpu_is_on(&core->hart);
    fetched->divider_cycles = 0;
    fetched->first_half = has_halves && !core->pipeline.resumes_half;
    fetched->second_half = has_halves && core->pipeline.resumes_half;
    core->pipeline.resumes_half = false;
}

// ---- The scoreboard. A set of f registers is a mask.

static uint32_t sources_of(uint32_t insn)
{
    static const uint32_t ops_with_rs2 = 1U << BULK_FP_ADD | 1U << BULK_FP_SUB | 1U << BULK_FP_MUL |
                                         1U << BULK_FP_DIV | 1U << BULK_FP_SIGN |
                                         1U << BULK_FP_MIN_MAX | 1U << BULK_FP_COMPARE;
    uint32_t rs1 = 1U << RS1(insn), rs2 = 1U << RS2(insn);
    switch (OPCODE(insn)) {
    case BULK_FP_LOAD:
        return 0;
    case BULK_FP_STORE:
        return rs2;
    case BULK_FP_OP:
        return (bulk_fpu_reads_x(insn) ? 0 : rs1) | (ops_with_rs2 >> FUNCT5(insn) & 1 ? rs2 : 0);
    default:
        return rs1 | rs2 | 1U << RS3(insn);
    }
}

static uint32_t destination_of(const struct instruction *instruction)
{
    bool writes =
        instruction && instruction->is_float && bulk_writes_float_register(instruction->insn);
    return writes ? 1U << RD(instruction->insn) : 0;
}

static uint32_t pending_registers(const struct core *core)
{
    const struct load_queue *queue = &core->loads;
    uint32_t pending = destination_of(core->pipeline.x) | destination_of(core->pipeline.m) |
                       destination_of(core->ret.instruction);
    for (unsigned age = 0; age < queue->count; age++)
        pending |= destination_of(&queue->places[(queue->head + age) % BULK_MAX_QUEUED_LOADS].load);
    return pending;
}

// ---- The divider

// Of a subnormal's significand. The divider does not look at a single's box.
static unsigned leading_zeros(uint64_t value, struct ieee_format format)
{
    uint64_t magnitude = value & (ieee_sign(format) - 1);
    if (!magnitude || magnitude >> format.fraction_bits)
        return 0;
    return __builtin_clzll(magnitude) - (63 - format.fraction_bits);
}

// One cycle takes the operands, and then both are normalised at once.
static unsigned divider_cycles(const struct bulk_hart *hart, uint32_t insn)
{
    bool is_double = FORMAT(insn) == BULK_FP_DOUBLE;
    struct ieee_format format = is_double ? IEEE_DOUBLE : IEEE_SINGLE;
    unsigned a = leading_zeros(hart->f[RS1(insn)], format);
    unsigned b = FUNCT5(insn) == BULK_FP_DIV ? leading_zeros(hart->f[RS2(insn)], format) : 0;
    return 1 + (a > b ? a : b) + (is_double ? DOUBLE_ITERATIONS : SINGLE_ITERATIONS);
}

bool bulk_fpu_holds_up(struct core *core)
{
    struct pipeline *pipeline = &core->pipeline;
    struct instruction *d = pipeline->d;
    uint32_t insn = d->insn;
    if ((sources_of(insn) | (d->second_half ? 0 : destination_of(d))) & pending_registers(core))
        return true;
    bool iterates =
        OPCODE(insn) == BULK_FP_OP && (FUNCT5(insn) == BULK_FP_DIV || FUNCT5(insn) == BULK_FP_SQRT);
    return iterates && d->divider_cycles++ < divider_cycles(&pipeline->ahead, insn);
}
