// This keeps SC: a load that finds the value stands for a store of it at that moment, which would
// have changed nothing. The load is pinned like any other, until an analysis frees it.
#include "transform/flags.h"

#include "analysis/cfg.h"
#include "ir/edit.h"
#include "ir/target.h"
#include "transform/order.h"
#include "transform/pins.h"

#define SELDOM 1, 32 // branch weights

// Whether the function does nothing with the variable but store this constant in it.
static bool only_sets(LLVMValueRef store)
{
    FOR_EACH_USE (use, ir_address_of(store)) {
        LLVMValueRef user = LLVMGetUser(use);
        if (LLVMIsAInstruction(user) && ir_function_of(user) == ir_function_of(store) &&
            !(LLVMIsAStoreInst(user) && LLVMGetOperand(user, 0) == LLVMGetOperand(store, 0)))
            return false;
    }
    return true;
}

static bool sets_flag(LLVMValueRef store)
{
    if (!LLVMIsAStoreInst(store) || is_volatile(store) ||
        LLVMGetOrdering(store) != LLVMAtomicOrderingNotAtomic)
        return false;
    LLVMValueRef value = LLVMGetOperand(store, 0),
                 flag = LLVMIsAGlobalVariable(ir_address_of(store));
    return flag && ir_is_local_symbol(flag) && LLVMIsAConstantInt(value) &&
           LLVMTypeOf(value) == LLVMGlobalGetValueType(flag) &&
           ir_size_of(LLVMTypeOf(value)) <= sizeof(uint32_t) &&
           LLVMGetAlignment(store) >= ir_size_of(LLVMTypeOf(value)) && only_sets(store);
}

static void test_before(LLVMValueRef store)
{
    LLVMValueRef value = LLVMGetOperand(store, 0), next = LLVMGetNextInstruction(store);
    LLVMBuilderRef b = ir_before(store);
    LLVMValueRef old = LLVMBuildLoad2(b, LLVMTypeOf(value), ir_address_of(store), "");
    pins_pin(old);
    LLVMValueRef differs = LLVMBuildICmp(b, LLVMIntNE, old, value, "");
    LLVMBasicBlockRef set = LLVMAppendBasicBlock(ir_function_of(store), "set");
    edit_set_weights(edit_branch_off(next, differs, set), SELDOM);
    b = ir_at_end(set, store);
    LLVMInstructionRemoveFromParent(store);
    LLVMInsertIntoBuilder(b, store);
    LLVMBuildBr(b, LLVMGetInstructionParent(next));
}

void flags_test_before_setting(struct program *program)
{
    // The race detector would report reads that the source does not have.
    if (program->options->finds_races || !ir_uses_any(program->module, "pthread_create"))
        return;
    FOR_EACH_FUNCTION (function, program->module) {
        if (equal(ir_name(function), "main") || ir_has_attribute(function, "optnone"))
            continue;
        struct cfg *cfg = cfg_build(function);
        value_list stores = {0};
        FOR_EACH (block, cfg->blocks)
            if (block->loop)
                FOR_EACH_IN_BLOCK (instruction, block->ref)
                    if (sets_flag(instruction))
                        PUSH(stores, instruction);
        cfg_free(cfg);
        FOR_EACH (store, stores)
            test_before(store);
        free(stores.items);
    }
}
