// LLVM's optimiser and RV32 back end.
#ifndef BULKCC_IR_TARGET_H
#define BULKCC_IR_TARGET_H

#include "ir/ir.h"

// Call once, first. `llvm_options` are those of -mllvm.
void target_start(string_list llvm_options);
// Selects RV32IMAFD and the ABI ilp32d in place of RV32IMA and ilp32. Data is laid out the same.
void target_use_fpu(void);
bool target_has_fpu(void);
// The path of one of the firmware's files that each ABI has its own of.
const char *target_firmware_file(const char *name);
LLVMTargetDataRef target_layout(void);
LLVMModuleRef target_new_module(const char *name);

// `name` is for the message if the bytes are not RV32 bitcode.
LLVMModuleRef target_parse_bitcode(const void *bytes, size_t size, const char *name);
// Consumes `source`.
void target_link(LLVMModuleRef into, LLVMModuleRef source);

// `passes` is in the syntax of `opt -passes`.
void target_run_passes(LLVMModuleRef module, const char *passes);
void target_verify(LLVMModuleRef module, const char *after);
void target_emit(LLVMModuleRef module, bool as_assembly, const char *path);

#endif
