#include "transform/order.h"

// Of llvm.memcpy, llvm.memmove and llvm.memset.
#define VOLATILE_OPERAND 3

bool can_be_volatile(LLVMValueRef instruction)
{
    return ir_address_of(instruction) || LLVMIsAMemIntrinsic(instruction);
}

bool is_pinned(LLVMValueRef instruction)
{
    return can_be_volatile(instruction) && LLVMGetMetadata(instruction, ir_metadata_kind(PIN_MARK));
}

bool is_volatile(LLVMValueRef instruction)
{
    if (!can_be_volatile(instruction) || is_pinned(instruction))
        return false;
    return LLVMIsAMemIntrinsic(instruction)
               ? !LLVMIsNull(LLVMGetOperand(instruction, VOLATILE_OPERAND))
               : LLVMGetVolatile(instruction);
}

void set_volatile(LLVMValueRef instruction, bool value)
{
    if (LLVMIsAMemIntrinsic(instruction))
        LLVMSetOperand(instruction, VOLATILE_OPERAND, LLVMConstInt(LLVMInt1Type(), value, false));
    else
        LLVMSetVolatile(instruction, value);
}

void build_compiler_barrier(LLVMBuilderRef builder)
{
    ir_build_asm(builder, "", "~{memory}", NULL);
}
