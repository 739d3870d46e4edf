// Keeps racy accesses in program order while LLVM optimises everything else.
#ifndef BULKCC_TRANSFORM_ORDER_H
#define BULKCC_TRANSFORM_ORDER_H

#include "driver/pipeline.h"

// Loads, stores, atomic updates, and the intrinsics that copy and fill.
bool can_be_volatile(LLVMValueRef instruction);
bool is_volatile(LLVMValueRef instruction);
void set_volatile(LLVMValueRef instruction, bool value);

// Nothing that touches memory moves across it, and it takes no instruction.
void build_compiler_barrier(LLVMBuilderRef builder);

// Pins the instructions in program->racy.
void order_pin(struct program *program);

#endif
