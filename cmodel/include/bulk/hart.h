// The RV32IMA_Zicsr_Zifencei interpreter, with the chunk instructions.
//
// It knows nothing of memory, so that the checker, the replayer and the timed model can each bring
// their own. An instruction takes two calls:
//
//     bulk_hart_plan(&hart, instruction, &step);  // says what it would do, and changes nothing
//     ... do the access that step.kind asks for, and give the result to bulk_step_complete() ...
//     bulk_hart_retire(&hart, &step);             // updates the registers
//
// To stall, do not retire. A hart is plain data, so assignment takes or restores a checkpoint.
#ifndef BULK_HART_H
#define BULK_HART_H

#include <bulk/causes.h>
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
};

void bulk_hart_reset(struct bulk_hart *hart, uint32_t id, uint32_t pc, uint32_t devicetree,
                     bool has_chunks);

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

static inline void bulk_hart_retire(struct bulk_hart *hart, const struct bulk_step *step)
{
    hart->x[step->rd] = step->value;
    hart->x[0] = 0;
    hart->pc = step->next_pc;
    hart->minstret++;
    if (step->kind >= BULK_STEP_CSR)
        bulk_hart_retire_system(hart, step);
}

static inline bool bulk_step_is_access(const struct bulk_step *step)
{
    return step->kind >= BULK_STEP_LOAD && step->kind <= BULK_STEP_SC;
}

// Reads a CSR that the hart holds. Returns false for any other number.
bool bulk_hart_read_csr(const struct bulk_hart *hart, uint32_t number, uint32_t *value);

// Text for people. The names are NULL for a CSR that has none.
enum {
    BULK_DISASSEMBLY_BYTES = 64
};
void bulk_disassemble(uint32_t pc, uint32_t instruction, char text[BULK_DISASSEMBLY_BYTES]);
const char *bulk_register_name(unsigned number);
const char *bulk_csr_name(uint32_t number);
const char *bulk_cause_name(uint32_t cause);

#endif
