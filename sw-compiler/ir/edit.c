#include "ir/edit.h"

#include <llvm-c/DebugInfo.h>

// The builder would give the instruction its own source line.
static void move_to_end(LLVMValueRef instruction, LLVMBasicBlockRef block)
{
    LLVMInstructionRemoveFromParent(instruction);
    LLVMInsertIntoBuilder(ir_at_end(block, instruction), instruction);
}

void edit_redirect(LLVMBasicBlockRef from, LLVMBasicBlockRef to)
{
    // Replacing a block also renames it in its successors' phis, unless it has no terminator.
    LLVMValueRef last = LLVMGetBasicBlockTerminator(from);
    LLVMValueRef placeholder = LLVMBuildFreeze(ir_at_end(from, last), ir_int32(0), "");
    LLVMReplaceAllUsesWith(LLVMBasicBlockAsValue(from), LLVMBasicBlockAsValue(to));
    LLVMInstructionEraseFromParent(placeholder);
}

LLVMBasicBlockRef edit_split_before(LLVMValueRef instruction)
{
    LLVMBasicBlockRef tail = LLVMGetInstructionParent(instruction);
    LLVMBasicBlockRef head = LLVMInsertBasicBlock(tail, "");
    edit_redirect(tail, head);
    while (LLVMGetFirstInstruction(tail) != instruction)
        move_to_end(LLVMGetFirstInstruction(tail), head);
    LLVMBuildBr(ir_at_end(head, instruction), tail);
    return head;
}

LLVMValueRef edit_branch_off(LLVMValueRef instruction, LLVMValueRef condition,
                             LLVMBasicBlockRef target)
{
    LLVMBasicBlockRef head = edit_split_before(instruction);
    LLVMValueRef jump = LLVMGetBasicBlockTerminator(head);
    LLVMValueRef branch =
        LLVMBuildCondBr(ir_before(jump), condition, target, LLVMGetInstructionParent(instruction));
    LLVMInstructionEraseFromParent(jump);
    return branch;
}

void edit_set_weights(LLVMValueRef branch, unsigned taken, unsigned not_taken)
{
    const char *title = "branch_weights";
    LLVMValueRef weights[] = {LLVMMDString(title, strlen(title)), ir_int32(taken),
                              ir_int32(not_taken)};
    LLVMSetMetadata(branch, ir_metadata_kind("prof"), LLVMMDNode(weights, COUNT(weights)));
}

bool edit_is_fixed_local(LLVMValueRef instruction)
{
    return LLVMIsAAllocaInst(instruction) && LLVMIsAConstantInt(LLVMGetOperand(instruction, 0)) &&
           !LLVMGetPreviousBasicBlock(LLVMGetInstructionParent(instruction));
}

LLVMValueRef edit_new_local(LLVMValueRef function, LLVMTypeRef type)
{
    LLVMValueRef first = LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(function));
    return LLVMBuildAlloca(ir_before(first), type, "");
}

LLVMBasicBlockRef edit_isolate_locals(LLVMValueRef function)
{
    LLVMBasicBlockRef code = LLVMGetEntryBasicBlock(function);
    value_list locals = {0};
    FOR_EACH_IN_BLOCK (instruction, code)
        if (edit_is_fixed_local(instruction))
            PUSH(locals, instruction);
    LLVMBasicBlockRef between = LLVMInsertBasicBlock(code, "");
    LLVMBasicBlockRef entry = LLVMInsertBasicBlock(between, "");
    FOR_EACH (local, locals)
        move_to_end(local, entry);
    free(locals.items);
    LLVMBuildBr(ir_at_end(entry, NULL), between);
    LLVMBuildBr(ir_at_end(between, NULL), code);
    return between;
}
