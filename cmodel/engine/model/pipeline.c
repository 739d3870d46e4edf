// Fetch, decode, execute and memory, as in bulk_pipeline.v.
//
//   event                                           effect
//   an operand is a load or a product in execute    decode stalls for one cycle
//   it uses the register of a queued load           decode stalls, or else the instruction is stale
//   a late load takes the execute stage's slot      decode and execute stall
//   the L1 is not ready for an access               decode and execute stall
//   a division                                      decode and execute stall until it is done
//   the FPU is not ready, or issues a first half    decode stalls
//   a misprediction, found in execute               the two younger instructions are dropped
//   a halt                                          all four stages are emptied
#include "../isa/encoding.h"
#include "core.h"

#include <bulk/system.h>

enum {
    FUNCT3_DIVIDES = 4,         // in the M extension
    FUNCT3_DIVIDE_UNSIGNED = 1, // in a division
    FUNCT3_CSR_IMMEDIATE = 4,
    FUNCT3_BRANCH_NEGATES = 1,
    FUNCT3_BRANCH_UNSIGNED = 2,
    FUNCT3_BRANCH_LESS = 4,
    RELEASE_BIT = 25, // of an atomic
};

// ---- Decode

// The values of funct3 with which an opcode goes to the L1. Only `rc` sends it fences.
static bool is_access(uint32_t insn, unsigned ordering)
{
    static const uint8_t legal[128] = {
        [OPCODE_LOAD] = 0x37, [OPCODE_STORE] = 0x07, [OPCODE_AMO] = 0x04, [OPCODE_MISC_MEM] = 0x01};
    return legal[OPCODE(insn)] >> FUNCT3(insn) & 1 &&
           (OPCODE(insn) != OPCODE_MISC_MEM ||
            (ordering == BULK_ORDERING_RC && insn != BULK_INSN_PAUSE));
}

static bool is_m_extension(uint32_t insn)
{
    return OPCODE(insn) == OPCODE_OP && FUNCT7(insn) == FUNCT7_MULTIPLY;
}

static bool is_csr(uint32_t insn)
{
    return OPCODE(insn) == OPCODE_SYSTEM && FUNCT3(insn) & ~FUNCT3_CSR_IMMEDIATE;
}

static bool reads(const struct instruction *instruction, unsigned reg)
{
    uint32_t insn = instruction->insn;
    if (instruction->is_float)
        return bulk_fpu_reads_x(insn) && RS1(insn) == reg;
    switch (OPCODE(insn)) {
    case OPCODE_OP:
    case OPCODE_STORE:
    case OPCODE_AMO:
    case OPCODE_BRANCH:
        return RS1(insn) == reg || RS2(insn) == reg;
    case OPCODE_OP_IMM:
    case OPCODE_LOAD:
    case OPCODE_JALR:
        return RS1(insn) == reg;
    default:
        return is_csr(insn) && !(FUNCT3(insn) & FUNCT3_CSR_IMMEDIATE) && RS1(insn) == reg;
    }
}

bool bulk_pipeline_uses(const struct instruction *instruction, unsigned reg)
{
    unsigned opcode = OPCODE(instruction->insn);
    bool has_rd = instruction->is_float ? bulk_fpu_writes_x(instruction->insn)
                                        : opcode != OPCODE_STORE && opcode != OPCODE_BRANCH &&
                                              opcode != OPCODE_MISC_MEM;
    return (has_rd && RD(instruction->insn) == reg) || reads(instruction, reg);
}

// Loads, products and the FPU's integers are ready only at the end of the memory stage.
static bool operand_is_late(const struct instruction *d, const struct instruction *x)
{
    if (x->is_float)
        return bulk_fpu_writes_x(x->insn) && RD(x->insn) && reads(d, RD(x->insn));
    bool is_late = x->is_access
                       ? OPCODE(x->insn) != OPCODE_STORE && OPCODE(x->insn) != OPCODE_MISC_MEM
                       : is_m_extension(x->insn);
    return is_late && RD(x->insn) && (x->is_access || !(FUNCT3(x->insn) & FUNCT3_DIVIDES)) &&
           reads(d, RD(x->insn));
}

// ---- Execute

// A bit in each cycle, but a leading zero byte of the dividend in one. Two more cycles load the
// operands and give the result.
static unsigned division_cycles(const struct bulk_hart *hart, uint32_t insn)
{
    uint32_t dividend = hart->x[RS1(insn)];
    if (!(FUNCT3(insn) & FUNCT3_DIVIDE_UNSIGNED) && (int32_t)dividend < 0)
        dividend = -dividend;
    unsigned zero_bytes = !hart->x[RS2(insn)] ? 0 : dividend ? __builtin_clz(dividend) / 8 : 4;
    return 2 + 32 - 7 * zero_bytes;
}

bool bulk_pipeline_divides(const struct pipeline *pipeline)
{
    const struct instruction *x = pipeline->x;
    return x && is_m_extension(x->insn) && FUNCT3(x->insn) & FUNCT3_DIVIDES;
}

static bool is_dividing(struct pipeline *pipeline, uint32_t insn)
{
    if (!bulk_pipeline_divides(pipeline))
        return false;
    if (!pipeline->division_cycles)
        pipeline->division_cycles = division_cycles(&pipeline->ahead, insn);
    return --pipeline->division_cycles;
}

// The step cannot tell this of a branch to the next instruction, which the predictor still learns.
static bool is_taken(const struct bulk_hart *hart, uint32_t insn)
{
    uint32_t a = hart->x[RS1(insn)], b = hart->x[RS2(insn)];
    bool less = FUNCT3(insn) & FUNCT3_BRANCH_UNSIGNED ? a < b : (int32_t)a < (int32_t)b;
    return (FUNCT3(insn) & FUNCT3_BRANCH_LESS ? less : a == b) ^
           (FUNCT3(insn) & FUNCT3_BRANCH_NEGATES);
}

// Returns whether the prediction was wrong, and then corrects it.
static bool resolve(const struct bulk_hart *hart, struct instruction *x)
{
    if ((x->is_branch = OPCODE(x->insn) == OPCODE_BRANCH)) {
        x->taken = is_taken(hart, x->insn);
        if (x->taken == x->predicted_taken)
            return false;
        x->path ^= LAST_OUTCOME;
        x->predicted_pc = (x->pc + (x->taken ? immediate_b(x->insn) : 4)) & ~3U;
        return true;
    }
    if (OPCODE(x->insn) != OPCODE_JALR)
        return false;
    // Any offset counts as a misprediction, which keeps the RTL's adder out of this path.
    uint32_t base = hart->x[RS1(x->insn)], offset = immediate_i(x->insn);
    bool wrong = offset || (base & ~3U) != x->predicted_pc;
    x->predicted_pc = (base + offset) & ~3U;
    return wrong;
}

static unsigned op_of(const struct bulk_step *step)
{
    static const uint8_t ops[] = {[BULK_STEP_LOAD] = BULK_OP_LOAD,
                                  [BULK_STEP_STORE] = BULK_OP_STORE,
                                  [BULK_STEP_LR] = BULK_OP_LR,
                                  [BULK_STEP_SC] = BULK_OP_SC};
    unsigned funct5 = FUNCT5(step->instruction);
    return step->kind != BULK_STEP_AMO ? ops[step->kind]
           : funct5 == FUNCT5_SWAP     ? BULK_OP_AMOSWAP
                                       : BULK_OP_AMOADD + funct5 / 4;
}

// Returns the instruction's kind, which its address can still change.
static unsigned prepare_access(const struct core *core, struct instruction *x)
{
    static const uint32_t in_every_lane[] = {[1] = 0x01010101, [2] = 0x00010001, [4] = 1};
    struct bulk_step *step = &x->step;
    x->access = (struct bulk_access){
        .op = op_of(step),
        .strobe = ((1 << step->size) - 1) << step->address % 4,
        .ranged = step->address >= core->hart.mprivbase && step->address < core->hart.mprivlimit,
        .release = x->insn >> RELEASE_BIT & 1,
        .data = step->data * in_every_lane[step->size],
    };
    if (step->address - BULK_RAM_BASE < core->machine->memory_size)
        return BULK_KIND_ACCESS;
    if (step->kind == BULK_STEP_LOAD || step->kind == BULK_STEP_STORE)
        return BULK_KIND_DEVICE;
    bulk_step_fault(step); // devices take no atomics
    return BULK_KIND_TRAP;
}

// For all but plain instructions and accesses.
static unsigned prepare_other(struct bulk_hart *ahead, struct instruction *x)
{
    static const uint8_t kinds[] = {
        [BULK_STEP_FENCE_I] = BULK_KIND_FENCE_I,
        [BULK_STEP_PAUSE] = BULK_KIND_PAUSE,
        [BULK_STEP_WFI] = BULK_KIND_WFI,
        [BULK_STEP_MRET] = BULK_KIND_MRET,
        [BULK_STEP_BEGIN_ATOMIC] = BULK_KIND_BEGIN,
        [BULK_STEP_END_ATOMIC] = BULK_KIND_END,
        [BULK_STEP_END_ATOMIC_CUT] = BULK_KIND_END_CUT,
        [BULK_STEP_SQUASH_CHUNK] = BULK_KIND_SQUASH,
        [BULK_STEP_CUT_CHUNK] = BULK_KIND_CUT,
    };
    const struct bulk_step *step = &x->step;
    switch (step->kind) {
    case BULK_STEP_CSR:
    case BULK_STEP_OUTSIDE:
        // The RTL forwards the operand in place of the result. Whatever uses it never retires, but
        // a branch can train the predictor first.
        if (step->rd)
            ahead->x[step->rd] =
                FUNCT3(x->insn) & FUNCT3_CSR_IMMEDIATE ? RS1(x->insn) : ahead->x[RS1(x->insn)];
        // fcsr is part of a checkpoint, so even a write to it can join a chunk.
        return step->writes && step->address > BULK_FP_FCSR ? BULK_KIND_CSR_WRITE
                                                            : BULK_KIND_CSR_READ;
    case BULK_STEP_FENCE:
        x->access = (struct bulk_access){.op = BULK_OP_FENCE, .data = x->insn};
        return x->is_access ? BULK_KIND_ACCESS : BULK_KIND_PLAIN;
    case BULK_STEP_TRAP:
        return step->cause == BULK_TRAP_BREAKPOINT ? BULK_KIND_EBREAK : BULK_KIND_TRAP;
    default:
        return kinds[step->kind];
    }
}

struct bulk_lookup bulk_pipeline_execute(struct core *core, bool ready)
{
    struct pipeline *pipeline = &core->pipeline;
    struct bulk_hart *ahead = &pipeline->ahead;
    struct instruction *x = pipeline->x;
    pipeline->x_stalls =
        x && (core->loads.x.load || (x->is_access ? !ready : is_dividing(pipeline, x->insn)));
    pipeline->x_mispredicted = false;
    const struct instruction *d = pipeline->d;
    pipeline->d_waits = d && ((d->is_float && bulk_fpu_holds_up(core)) ||
                              (core->loads.count && bulk_load_queue_holds_up(&core->loads, d)));
    if (!x || pipeline->x_stalls)
        return (struct bulk_lookup){.valid = x && x->is_access};

    ahead->pc = x->pc;
    if (x->fetch_fault)
        bulk_hart_plan_trap(ahead, BULK_TRAP_FETCH_FAULT, x->pc, &x->step);
    else
        bulk_hart_plan(ahead, x->insn, &x->step);
    pipeline->x_mispredicted = resolve(ahead, x);

    if (x->step.kind <= BULK_STEP_JUMP) {
        x->kind = BULK_KIND_PLAIN;
        bulk_hart_retire(ahead, &x->step);
    } else {
        x->kind = bulk_step_is_access(&x->step) ? prepare_access(core, x) : prepare_other(ahead, x);
        if (x->is_float && bulk_step_is_access(&x->step))
            bulk_hart_retire(ahead, &x->step); // a load's word follows
    }
    return (struct bulk_lookup){x->is_access, x->step.address % BULK_RAM_BASE / 4};
}

// ---- Memory

void bulk_pipeline_forward(struct pipeline *pipeline, struct instruction *access, bool sc_failed)
{
    struct bulk_step *step = &access->step;
    if (!bulk_step_is_access(step) || step->kind == BULK_STEP_STORE)
        return;
    bulk_step_complete(step, step->kind == BULK_STEP_SC ? sc_failed
                                                        : access->word >> 8 * (step->address % 4));
    // The instruction behind it has executed already, and may have written the same register.
    if (!(step->rd && pipeline->m && pipeline->m->step.rd == step->rd))
        bulk_hart_complete_load(&pipeline->ahead, step);
}

// ---- Fetch, and the clock edge

static struct instruction *next_place(struct pipeline *pipeline)
{
    return &pipeline->places[pipeline->fetched++ % BULK_COUNT(pipeline->places)];
}

static struct instruction *second_half_of(struct pipeline *pipeline,
                                          const struct instruction *first)
{
    struct instruction *second = next_place(pipeline);
    *second = *first;
    second->first_half = false;
    second->second_half = true;
    return second;
}

// An address outside RAM goes down the pipeline as an instruction that traps.
static struct instruction *fetch(struct core *core, const uint32_t *fetched, bool fault)
{
    struct pipeline *pipeline = &core->pipeline;
    if (!fetched && !fault)
        return NULL;
    struct instruction *f = next_place(pipeline);
    f->pc = pipeline->fetch_pc;
    f->insn = fault ? 0 : *fetched;
    f->fetch_fault = fault;
    f->stale = f->conflicts = f->first_half = false;
    f->is_access = is_access(f->insn, core->ordering);
    if ((f->is_float = core->hart.has_fpu && bulk_is_floating(f->insn)))
        bulk_fpu_decode(core, f);
    bulk_predictor_predict(&pipeline->predictor, f);
    if (!fault)
        pipeline->fetch_pc = f->predicted_pc;
    return f;
}

// For an instruction that has passed the scoreboard.
static void mark_if_stale(const struct pipeline *pipeline, struct instruction *instruction)
{
    if (instruction)
        instruction->stale |= bulk_pipeline_uses(instruction, pipeline->void_rd);
}

bool bulk_pipeline_step(struct core *core, const uint32_t *fetched)
{
    struct pipeline *pipeline = &core->pipeline;
    struct instruction *d = pipeline->d, *x = pipeline->x, *m = pipeline->m;
    bool fault = !fetched && pipeline->fetch_pc - BULK_RAM_BASE >= core->machine->memory_size;

    pipeline->m = pipeline->x_stalls ? NULL : x;
    if (pipeline->x_mispredicted) {
        pipeline->d = pipeline->x = NULL;
        pipeline->fetch_pc = x->predicted_pc;
        bulk_predictor_redirect(&pipeline->predictor, x->path);
    } else {
        bool d_stalls =
            d && (pipeline->d_waits || (x && (pipeline->x_stalls || operand_is_late(d, x))));
        if (!pipeline->x_stalls)
            pipeline->x = d_stalls ? NULL : d;
        if (!d_stalls)
            pipeline->d =
                d && d->first_half ? second_half_of(pipeline, d) : fetch(core, fetched, fault);
    }

    if (pipeline->void_rd) {
        mark_if_stale(pipeline, m);
        mark_if_stale(pipeline, pipeline->m);
        mark_if_stale(pipeline, pipeline->x);
    }

    // The counters are a RAM, which gives the old value to fetch in the cycle of a write.
    if (m && m->is_branch)
        bulk_predictor_train(&pipeline->predictor, m);
    return !pipeline->x_mispredicted && !fault;
}

void bulk_pipeline_halt(struct pipeline *pipeline)
{
    pipeline->d = pipeline->x = pipeline->m = NULL;
    pipeline->division_cycles = 0;
}

void bulk_pipeline_restart(struct core *core)
{
    struct pipeline *pipeline = &core->pipeline;
    copy_hart(&pipeline->ahead, &core->hart);
    pipeline->resumes_half = core->hart.second_half;
    pipeline->fetch_pc = core->hart.pc;
    bulk_predictor_redirect(&pipeline->predictor, core->ret.path);
}
