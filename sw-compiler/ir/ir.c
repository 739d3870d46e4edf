#include "ir/ir.h"

#include "ir/target.h"
#include "support/map.h"

#include <llvm-c/DebugInfo.h>

LLVMValueRef ir_skip_declarations(LLVMValueRef function)
{
    while (function && LLVMIsDeclaration(function))
        function = LLVMGetNextFunction(function);
    return function;
}

LLVMValueRef ir_next_in_function(LLVMValueRef instruction)
{
    LLVMValueRef next = LLVMGetNextInstruction(instruction);
    if (next)
        return next;
    LLVMBasicBlockRef block = LLVMGetNextBasicBlock(LLVMGetInstructionParent(instruction));
    return block ? LLVMGetFirstInstruction(block) : NULL;
}

value_list ir_symbols(LLVMModuleRef module)
{
    value_list symbols = {0};
    for (LLVMValueRef f = LLVMGetFirstFunction(module); f; f = LLVMGetNextFunction(f))
        PUSH(symbols, f);
    FOR_EACH_GLOBAL (global, module)
        PUSH(symbols, global);
    for (LLVMValueRef a = LLVMGetFirstGlobalAlias(module); a; a = LLVMGetNextGlobalAlias(a))
        PUSH(symbols, a);
    return symbols;
}

const char *ir_name(LLVMValueRef value)
{
    size_t length;
    const char *name = LLVMGetValueName2(value, &length);
    return length ? name : "";
}

bool ir_is_local_symbol(LLVMValueRef symbol)
{
    LLVMLinkage linkage = LLVMGetLinkage(symbol);
    return linkage == LLVMInternalLinkage || linkage == LLVMPrivateLinkage;
}

bool ir_may_be_replaced(LLVMValueRef symbol)
{
    return !ir_is_local_symbol(symbol) && LLVMGetLinkage(symbol) != LLVMExternalLinkage;
}

bool ir_uses_any(LLVMModuleRef module, const char *names)
{
    for (LLVMValueRef f = LLVMGetFirstFunction(module); f; f = LLVMGetNextFunction(f))
        if (LLVMGetFirstUse(f) && is_one_of(ir_name(f), names))
            return true;
    return false;
}

LLVMValueRef ir_function_of(LLVMValueRef instruction)
{
    return LLVMGetBasicBlockParent(LLVMGetInstructionParent(instruction));
}

unsigned ir_parameter_index(LLVMValueRef parameter)
{
    unsigned index = 0;
    while (LLVMGetParam(LLVMGetParamParent(parameter), index) != parameter)
        index++;
    return index;
}

int ir_operand_number(LLVMUseRef use)
{
    int number = 0;
    while (LLVMGetOperandUse(LLVMGetUser(use), number) != use)
        number++;
    return number;
}

unsigned ir_instruction_count(LLVMValueRef function)
{
    unsigned count = 0;
    FOR_EACH_INSTRUCTION (instruction, function)
        count++;
    return count;
}

LLVMOpcode ir_opcode(LLVMValueRef value)
{
    return LLVMIsAConstantExpr(value) ? LLVMGetConstOpcode(value) : LLVMGetInstructionOpcode(value);
}

bool ir_is_pointer(LLVMValueRef value)
{
    return LLVMGetTypeKind(LLVMTypeOf(value)) == LLVMPointerTypeKind;
}

bool ir_constant(LLVMValueRef value, int64_t *result)
{
    if (!LLVMIsAConstantInt(value) || LLVMGetIntTypeWidth(LLVMTypeOf(value)) > 64)
        return false;
    *result = LLVMConstIntGetSExtValue(value);
    return true;
}

LLVMIntPredicate ir_negated(LLVMIntPredicate predicate)
{
    static const LLVMIntPredicate opposites[] = {
        [LLVMIntEQ] = LLVMIntNE,   [LLVMIntNE] = LLVMIntEQ,   [LLVMIntUGT] = LLVMIntULE,
        [LLVMIntUGE] = LLVMIntULT, [LLVMIntULT] = LLVMIntUGE, [LLVMIntULE] = LLVMIntUGT,
        [LLVMIntSGT] = LLVMIntSLE, [LLVMIntSGE] = LLVMIntSLT, [LLVMIntSLT] = LLVMIntSGE,
        [LLVMIntSLE] = LLVMIntSGT,
    };
    return opposites[predicate];
}

LLVMIntPredicate ir_mirrored(LLVMIntPredicate predicate)
{
    static const LLVMIntPredicate mirrors[] = {
        [LLVMIntEQ] = LLVMIntEQ,   [LLVMIntNE] = LLVMIntNE,   [LLVMIntUGT] = LLVMIntULT,
        [LLVMIntULT] = LLVMIntUGT, [LLVMIntUGE] = LLVMIntULE, [LLVMIntULE] = LLVMIntUGE,
        [LLVMIntSGT] = LLVMIntSLT, [LLVMIntSLT] = LLVMIntSGT, [LLVMIntSGE] = LLVMIntSLE,
        [LLVMIntSLE] = LLVMIntSGE,
    };
    return mirrors[predicate];
}

LLVMValueRef ir_base_of(LLVMValueRef pointer)
{
    while (ir_opcode(pointer) == LLVMGetElementPtr || ir_calls(pointer, "llvm.threadlocal.address"))
        pointer = LLVMGetOperand(pointer, 0);
    return pointer;
}

uint64_t ir_size_of(LLVMTypeRef type)
{
    return LLVMABISizeOfType(target_layout(), type);
}

bool ir_is_call(LLVMValueRef value)
{
    LLVMOpcode opcode = LLVMGetInstructionOpcode(value);
    return opcode == LLVMCall || opcode == LLVMCallBr || opcode == LLVMInvoke;
}

LLVMValueRef ir_callee(LLVMValueRef value)
{
    return ir_is_call(value) ? LLVMIsAFunction(LLVMGetCalledValue(value)) : NULL;
}

bool ir_is_asm(LLVMValueRef value)
{
    return ir_is_call(value) && LLVMIsAInlineAsm(LLVMGetCalledValue(value));
}

bool ir_calls(LLVMValueRef value, const char *prefix)
{
    LLVMValueRef callee = ir_callee(value);
    return callee && after_prefix(ir_name(callee), prefix);
}

LLVMValueRef ir_address_of(LLVMValueRef instruction)
{
    switch (LLVMGetInstructionOpcode(instruction)) {
    case LLVMLoad:
    case LLVMAtomicRMW:
    case LLVMAtomicCmpXchg:
        return LLVMGetOperand(instruction, 0);
    case LLVMStore:
        return LLVMGetOperand(instruction, 1);
    default:
        return NULL;
    }
}

unsigned ir_attribute_kind(const char *name)
{
    return LLVMGetEnumAttributeKindForName(name, strlen(name));
}

bool ir_has_attribute(LLVMValueRef function, const char *name)
{
    return LLVMGetEnumAttributeAtIndex(function, LLVMAttributeFunctionIndex,
                                       ir_attribute_kind(name));
}

static LLVMAttributeRef attribute(const char *name)
{
    return LLVMCreateEnumAttribute(LLVMGetGlobalContext(), ir_attribute_kind(name), 0);
}

void ir_add_attribute(LLVMValueRef function, const char *name)
{
    LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex, attribute(name));
}

void ir_add_call_attribute(LLVMValueRef call, const char *name)
{
    LLVMAddCallSiteAttribute(call, LLVMAttributeFunctionIndex, attribute(name));
}

unsigned ir_metadata_kind(const char *name)
{
    return LLVMGetMDKindID(name, strlen(name));
}

static LLVMValueRef first_with_line(LLVMValueRef from, LLVMValueRef (*step)(LLVMValueRef))
{
    while (from && !LLVMGetDebugLocLine(from))
        from = step(from);
    return from;
}

struct source_line ir_source_line(LLVMValueRef instruction)
{
    LLVMValueRef located = first_with_line(instruction, LLVMGetNextInstruction);
    if (!located)
        located = first_with_line(instruction, LLVMGetPreviousInstruction);
    if (!located)
        return (struct source_line){intern(""), 0, 0};
    unsigned length;
    const char *name = LLVMGetDebugLocFilename(located, &length);
    char *file = format("%.*s", (int)length, length ? name : "");
    struct source_line line = {intern(file), LLVMGetDebugLocLine(located),
                               LLVMGetDebugLocColumn(located)};
    free(file);
    return line;
}

LLVMTypeRef ir_pointer_type(void)
{
    return LLVMPointerTypeInContext(LLVMGetGlobalContext(), 0);
}

LLVMValueRef ir_int32(int64_t value)
{
    return LLVMConstInt(LLVMInt32Type(), (uint32_t)value, false);
}

static LLVMBuilderRef the_builder(void)
{
    static LLVMBuilderRef builder;
    if (!builder)
        builder = LLVMCreateBuilder();
    return builder;
}

LLVMBuilderRef ir_before(LLVMValueRef instruction)
{
    LLVMPositionBuilderBefore(the_builder(), instruction);
    LLVMSetCurrentDebugLocation2(the_builder(), LLVMInstructionGetDebugLoc(instruction));
    return the_builder();
}

LLVMBuilderRef ir_at_end(LLVMBasicBlockRef block, LLVMValueRef like)
{
    LLVMPositionBuilderAtEnd(the_builder(), block);
    LLVMSetCurrentDebugLocation2(the_builder(), like ? LLVMInstructionGetDebugLoc(like) : NULL);
    return the_builder();
}

LLVMValueRef ir_first_non_phi(LLVMBasicBlockRef block)
{
    LLVMValueRef instruction = LLVMGetFirstInstruction(block);
    while (LLVMIsAPHINode(instruction))
        instruction = LLVMGetNextInstruction(instruction);
    return instruction;
}

LLVMValueRef ir_build_asm(LLVMBuilderRef builder, const char *text, const char *constraints,
                          LLVMValueRef operand)
{
    LLVMTypeRef parameter = operand ? LLVMTypeOf(operand) : NULL;
    LLVMTypeRef type = LLVMFunctionType(LLVMVoidType(), &parameter, operand != NULL, false);
    LLVMValueRef code = LLVMGetInlineAsm(type, text, strlen(text), constraints, strlen(constraints),
                                         true, false, LLVMInlineAsmDialectATT, false);
    LLVMValueRef call = LLVMBuildCall2(builder, type, code, &operand, operand != NULL, "");
    ir_add_call_attribute(call, "nounwind");
    return call;
}
