// The core: the interpreter stands in the W stage, and the stages before it are delays.
#include "../isa/encoding.h"
#include "parts.h"

#include <bulk/spec/core.h>

enum {
    REFETCH_CYCLES = 6, // from a refused instruction to its next try
    MISPREDICTION_CYCLES = 2,
    SLOW_CYCLES = 2, // before an instruction that empties the pipeline takes effect
    DEVICE_CYCLES = 4,
    DEEPEST_REGION = 255,
    COUNTER_SAFE_VERSIONS = BULK_CSR_SAFE_VERSION_RUNS - BULK_CSR_COMMITS,
};

static void delay(struct tile *tile, unsigned cycles)
{
    uint64_t until = tile->monitor->cycle + cycles;
    tile->core.resume = until > tile->core.resume ? until : tile->core.resume;
}

static bool fetch(struct tile *tile, uint32_t *instruction)
{
    struct icache *icache = &tile->icache;
    uint32_t offset = tile->core.hart.pc - BULK_RAM_BASE, line = offset / BULK_LINE_BYTES;
    const struct way *way =
        &icache->lines[line & (tile->machine->icache_size / BULK_LINE_BYTES - 1)];
    if (icache->state != ICACHE_READY)
        return false;
    if (!way->state || way->line != line) {
        *icache = (struct icache){icache->lines, ICACHE_ASK, line, 0};
        return false;
    }
    memcpy(instruction, way->bytes + offset % BULK_LINE_BYTES, 4);
    return true;
}

static bool uses(uint32_t insn, unsigned reg)
{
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
        return false;
    }
}

static bool is_m_extension(uint32_t insn)
{
    return OPCODE(insn) == OPCODE_OP && FUNCT7(insn) == FUNCT7_MULTIPLY;
}

static unsigned division_cycles(const struct bulk_hart *hart, uint32_t insn)
{
    uint32_t dividend = hart->x[RS1(insn)];
    if (!(FUNCT3(insn) & 1) && (int32_t)dividend < 0)
        dividend = -dividend;
    unsigned zero_bytes = !hart->x[RS2(insn)] ? 0 : dividend ? __builtin_clz(dividend) / 8 : 4;
    return 1 + 32 - 7 * zero_bytes;
}

// Returns false if the instruction is not in W yet.
static bool plan(struct tile *tile)
{
    struct core *core = &tile->core;
    uint32_t insn = 0;
    if (!bulk_memory_holds(&tile->model->engine.memory, core->hart.pc))
        bulk_hart_plan_trap(&core->hart, BULK_TRAP_FETCH_FAULT, core->hart.pc, &core->step);
    else if (fetch(tile, &insn))
        bulk_hart_plan(&core->hart, insn, &core->step);
    else
        return false;
    core->planned = true;
    unsigned stall = core->late_rd && uses(insn, core->late_rd);
    core->late_rd = 0;
    if (is_m_extension(insn) && FUNCT3(insn) >= 4)
        stall += division_cycles(&core->hart, insn);
    delay(tile, stall);
    return !stall;
}

static void report(struct tile *tile, enum bulk_record_kind kind)
{
    struct core *core = &tile->core;
    struct bulk_record record = bulk_record_of(&core->step);
    record.kind = kind ? kind : record.kind;
    bulk_monitor_retire(tile->monitor, tile->id, &record);
    bulk_hart_retire(&core->hart, &core->step);
    core->planned = false;
}

static uint32_t read_counter(const struct tile *tile, uint32_t number)
{
    uint64_t cycle = tile->monitor->cycle;
    unsigned which = number % 32;
    if (number == BULK_STD_MIP)
        return bulk_model_interrupts(tile);
    uint64_t value = which == 0   ? cycle + tile->core.cycle_offset
                     : which == 1 ? cycle + tile->model->time_offset
                     : which == 2 ? tile->core.hart.minstret
                     : which < 9  ? tile->core.counters[which - 3]
                                  : 0;
    return number & BULK_COUNTER_HIGH ? value >> 32 : value;
}

static void access_counter(struct tile *tile)
{
    struct bulk_step *step = &tile->core.step;
    uint32_t old = read_counter(tile, step->address);
    bulk_step_complete(step, old);
    if (step->writes && (step->address & ~BULK_COUNTER_HIGH) == BULK_STD_MCYCLE)
        tile->core.cycle_offset += ((uint64_t)step->data - old)
                                   << (step->address & BULK_COUNTER_HIGH ? 32 : 0);
}

// ---- Instructions that run alone

static void end_alone(struct tile *tile, enum bulk_record_kind kind)
{
    struct core *core = &tile->core;
    report(tile, kind);
    core->hart.minstret -= kind == BULK_RECORD_SAFE_VERSION;
    bulk_monitor_release(tile->monitor, tile->id);
    core->chunker.newer = core->hart;
    core->chunker.forced = tile->l1.reserved = false;
    core->mode = CORE_RUNS;
    tile->ask.alone = true;
    delay(tile, REFETCH_CYCLES);
}

void bulk_model_end_host_call(struct tile *tile, bool served, uint32_t result)
{
    struct bulk_step *step = &tile->core.step;
    if (served)
        *step = (struct bulk_step){step->pc, step->instruction, step->pc + 4, result,
                                   .rd = BULK_REG_A0};
    end_alone(tile, served ? BULK_RECORD_HOST_CALL : BULK_RECORD_INSTRUCTION);
}

static void run_alone(struct tile *tile)
{
    struct core *core = &tile->core;
    struct bulk_step *step = &core->step;
    if (step->kind == BULK_STEP_BEGIN_ATOMIC) {
        step->next_pc = step->address;
        core->counters[COUNTER_SAFE_VERSIONS]++;
        end_alone(tile, BULK_RECORD_SAFE_VERSION);
        return;
    }
    if (step->kind == BULK_STEP_TRAP && step->cause == BULK_TRAP_BREAKPOINT) {
        core->mode = CORE_CALLS;
        return;
    }
    if (bulk_step_is_access(step) && core->mode != CORE_SERVED) {
        core->mode = CORE_SERVED;
        delay(tile, DEVICE_CYCLES);
        return;
    }
    if (bulk_step_is_access(step) && !bulk_model_device(tile->model, step))
        bulk_step_fault(step);
    if (step->kind == BULK_STEP_OUTSIDE)
        access_counter(tile);
    if (step->kind == BULK_STEP_FENCE_I) {
        size_t lines = tile->machine->icache_size / BULK_LINE_BYTES;
        memset(tile->icache.lines, 0, lines * sizeof *tile->icache.lines);
        delay(tile, lines + REFETCH_CYCLES);
    }
    if (step->kind == BULK_STEP_WFI && !(bulk_model_interrupts(tile) & core->hart.mie)) {
        core->sleeping = true;
        bulk_monitor_wait(tile->monitor, tile->id, BULK_WAIT_SLEEP, true);
    }
    end_alone(tile, BULK_RECORD_INSTRUCTION);
}

static void drain(struct tile *tile)
{
    const struct bulk_write_buffer *buffers = tile->fence.buffers;
    bulk_model_force_cut(tile, BULK_CUT_BY_SYSTEM);
    if (!bulk_model_closed(tile) && !l1_posted(&tile->l1) && !(buffers[0].valid | buffers[1].valid))
        run_alone(tile);
}

static bool must_be_alone(struct tile *tile)
{
    const struct bulk_step *step = &tile->core.step;
    switch (step->kind) {
    case BULK_STEP_CSR:
    case BULK_STEP_OUTSIDE:
        return step->writes;
    case BULK_STEP_BEGIN_ATOMIC:
        return !tile->core.chunker.depth && bulk_model_falls_back(tile);
    case BULK_STEP_FENCE_I:
    case BULK_STEP_WFI:
    case BULK_STEP_MRET:
    case BULK_STEP_TRAP:
        return true;
    default:
        return step->size && !bulk_memory_holds(&tile->model->engine.memory, step->address);
    }
}

// ---- Accesses

static struct bulk_access describe(const struct core *core)
{
    const struct bulk_step *step = &core->step;
    static const uint8_t ops[] = {[BULK_STEP_LOAD] = BULK_OP_LOAD,
                                  [BULK_STEP_STORE] = BULK_OP_STORE,
                                  [BULK_STEP_LR] = BULK_OP_LR,
                                  [BULK_STEP_SC] = BULK_OP_SC};
    if (step->kind == BULK_STEP_FENCE)
        return (struct bulk_access){.op = BULK_OP_FENCE, .data = step->instruction};
    unsigned funct5 = FUNCT5(step->instruction);
    return (struct bulk_access){
        .op = step->kind != BULK_STEP_AMO ? ops[step->kind]
              : funct5 == FUNCT5_SWAP     ? BULK_OP_AMOSWAP
                                          : BULK_OP_AMOADD + funct5 / 4,
        .strobe = ((1 << step->size) - 1) << step->address % 4,
        .ranged = step->address >= core->hart.mprivbase && step->address < core->hart.mprivlimit,
        .release = step->instruction >> 25 & 1,
        .data = step->data << 8 * (step->address % 4),
    };
}

static void retire(struct tile *tile)
{
    struct core *core = &tile->core;
    const struct bulk_step *step = &core->step;
    if (step->kind == BULK_STEP_BRANCH || step->kind == BULK_STEP_JUMP)
        delay(tile, 1 + MISPREDICTION_CYCLES * bulk_model_mispredicts(&core->predictor, step));
    if (step->size || (is_m_extension(step->instruction) && FUNCT3(step->instruction) < 4))
        core->late_rd = step->rd;
    report(tile, BULK_RECORD_INSTRUCTION);
    bulk_model_follow(tile, step);
}

void bulk_model_end_access(struct tile *tile, struct l1_answer answer)
{
    struct bulk_step *step = &tile->core.step;
    if (!answer.retry) {
        if (step->kind == BULK_STEP_SC)
            bulk_step_complete(step, answer.failed);
        else if (step->kind == BULK_STEP_LOAD || step->kind == BULK_STEP_LR)
            bulk_step_complete(step, answer.old >> 8 * (step->address % 4));
        retire(tile);
        return;
    }
    delay(tile, REFETCH_CYCLES);
    if (answer.overflow && tile->core.chunker.depth)
        bulk_model_abort(tile, true, true);
    else if (answer.overflow)
        bulk_model_force_cut(tile, BULK_CUT_BY_OVERFLOW);
}

// The access was in X two cycles ago. Under `rc` the fence unit takes it from here.
static void start_access(struct tile *tile)
{
    struct core *core = &tile->core;
    if (!(core->ready & 4))
        return;
    struct bulk_access access = describe(core);
    uint32_t word = (core->step.address - BULK_RAM_BASE) / 4;
    if (tile->machine->ordering == BULK_ORDERING_RC) {
        tile->fence_in.w_access = true;
        tile->fence_in.w = access;
        bulk_fence_enter(&tile->fence, word);
        return;
    }
    struct bulk_l1_request request = {true, true, true, access.op, access.strobe, access.data};
    bulk_model_end_access(tile, bulk_model_access(tile, word, request, access.ranged, &core->step));
}

static void execute(struct tile *tile)
{
    struct core *core = &tile->core;
    struct chunker *chunker = &core->chunker;
    struct bulk_step *step = &core->step;
    uint32_t pending = bulk_model_interrupts(tile);
    uint32_t interrupt = pending ? bulk_hart_interrupt(&core->hart, pending) : 0;
    if (interrupt)
        bulk_hart_plan_trap(&core->hart, interrupt, 0, step);

    bool alone = must_be_alone(tile);
    if (chunker->depth &&
        (alone || step->kind == BULK_STEP_SQUASH_CHUNK || chunker->count >= BULK_REGION_TIMEOUT ||
         chunker->depth == DEEPEST_REGION)) {
        bulk_model_abort(tile, !interrupt, step->kind != BULK_STEP_SQUASH_CHUNK);
    } else if (alone) {
        core->mode = CORE_DRAINS;
        delay(tile, SLOW_CYCLES);
    } else if (step->size ||
               (step->kind == BULK_STEP_FENCE && tile->machine->ordering == BULK_ORDERING_RC)) {
        start_access(tile);
    } else {
        if (step->kind == BULK_STEP_BEGIN_ATOMIC && !chunker->depth)
            bulk_model_force_cut(tile, BULK_CUT_BY_REGION);
        if (chunker->due)
            return;
        if (step->kind == BULK_STEP_OUTSIDE)
            access_counter(tile);
        if (step->kind == BULK_STEP_OUTSIDE || step->kind == BULK_STEP_CSR)
            delay(tile, SLOW_CYCLES + REFETCH_CYCLES);
        retire(tile);
    }
}

void bulk_model_step_core(struct tile *tile)
{
    struct core *core = &tile->core;
    struct chunker *chunker = &core->chunker;
    const struct bulk_bdm_outputs *bdm = &tile->bdm.out;
    if (core->sleeping) {
        core->sleeping = !(bulk_model_interrupts(tile) & core->hart.mie);
        bulk_monitor_wait(tile->monitor, tile->id, BULK_WAIT_SLEEP, core->sleeping);
        delay(tile, REFETCH_CYCLES + 2);
        return;
    }
    if (bdm->recovering || tile->fence.squash ||
        (core->mode == CORE_RUNS &&
         (chunker->due || (bdm->closed && tile->machine->chunks == 1)))) {
        delay(tile, REFETCH_CYCLES + tile->fence.squash);
        if (chunker->due && !bdm->recovering)
            bulk_model_force_cut(tile, chunker->why);
        return;
    }

    uint32_t count = chunker->count;
    if (tile->monitor->cycle >= core->resume) {
        if (core->mode == CORE_DRAINS || core->mode == CORE_SERVED)
            drain(tile);
        else if (core->mode == CORE_RUNS && (core->planned || plan(tile)))
            execute(tile);
    }
    bool is_idle = count && chunker->count == count && !tile->ask.abort;
    if (is_idle && bdm->hurry && !chunker->depth && !chunker->linked && !bulk_model_closed(tile))
        bulk_model_cut(tile, BULK_CUT_BY_SHARING);
}
