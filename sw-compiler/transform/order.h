// The means with which the transforms keep LLVM from reordering accesses.
#ifndef BULKCC_TRANSFORM_ORDER_H
#define BULKCC_TRANSFORM_ORDER_H

#include "ir/ir.h"

// The metadata on an access that is volatile only because it is pinned; see pins.h.
#define PIN_MARK "bulk.pin"

// Loads, stores, atomic updates, and the intrinsics that copy and fill.
bool can_be_volatile(LLVMValueRef instruction);
bool is_pinned(LLVMValueRef instruction);
// Whether it is volatile for another reason than a pin: as a rule, because the source says so.
bool is_volatile(LLVMValueRef instruction);
void set_volatile(LLVMValueRef instruction, bool value);

// Nothing that touches memory moves across it, and it takes no instruction.
void build_compiler_barrier(LLVMBuilderRef builder);

#endif
