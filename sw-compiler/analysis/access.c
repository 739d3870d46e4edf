#include "analysis/access.h"

#include "analysis/assembly.h"
#include "analysis/library.h"

enum {
    WORD = 4
};

static uint32_t stored_size(LLVMValueRef value)
{
    return MIN(ir_size_of(LLVMTypeOf(value)), ACCESS_UNBOUNDED);
}

static uint32_t size_of_argument(LLVMValueRef call, const struct library_function *function,
                                 unsigned argument)
{
    int64_t size;
    switch (function->role) {
    case ROLE_COPY:
    case ROLE_FILL:
        return ir_constant(LLVMGetOperand(call, 2), &size) ? (uint32_t)size : ACCESS_UNBOUNDED;
    case ROLE_PARSE:
        return argument == 1 ? WORD : ACCESS_UNBOUNDED;
    case ROLE_START_LIST:
    case ROLE_COPY_LIST:
        return WORD;
    case ROLE_SPAWN:
    case ROLE_JOIN:
    case ROLE_ALLOCATE_INTO:
        return library_use_of(call, argument) == USE_WRITES ? WORD : ACCESS_UNBOUNDED;
    default:
        // Nothing else touches the rest of a mutex, so its first word can stand for it.
        return library_use_of(call, argument) == USE_SYNCHRONIZES ? WORD : ACCESS_UNBOUNDED;
    }
}

static void add_library_accesses(LLVMValueRef call, const struct library_function *function,
                                 access_list *accesses)
{
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
        LLVMValueRef pointer = LLVMGetOperand(call, i);
        enum library_use use = library_use_of(call, i);
        if (LLVMIsNull(pointer) || use == USE_NUMBER || use == USE_NONE || use == USE_IGNORES ||
            use == USE_KEEPS)
            continue;
        PUSH(*accesses, (struct access){
                            .pointer = pointer,
                            .size = size_of_argument(call, function, i),
                            .reads = use != USE_WRITES && use != USE_IMPORTS,
                            .writes = use != USE_READS && use != USE_EXPORTS,
                            .synchronizes = use == USE_SYNCHRONIZES,
                        });
    }
    if (library_touches_external(call))
        PUSH(*accesses, ACCESS_TO_ANY_EXTERNAL);
}

static bool takes_pointers(LLVMValueRef call)
{
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++)
        if (ir_is_pointer(LLVMGetOperand(call, i)))
            return true;
    return false;
}

static bool is_opaque(LLVMValueRef call)
{
    LLVMValueRef callee = ir_callee(call);
    if (!callee)
        return ir_is_asm(call) && !assembly_is_harmless(call);
    return LLVMIsDeclaration(callee) && (!LLVMGetIntrinsicID(callee) || takes_pointers(call));
}

void accesses_of(LLVMValueRef instruction, access_list *accesses)
{
    accesses->count = 0;
    LLVMValueRef address = ir_address_of(instruction);
    const struct library_function *function;
    if (address) {
        LLVMOpcode opcode = LLVMGetInstructionOpcode(instruction);
        LLVMValueRef value =
            opcode == LLVMLoad ? instruction : LLVMGetOperand(instruction, opcode != LLVMStore);
        PUSH(*accesses, (struct access){address, stored_size(value), opcode != LLVMStore,
                                        opcode != LLVMLoad, false});
    } else if (!ir_is_call(instruction) || ir_calls(instruction, "llvm.threadlocal.address")) {
        return;
    } else if ((function = library_call(instruction))) {
        add_library_accesses(instruction, function, accesses);
    } else if (is_opaque(instruction)) {
        PUSH(*accesses, ACCESS_TO_ANY_EXTERNAL);
    }
}
