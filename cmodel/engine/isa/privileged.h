// What execute.c takes from privileged.c.
#ifndef BULK_PRIVILEGED_H
#define BULK_PRIVILEGED_H

#include <bulk/hart.h>

// Plans an instruction of the SYSTEM opcode. Returns false if it is illegal.
bool bulk_plan_system(const struct bulk_hart *hart, struct bulk_step *step);

// Turns a step into a trap. Returns true, as planning a legal instruction does.
bool bulk_step_trap(struct bulk_step *step, uint32_t cause, uint32_t tval);

#endif
