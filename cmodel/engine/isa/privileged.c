// The privileged architecture: machine and user mode, CSRs, traps and interrupts.
#include "privileged.h"
#include "encoding.h"

#include <bulk/machine.h>
#include <bulk/spec/map.h>

enum {
    MSTATUS_MPIE = 1 << 7,
    MSTATUS_MPP = 3 << 11,  // all ones for machine mode, zeros for user mode
    MSTATUS_MPRV = 1 << 17, // has no effect, as memory is neither translated nor protected
    MSTATUS_TW = 1 << 21,
    MSTATUS_SD_BIT = 31,
    MISA_USER = 1 << ('U' - 'A'),
    MISA_FPU = 1 << ('F' - 'A') | 1 << ('D' - 'A'),
    MISA = 1 << 30 | 1 << ('I' - 'A') | 1 << ('M' - 'A') | 1 << ('A' - 'A'),
    MIE_BITS = 1 << BULK_IRQ_SOFTWARE | 1 << BULK_IRQ_TIMER | 1 << BULK_IRQ_EXTERNAL,
    MTVEC_VECTORED = 1,
    FFLAGS_MASK = (1 << BULK_FCSR_FLAGS_BITS) - 1,
    FRM_MASK = (1 << BULK_FCSR_MODE_BITS) - 1,
};

void bulk_hart_reset(struct bulk_hart *hart, uint32_t id, uint32_t pc, uint32_t devicetree,
                     bool has_chunks)
{
    // MPP starts as machine mode, for programs that use mret without setting it.
    *hart =
        (struct bulk_hart){.id = id, .pc = pc, .mstatus = MSTATUS_MPP, .has_chunks = has_chunks};
    hart->x[BULK_REG_A0] = id;
    hart->x[BULK_REG_A1] = devicetree;
}

void bulk_hart_start(struct bulk_hart *hart, const struct bulk_machine *machine, uint32_t id,
                     uint32_t pc, uint32_t devicetree)
{
    bulk_hart_reset(hart, id, pc, devicetree, machine->ordering == BULK_ORDERING_BULK);
    hart->has_user_mode = machine->user_mode;
    hart->has_fpu = machine->fpu;
}

static bool is_environment(uint32_t number)
{
    return number == 0x30a || number == 0x31a; // menvcfg and menvcfgh
}

// The standard CSRs that exist only to read as zero.
static bool reads_as_zero(uint32_t number)
{
    bool is_identity = number >= 0xf11 && number <= 0xf15; // mvendorid to mconfigptr
    bool is_event = number >= 0x323 && number <= 0x33f;    // mhpmevent3 to 31
    return is_identity || is_event || is_environment(number) || number == 0x310; // mstatush
}

// The counters, both halves, and their read-only shadows. `time` exists only as a shadow.
static bool is_counter(uint32_t number)
{
    uint32_t low = number & ~BULK_COUNTER_HIGH;
    return (low & ~31u) == BULK_STD_CYCLE ||
           ((low & ~31u) == BULK_STD_MCYCLE && low != BULK_STD_MCYCLE + 1);
}

static bool is_floating_csr(uint32_t number)
{
    return number >= BULK_FP_FFLAGS && number <= BULK_FP_FCSR;
}

bool bulk_hart_read_csr(const struct bulk_hart *hart, uint32_t number, uint32_t *value)
{
    uint32_t is_dirty = (hart->mstatus & MSTATUS_FS) == MSTATUS_FS;
    const struct {
        uint32_t number, value;
    } held[] = {
        {BULK_STD_MSTATUS, hart->mstatus | is_dirty << MSTATUS_SD_BIT},
        {BULK_STD_MISA, MISA | hart->has_user_mode * MISA_USER | hart->has_fpu * MISA_FPU},
        {BULK_STD_MIE, hart->mie},
        {BULK_STD_MTVEC, hart->mtvec},
        {BULK_STD_MSCRATCH, hart->mscratch},
        {BULK_STD_MEPC, hart->mepc},
        {BULK_STD_MCAUSE, hart->mcause},
        {BULK_STD_MTVAL, hart->mtval},
        {BULK_STD_MHARTID, hart->id},
        {BULK_STD_MCOUNTEREN, hart->mcounteren},
        {BULK_STD_MCOUNTINHIBIT, hart->mcountinhibit},
        {BULK_FP_FFLAGS, hart->fflags},
        {BULK_FP_FRM, hart->frm},
        {BULK_FP_FCSR, hart->frm << BULK_FCSR_MODE_LSB | hart->fflags},
        {BULK_CSR_MPRIVBASE, hart->mprivbase},
        {BULK_CSR_MPRIVLIMIT, hart->mprivlimit},
        {BULK_CSR_MSTACKLIMIT, hart->mstacklimit},
    };
    *value = 0;
    for (size_t i = 0; i < sizeof held / sizeof held[0]; i++) {
        if (held[i].number == number) {
            *value = held[i].value;
            return true;
        }
    }
    return reads_as_zero(number);
}

// MPP takes any mode that the hart lacks as machine mode.
static uint32_t legal_mstatus(const struct bulk_hart *hart, uint32_t value)
{
    uint32_t writable = BULK_MSTATUS_MIE | MSTATUS_MPIE | hart->has_fpu * MSTATUS_FS |
                        hart->has_user_mode * (MSTATUS_MPRV | MSTATUS_TW);
    return (value & writable) | (value & MSTATUS_MPP || !hart->has_user_mode ? MSTATUS_MPP : 0);
}

static void write_floating_csr(struct bulk_hart *hart, uint32_t number, uint32_t value)
{
    if (number != BULK_FP_FRM)
        hart->fflags = value & FFLAGS_MASK;
    if (number != BULK_FP_FFLAGS)
        hart->frm = (number == BULK_FP_FCSR ? value >> BULK_FCSR_MODE_LSB : value) & FRM_MASK;
    hart->mstatus |= MSTATUS_FS;
}

static void write_csr(struct bulk_hart *hart, uint32_t number, uint32_t value)
{
    uint64_t minstret_before = hart->minstret - bulk_counts_instructions(hart);
    switch (number) {
    case BULK_FP_FFLAGS:
    case BULK_FP_FRM:
    case BULK_FP_FCSR:
        write_floating_csr(hart, number, value);
        break;
    case BULK_STD_MCOUNTEREN:
        hart->mcounteren = value & BULK_COUNTERS_KEPT;
        break;
    case BULK_STD_MCOUNTINHIBIT:
        hart->mcountinhibit = value & BULK_COUNTERS_INHIBITABLE;
        break;
    case BULK_STD_MSTATUS:
        hart->mstatus = legal_mstatus(hart, value);
        break;
    case BULK_STD_MIE:
        hart->mie = value & MIE_BITS;
        break;
    case BULK_STD_MTVEC:
        hart->mtvec = value & ~2u;
        break;
    case BULK_STD_MSCRATCH:
        hart->mscratch = value;
        break;
    case BULK_STD_MEPC:
        hart->mepc = value & ~3u;
        break;
    case BULK_STD_MCAUSE:
        hart->mcause = value & (BULK_INTERRUPT | 31);
        break;
    case BULK_STD_MTVAL:
        hart->mtval = value;
        break;
    case BULK_CSR_MPRIVBASE:
        hart->mprivbase = value & -BULK_LINE_BYTES;
        break;
    case BULK_CSR_MPRIVLIMIT:
        hart->mprivlimit = value & -BULK_LINE_BYTES;
        break;
    case BULK_CSR_MSTACKLIMIT:
        hart->mstacklimit = value;
        break;
    // The write takes the place of the instruction's own count.
    case BULK_STD_MINSTRET:
        hart->minstret = minstret_before >> 32 << 32 | value;
        break;
    case BULK_STD_MINSTRET + BULK_COUNTER_HIGH:
        hart->minstret = (uint64_t)value << 32 | (uint32_t)minstret_before;
        break;
    }
}

static bool may_access(const struct bulk_hart *hart, uint32_t number)
{
    if (is_floating_csr(number))
        return bulk_fpu_is_on(hart);
    if (!hart->has_user_mode)
        return number != BULK_STD_MCOUNTEREN && number != BULK_STD_MCOUNTINHIBIT &&
               !is_environment(number);
    bool is_shadow = (number & ~(BULK_COUNTER_HIGH | 31u)) == BULK_STD_CYCLE;
    return !hart->in_user_mode || (is_shadow && hart->mcounteren >> number % 32 & 1);
}

static bool plan_csr(const struct bulk_hart *hart, struct bulk_step *step)
{
    uint32_t insn = step->instruction, number = CSR(insn), old;
    bool is_read_only = number >> 10 == 3;
    step->address = number;
    step->data = FUNCT3(insn) & 4 ? RS1(insn) : hart->x[RS1(insn)];
    step->writes = (FUNCT3(insn) & 3) == 1 || RS1(insn) != 0;
    if ((step->writes && is_read_only) || !may_access(hart, number))
        return false;
    if (is_counter(number) || number == BULK_STD_MIP) {
        step->kind = BULK_STEP_OUTSIDE;
        return true;
    }
    if (!bulk_hart_read_csr(hart, number, &old))
        return false;
    step->kind = BULK_STEP_CSR;
    bulk_step_complete(step, old);
    return true;
}

bool bulk_plan_system(const struct bulk_hart *hart, struct bulk_step *step)
{
    switch (step->instruction) {
    case INSN_ECALL:
        return bulk_step_trap(step, hart->in_user_mode ? BULK_TRAP_USER_ECALL : BULK_TRAP_ECALL, 0);
    case INSN_EBREAK:
        return bulk_step_trap(step, BULK_TRAP_BREAKPOINT, 0);
    case INSN_WFI:
        step->kind = BULK_STEP_WFI;
        return !(hart->in_user_mode && hart->mstatus & MSTATUS_TW);
    case INSN_MRET:
        step->kind = BULK_STEP_MRET;
        step->next_pc = hart->mepc;
        return !hart->in_user_mode;
    default:
        return FUNCT3(step->instruction) & 3 && plan_csr(hart, step);
    }
}

bool bulk_step_trap(struct bulk_step *step, uint32_t cause, uint32_t tval)
{
    *step = (struct bulk_step){
        .pc = step->pc,
        .instruction = step->instruction,
        .kind = BULK_STEP_TRAP,
        .cause = cause,
        .address = tval,
    };
    return true;
}

void bulk_hart_plan_trap(const struct bulk_hart *hart, uint32_t cause, uint32_t tval,
                         struct bulk_step *step)
{
    *step = (struct bulk_step){.pc = hart->pc};
    bulk_step_trap(step, cause, tval);
}

uint32_t bulk_hart_interrupt(const struct bulk_hart *hart, uint32_t mip)
{
    bool is_enabled =
        (hart->mstatus & BULK_MSTATUS_MIE || hart->in_user_mode) && !hart->second_half;
    uint32_t due = is_enabled ? mip & hart->mie : 0;
    if (due == 0)
        return 0;
    return BULK_INTERRUPT | (due >> BULK_IRQ_EXTERNAL & 1   ? BULK_IRQ_EXTERNAL
                             : due >> BULK_IRQ_SOFTWARE & 1 ? BULK_IRQ_SOFTWARE
                                                            : BULK_IRQ_TIMER);
}

static void enter_handler(struct bulk_hart *hart, const struct bulk_step *step)
{
    uint32_t kept = hart->mstatus & ~(BULK_MSTATUS_MIE | MSTATUS_MPIE | MSTATUS_MPP);
    hart->minstret -= bulk_counts_instructions(hart); // an instruction that traps does not retire
    hart->mepc = step->pc;
    hart->mcause = step->cause;
    hart->mtval = step->address;
    hart->mstatus = kept | (hart->mstatus & BULK_MSTATUS_MIE ? MSTATUS_MPIE : 0) |
                    (hart->in_user_mode ? 0 : MSTATUS_MPP);
    hart->in_user_mode = hart->second_half = false;
    hart->pc = hart->mtvec & ~3u;
    if (hart->mtvec & MTVEC_VECTORED && step->cause & BULK_INTERRUPT)
        hart->pc += 4 * (step->cause & ~BULK_INTERRUPT);
}

static void leave_handler(struct bulk_hart *hart)
{
    hart->in_user_mode = !(hart->mstatus & MSTATUS_MPP);
    uint32_t cleared = BULK_MSTATUS_MIE | MSTATUS_MPP | (hart->in_user_mode ? MSTATUS_MPRV : 0);
    uint32_t set = MSTATUS_MPIE | (hart->mstatus & MSTATUS_MPIE ? BULK_MSTATUS_MIE : 0);
    hart->mstatus = legal_mstatus(hart, (hart->mstatus & ~cleared) | set);
}

void bulk_hart_retire_system(struct bulk_hart *hart, const struct bulk_step *step)
{
    if (step->kind == BULK_STEP_TRAP)
        enter_handler(hart, step);
    else if (step->kind == BULK_STEP_MRET)
        leave_handler(hart);
    else if (step->writes)
        write_csr(hart, step->address, step->data);
}
