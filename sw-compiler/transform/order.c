// LLVM neither reorders, merges nor drops volatile accesses, and moves others around them freely.
// A call of a library function cannot be volatile, and LLVM knows enough about strlen and its like
// to move them, so such a call is set between two compiler barriers.
#include "transform/order.h"

enum {
    VOLATILE_OPERAND = 3
}; // of llvm.memcpy, llvm.memmove and llvm.memset

bool can_be_volatile(LLVMValueRef instruction)
{
    return ir_address_of(instruction) || LLVMIsAMemIntrinsic(instruction);
}

bool is_volatile(LLVMValueRef instruction)
{
    if (LLVMIsAMemIntrinsic(instruction))
        return !LLVMIsNull(LLVMGetOperand(instruction, VOLATILE_OPERAND));
    return ir_address_of(instruction) && LLVMGetVolatile(instruction);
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

// LLVM already assumes the worst of a function that it does not know.
static bool needs_barriers(LLVMValueRef instruction)
{
    LLVMValueRef callee = ir_callee(instruction);
    return callee && LLVMIsDeclaration(callee) && !after_prefix(ir_name(callee), "pthread_") &&
           LLVMGetTailCallKind(instruction) != LLVMTailCallKindMustTail;
}

// As for `*shared = (struct s){...}`. SROA would leave the local of a volatile copy in memory.
static bool copies_local(LLVMValueRef instruction)
{
    return LLVMIsAMemCpyInst(instruction) && LLVMIsAConstantInt(LLVMGetOperand(instruction, 2)) &&
           (LLVMIsAAllocaInst(LLVMGetOperand(instruction, 0)) ||
            LLVMIsAAllocaInst(LLVMGetOperand(instruction, 1)));
}

void order_pin(struct program *program)
{
    FOR_EACH_FUNCTION (function, program->module) {
        FOR_EACH_INSTRUCTION (instruction, function) {
            if (!map_get(&program->racy, instruction))
                continue;
            if (can_be_volatile(instruction) && !copies_local(instruction)) {
                set_volatile(instruction, true);
            } else if (needs_barriers(instruction)) {
                build_compiler_barrier(ir_before(instruction));
                build_compiler_barrier(ir_before(LLVMGetNextInstruction(instruction)));
            }
        }
    }
}
