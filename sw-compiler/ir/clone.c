#include "ir/clone.h"

#include "ir/edit.h"

void clone_demote_phis(LLVMValueRef function)
{
    value_list phis = {0};
    FOR_EACH_INSTRUCTION (instruction, function)
        if (LLVMIsAPHINode(instruction))
            PUSH(phis, instruction);
    FOR_EACH (phi, phis) {
        LLVMValueRef local = edit_new_local(function, LLVMTypeOf(phi));
        for (unsigned i = 0; i < LLVMCountIncoming(phi); i++) {
            LLVMValueRef branch = LLVMGetBasicBlockTerminator(LLVMGetIncomingBlock(phi, i));
            LLVMBuildStore(ir_before(branch), LLVMGetIncomingValue(phi, i), local);
        }
        LLVMBuilderRef builder = ir_before(ir_first_non_phi(LLVMGetInstructionParent(phi)));
        LLVMReplaceAllUsesWith(phi, LLVMBuildLoad2(builder, LLVMTypeOf(phi), local, ""));
        LLVMInstructionEraseFromParent(phi);
    }
    free(phis.items);
}

void clone_demote_values(LLVMBasicBlockRef block)
{
    value_list users = {0};
    FOR_EACH_IN_BLOCK (value, block) {
        users.count = 0;
        FOR_EACH_USE (use, value)
            if (LLVMGetInstructionParent(LLVMGetUser(use)) != block)
                PUSH(users, LLVMGetUser(use));
        if (!users.count)
            continue;
        LLVMTypeRef type = LLVMTypeOf(value);
        LLVMValueRef local = edit_new_local(LLVMGetBasicBlockParent(block), type);
        LLVMBuildStore(ir_before(LLVMGetNextInstruction(value)), value, local);
        FOR_EACH (user, users)
            for (int i = 0; i < LLVMGetNumOperands(user); i++)
                if (LLVMGetOperand(user, i) == value)
                    LLVMSetOperand(user, i, LLVMBuildLoad2(ir_before(user), type, local, ""));
    }
    free(users.items);
}

// A variable is declared once, and the C API cannot rebuild a location made of several values.
static bool is_left_out(LLVMValueRef instruction)
{
    return ir_calls(instruction, "llvm.dbg.") &&
           !(ir_calls(instruction, "llvm.dbg.value") &&
             LLVMIsAValueAsMetadata(LLVMGetOperand(instruction, 0)));
}

static LLVMValueRef copy_of_operand(LLVMValueRef operand, const struct map *copies)
{
    if (!LLVMIsAValueAsMetadata(operand))
        return LLVMIsAInstruction(operand) ? map_get(copies, operand) : NULL;
    LLVMValueRef copy = map_get(copies, LLVMGetOperand(operand, 0));
    return copy ? LLVMMetadataAsValue(LLVMGetGlobalContext(), LLVMValueAsMetadata(copy)) : NULL;
}

LLVMBasicBlockRef clone_block(LLVMBasicBlockRef block, LLVMBasicBlockRef position,
                              struct map *copies)
{
    LLVMBasicBlockRef result = LLVMInsertBasicBlock(position, "atomic");
    map_put(copies, block, result);
    FOR_EACH_IN_BLOCK (instruction, block) {
        if (is_left_out(instruction))
            continue;
        LLVMValueRef copy = LLVMInstructionClone(instruction);
        LLVMInsertIntoBuilder(ir_at_end(result, instruction), copy);
        map_put(copies, instruction, copy);
        for (int i = 0; i < LLVMGetNumOperands(copy); i++) {
            LLVMValueRef operand = copy_of_operand(LLVMGetOperand(copy, i), copies);
            if (operand)
                LLVMSetOperand(copy, i, operand);
        }
    }
    return result;
}
