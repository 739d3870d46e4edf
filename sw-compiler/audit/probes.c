// A probe is inline assembly with side effects, so LLVM keeps it in order with volatile accesses
// and calls. It lists its own address, so it may be copied, as when a loop is unrolled.
#include "audit/probes.h"

#include <bulk/claims.h>

static LLVMValueRef build_probe(LLVMValueRef position, uint32_t site, const char *instruction,
                                const char *constraints, LLVMValueRef *operands, unsigned count)
{
    LLVMTypeRef parameters[] = {ir_pointer_type(), LLVMInt32Type()};
    LLVMTypeRef type = LLVMFunctionType(LLVMVoidType(), parameters, count, false);
    char *text = format("1: %s\n.pushsection " BULK_PROBES_SECTION ", \"\", @progbits\n"
                        ".word 1b, %u\n.popsection",
                        instruction, site);
    LLVMValueRef code = LLVMGetInlineAsm(type, text, strlen(text), constraints, strlen(constraints),
                                         true, false, LLVMInlineAsmDialectATT, false);
    free(text);
    LLVMValueRef call = LLVMBuildCall2(ir_before(position), type, code, operands, count, "");
    ir_add_call_attribute(call, "nounwind");
    return call;
}

void probe_plain(LLVMValueRef position, uint32_t site)
{
    build_probe(position, site, "slti zero, zero, 0", "", NULL, 0);
}

// A memory operand shares the access's register and offset. Only .insn takes one for slti.
void probe_address(LLVMValueRef position, uint32_t site, LLVMValueRef pointer)
{
    LLVMValueRef call =
        build_probe(position, site, ".insn i OP_IMM, 2, zero, $0", "*m", &pointer, 1);
    LLVMAddCallSiteAttribute(call, 1,
                             LLVMCreateTypeAttribute(LLVMGetGlobalContext(),
                                                     ir_attribute_kind("elementtype"),
                                                     LLVMInt8Type()));
}

void probe_range(LLVMValueRef position, uint32_t site, LLVMValueRef pointer, LLVMValueRef size)
{
    LLVMValueRef operands[] = {
        pointer, LLVMBuildIntCast2(ir_before(position), size, LLVMInt32Type(), false, "")};
    build_probe(position, site, "slt zero, $0, $1", "r,r", operands, COUNT(operands));
}
