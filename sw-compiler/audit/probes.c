// A probe is inline assembly with side effects, so LLVM keeps it in order with volatile accesses
// and calls. It lists its own address, so it may be copied, as when a loop is unrolled.
#include "audit/probes.h"

#include <bulk/claims.h>

#define PLAIN_PROBE "slti zero, zero, 0"

// The label's number is one that the program's own assembly is unlikely to refer to.
static char *probe_text(uint32_t site, const char *instruction)
{
    return format("8191: %s\n.pushsection " BULK_PROBES_SECTION ", \"\", @progbits\n"
                  ".word 8191b, %u\n.popsection",
                  instruction, site);
}

static LLVMValueRef build_probe(LLVMValueRef position, uint32_t site, const char *instruction,
                                const char *constraints, LLVMValueRef *operands, unsigned count)
{
    LLVMTypeRef parameters[] = {ir_pointer_type(), LLVMInt32Type()};
    LLVMTypeRef type = LLVMFunctionType(LLVMVoidType(), parameters, count, false);
    char *text = probe_text(site, instruction);
    LLVMValueRef code = LLVMGetInlineAsm(type, text, strlen(text), constraints, strlen(constraints),
                                         true, false, LLVMInlineAsmDialectATT, false);
    free(text);
    LLVMValueRef call = LLVMBuildCall2(ir_before(position), type, code, operands, count, "");
    ir_add_call_attribute(call, "nounwind");
    return call;
}

void probe_plain(LLVMValueRef position, uint32_t site)
{
    build_probe(position, site, PLAIN_PROBE, "", NULL, 0);
}

// They go into its text, or LLVM could put a spill or the read of a constant between them.
void probe_assembly(LLVMValueRef call, uint32_t site, uint32_t site_after)
{
    LLVMValueRef old = LLVMGetCalledValue(call);
    size_t length, constraints_length;
    const char *own = LLVMGetInlineAsmAsmString(old, &length);
    const char *constraints = LLVMGetInlineAsmConstraintString(old, &constraints_length);
    char *before = probe_text(site, PLAIN_PROBE), *after = probe_text(site_after, PLAIN_PROBE);
    char *text = format("%s\n%.*s\n%s", before, (int)length, own, after);
    LLVMValueRef code = LLVMGetInlineAsm(
        LLVMGetInlineAsmFunctionType(old), text, strlen(text), constraints, constraints_length,
        true, LLVMGetInlineAsmNeedsAlignedStack(old), LLVMGetInlineAsmDialect(old), false);
    LLVMSetOperand(call, LLVMGetNumOperands(call) - 1, code);
    free(before);
    free(after);
    free(text);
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
