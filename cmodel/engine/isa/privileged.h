// What the interpreter's files take from each other.
#ifndef BULK_PRIVILEGED_H
#define BULK_PRIVILEGED_H

#include <bulk/hart.h>

enum {
    MSTATUS_FS = BULK_FS_DIRTY << BULK_MSTATUS_FS_LSB
};

// Without an FPU, FS is always Off.
static inline bool bulk_fpu_is_on(const struct bulk_hart *hart)
{
    return hart->mstatus & MSTATUS_FS;
}

// These plan an instruction of the SYSTEM opcode, or of F or D. They return false if it is illegal.
bool bulk_plan_floating(const struct bulk_hart *hart, struct bulk_step *step);
bool bulk_plan_system(const struct bulk_hart *hart, struct bulk_step *step);

// Turns a step into a trap. Returns true, as planning a legal instruction does.
bool bulk_step_trap(struct bulk_step *step, uint32_t cause, uint32_t tval);

#endif
