// Changes to a function's control flow that LLVM's C API lacks.
#ifndef BULKCC_IR_EDIT_H
#define BULKCC_IR_EDIT_H

#include "ir/ir.h"

// Moves what precedes `instruction` to a new block, which takes over the old one's predecessors and
// branches to it. Returns the new block. Its successors' phis stay right.
LLVMBasicBlockRef edit_split_before(LLVMValueRef instruction);
// Just before `instruction`, goes to `target` if `condition` holds. Returns the new branch.
LLVMValueRef edit_branch_off(LLVMValueRef instruction, LLVMValueRef condition,
                             LLVMBasicBlockRef target);
// Sends every branch to `from` to `to` instead. Phis are the caller's business.
void edit_redirect(LLVMBasicBlockRef from, LLVMBasicBlockRef to);
void edit_set_weights(LLVMValueRef branch, unsigned taken, unsigned not_taken);

// An alloca of constant size in the entry block.
bool edit_is_fixed_local(LLVMValueRef instruction);
LLVMValueRef edit_new_local(LLVMValueRef function, LLVMTypeRef type);
// Leaves only fixed locals in the entry block, so that splitting others cannot displace them.
// Returns an empty block between it and the function's code.
LLVMBasicBlockRef edit_isolate_locals(LLVMValueRef function);

#endif
