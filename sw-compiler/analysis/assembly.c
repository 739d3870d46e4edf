#include "analysis/assembly.h"

#define REGISTER_INSTRUCTIONS                                                                      \
    "nop pause wfi fence fence.i fence.tso csrr csrw csrs csrc csrwi csrsi csrci csrrw csrrs "     \
    "csrrc csrrwi csrrsi csrrci rdcycle rdcycleh rdtime rdtimeh rdinstret rdinstreth mv li lui "   \
    "not neg seqz snez add addi sub and andi or ori xor xori sll slli srl srli sra srai slt slti " \
    "sltu sltiu mul mulh mulhu mulhsu div divu rem remu"

// `.insn` is how <bulk/chunk.h> writes the chunk instructions.
#define MEMORY_INSTRUCTIONS "la lla lb lbu lh lhu lw sb sh sw .insn"

static bool is_atomic_instruction(const char *mnemonic)
{
    return after_prefix(mnemonic, "amo") || after_prefix(mnemonic, "lr.w") ||
           after_prefix(mnemonic, "sc.w");
}

// Whether each statement starts with a register instruction or, if allowed, a memory instruction.
// A label, a directive or a macro counts as neither.
static bool has_only(LLVMValueRef call, bool allows_memory)
{
    size_t length;
    const char *source = LLVMGetInlineAsmAsmString(LLVMGetCalledValue(call), &length);
    char *text = format("%.*s", (int)length, length ? source : ""), *rest = text;
    bool is_known = true;
    while (rest && is_known) {
        char *statement = strsep(&rest, ";\n");
        statement += strspn(statement, " \t");
        const char *mnemonic = strsep(&statement, " \t");
        is_known = !*mnemonic || is_one_of(mnemonic, REGISTER_INSTRUCTIONS) ||
                   (allows_memory &&
                    (is_one_of(mnemonic, MEMORY_INSTRUCTIONS) || is_atomic_instruction(mnemonic)));
    }
    free(text);
    return is_known;
}

bool assembly_is_harmless(LLVMValueRef call)
{
    return ir_is_asm(call) && has_only(call, false);
}

bool assembly_may_call(LLVMValueRef call)
{
    return !has_only(call, true);
}

// The CSR may be given by its number, or by an operand, so any write of one counts.
bool assembly_may_set_trap_handler(LLVMValueRef call)
{
    size_t length;
    const char *text = LLVMGetInlineAsmAsmString(LLVMGetCalledValue(call), &length);
    return length && (strstr(text, "csrw") || strstr(text, "csrrw"));
}
