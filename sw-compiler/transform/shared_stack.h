// Moves the locals that other threads may reach to each thread's second, shared stack. What is left
// on the ordinary stack is private, and the firmware tells the hardware so.
#ifndef BULKCC_TRANSFORM_SHARED_STACK_H
#define BULKCC_TRANSFORM_SHARED_STACK_H

#include "job/program.h"

void shared_stack_move_locals(struct program *program);

#endif
