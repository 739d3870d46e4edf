// What the analyses can tell of inline assembly. They read its instructions and do not believe its
// constraints: code that lacks a "memory" clobber may use memory all the same.
#ifndef BULKCC_ANALYSIS_ASSEMBLY_H
#define BULKCC_ANALYSIS_ASSEMBLY_H

#include "ir/ir.h"

// Whether `call` is inline assembly whose every instruction is known to use only registers.
bool assembly_is_harmless(LLVMValueRef call);
// Whether the inline assembly may jump to other code.
bool assembly_may_call(LLVMValueRef call);
bool assembly_may_set_trap_handler(LLVMValueRef call);

#endif
