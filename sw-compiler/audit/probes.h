// The hint instructions of <bulk/claims.h>. Each goes just before `position`.
#ifndef BULKCC_AUDIT_PROBES_H
#define BULKCC_AUDIT_PROBES_H

#include "ir/ir.h"

void probe_plain(LLVMValueRef position, uint32_t site);
// Around the instructions of an `asm` statement.
void probe_assembly(LLVMValueRef call, uint32_t site, uint32_t site_after);
void probe_address(LLVMValueRef position, uint32_t site, LLVMValueRef pointer);
// `size` is an integer of any width.
void probe_range(LLVMValueRef position, uint32_t site, LLVMValueRef pointer, LLVMValueRef size);

#endif
