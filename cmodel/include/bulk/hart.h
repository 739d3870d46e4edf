// The RV32IMAFD_Zicsr_Zifencei interpreter, with machine and user mode and the chunk instructions.
//
// It knows nothing of memory, so that the checker, the replayer and the timed model can each bring
// their own. An instruction takes two calls:
//
//     bulk_hart_plan(&hart, instruction, &step);  // says what it would do, and changes nothing
//     ... do the access that step.kind asks for, and give the result to bulk_step_complete() ...
//     bulk_hart_retire(&hart, &step);             // updates the registers
//
// To stall, do not retire. A hart is plain data, so assignment takes or restores a checkpoint.
//
// An access is at most a word, as on the hardware. So fld and fsd take two steps at the same pc,
// the low half first. No interrupt, and under `bulk` no other hart's step, comes between the two.
#ifndef BULK_HART_H
#define BULK_HART_H

#include <bulk/causes.h>
#include <bulk/spec/fpu.h>
#include <bulk/spec/isa.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    BULK_REG_RA = 1,
    BULK_REG_SP = 2,
    BULK_REG_GP = 3,
    BULK_REG_TP = 4,
    BULK_REG_A0 = 10,
    BULK_REG_A1 = 11
};

enum {
    BULK_STD_MSTATUS = 0x300,
    BULK_STD_MISA = 0x301,
    BULK_STD_MIE = 0x304,
    BULK_STD_MTVEC = 0x305,
    BULK_STD_MCOUNTEREN = 0x306,
    BULK_STD_MCOUNTINHIBIT = 0x320,
    BULK_STD_MSCRATCH = 0x340,
    BULK_STD_MEPC = 0x341,
    BULK_STD_MCAUSE = 0x342,
    BULK_STD_MTVAL = 0x343,
    BULK_STD_MIP = 0x344,
    BULK_STD_MCYCLE = 0xb00,
    BULK_STD_MINSTRET = 0xb02,
    BULK_STD_CYCLE = 0xc00,
    BULK_STD_TIME = 0xc01,
    BULK_STD_MHARTID = 0xf14,
    BULK_COUNTER_HIGH = 0x80, // added to a counter's number, for its upper half
};

enum {
    BULK_MSTATUS_MIE = 1 << 3 // interrupts are enabled
};

struct bulk_hart {
    uint32_t x[32];
    uint32_t pc;
    uint32_t mstatus, mie, mtvec, mscratch, mepc, mcause, mtval;
    uint32_t mprivbase, mprivlimit, mstacklimit;
    uint32_t id;
    uint64_t minstret;
    bool has_chunks; // otherwise the chunk instructions are illegal
    bool has_user_mode, has_fpu;
    bool in_user_mode;
    uint32_t mcounteren, mcountinhibit;

    bool second_half; // the next step is that of an fld or fsd
    uint8_t frm, fflags;
    uint64_t f[32];
};

enum bulk_step_kind {
    BULK_STEP_PLAIN,
    BULK_STEP_BRANCH, // conditional
    BULK_STEP_JUMP,
    // These use `address` and `size`. All but a store need bulk_step_complete().
    BULK_STEP_LOAD,
    BULK_STEP_STORE,
    BULK_STEP_AMO,
    BULK_STEP_LR,
    BULK_STEP_SC,
    BULK_STEP_CSR,     // `address` is the CSR, and the hart holds its value
    BULK_STEP_OUTSIDE, // a CSR that it does not hold: mip or a counter. Needs bulk_step_complete()
    BULK_STEP_FENCE,
    BULK_STEP_FENCE_I,
    BULK_STEP_PAUSE,
    BULK_STEP_WFI,
    BULK_STEP_MRET,
    BULK_STEP_BEGIN_ATOMIC, // `address` is the Safe Version
    BULK_STEP_END_ATOMIC,
    BULK_STEP_END_ATOMIC_CUT,
    BULK_STEP_SQUASH_CHUNK,
    BULK_STEP_CUT_CHUNK,
    BULK_STEP_TRAP, // `cause`, and `address` for mtval; retiring it enters the handler
};

// A floating-point computation has the flags that it raises in `address`. If its result is for an f
// register, that is `data` above `value`, and `rd` is 0. A load's `rd` is 0 too.
struct bulk_step {
    uint32_t pc, instruction, next_pc;
    uint32_t value;   // for rd
    uint32_t address; // see the kinds
    uint32_t data;    // what is written to memory or the CSR, in the low bytes
    uint32_t cause;
    uint8_t kind;
    uint8_t rd; // 0 if no register is written
    uint8_t size;
    bool writes; // memory or the CSR; for sc.w, final only after bulk_step_complete()
    bool is_floating;
};

// The hart has no FPU.
void bulk_hart_reset(struct bulk_hart *hart, uint32_t id, uint32_t pc, uint32_t devicetree,
                     bool has_chunks);

// Resets it as one of the machine's harts.
struct bulk_machine;
void bulk_hart_start(struct bulk_hart *hart, const struct bulk_machine *machine, uint32_t id,
                     uint32_t pc, uint32_t devicetree);

void bulk_hart_plan(const struct bulk_hart *hart, uint32_t instruction, struct bulk_step *step);

// Gives a step what it read: the loaded bytes, not yet sign-extended; the CSR's value; or, for
// sc.w, 0 for success and 1 for failure. Sets `value`, and for an AMO or a CSR `data` too.
void bulk_step_complete(struct bulk_step *step, uint32_t result);

// Turns a planned access into its access fault.
void bulk_step_fault(struct bulk_step *step);

// Plans an interrupt, or a fetch fault, in place of the next instruction.
void bulk_hart_plan_trap(const struct bulk_hart *hart, uint32_t cause, uint32_t tval,
                         struct bulk_step *step);

// The cause of the interrupt that is due when the lines are `mip`, or 0.
uint32_t bulk_hart_interrupt(const struct bulk_hart *hart, uint32_t mip);

void bulk_hart_retire_system(struct bulk_hart *hart, const struct bulk_step *step);
void bulk_hart_retire_floating(struct bulk_hart *hart, const struct bulk_step *step);
// Puts the word that an flw or a half of an fld has loaded into its place, and changes nothing
// else.
void bulk_hart_load_float(struct bulk_hart *hart, const struct bulk_step *step);

// For a load that has retired without its value, and has that now.
static inline void bulk_hart_complete_load(struct bulk_hart *hart, const struct bulk_step *step)
{
    if (step->is_floating)
        bulk_hart_load_float(hart, step);
    else if (step->rd)
        hart->x[step->rd] = step->value;
}

static inline bool bulk_counts_instructions(const struct bulk_hart *hart)
{
    return !(hart->mcountinhibit >> BULK_STD_MINSTRET % 32 & 1);
}

static inline void bulk_hart_retire(struct bulk_hart *hart, const struct bulk_step *step)
{
    hart->x[step->rd] = step->value;
    hart->x[0] = 0;
    hart->pc = step->next_pc;
    hart->minstret += bulk_counts_instructions(hart);
    if (step->kind >= BULK_STEP_CSR)
        bulk_hart_retire_system(hart, step);
    else if (step->is_floating)
        bulk_hart_retire_floating(hart, step);
}

static inline bool bulk_step_is_access(const struct bulk_step *step)
{
    return step->kind >= BULK_STEP_LOAD && step->kind <= BULK_STEP_SC;
}

// Whether an instruction is of F or D, by its opcode.
static inline bool bulk_is_floating(uint32_t instruction)
{
    uint32_t opcode = instruction & 0x7f;
    return opcode == BULK_FP_LOAD || opcode == BULK_FP_STORE ||
           (opcode >= BULK_FP_FMADD && opcode <= BULK_FP_OP && opcode % 4 == BULK_FP_OP % 4);
}

// Whether it is an fld or an fsd.
static inline bool bulk_has_halves(uint32_t instruction)
{
    uint32_t form = (instruction & 0x707f) ^ BULK_FP_DOUBLEWORD << 12;
    return form == BULK_FP_LOAD || form == BULK_FP_STORE;
}

bool bulk_writes_float_register(uint32_t instruction);

// Reads a CSR that the hart holds. Returns false for any other number.
bool bulk_hart_read_csr(const struct bulk_hart *hart, uint32_t number, uint32_t *value);

// Text for people. The names are NULL for a CSR that has none.
enum {
    BULK_DISASSEMBLY_BYTES = 64
};
void bulk_disassemble(uint32_t pc, uint32_t instruction, char text[BULK_DISASSEMBLY_BYTES]);
const char *bulk_register_name(unsigned number);
const char *bulk_float_register_name(unsigned number);
const char *bulk_csr_name(uint32_t number);
const char *bulk_cause_name(uint32_t cause);

#endif
