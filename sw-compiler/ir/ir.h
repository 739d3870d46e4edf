// Conveniences over LLVM's C API. Everything lives in LLVM's global context.
#ifndef BULKCC_IR_IR_H
#define BULKCC_IR_IR_H

#include "support/base.h"

#include <llvm-c/Core.h>
#include <llvm-c/Target.h>

typedef VECTOR(LLVMValueRef) value_list;

// NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a name that the macro declares
#define FOR_EACH_GLOBAL(g, module)                                                                 \
    for (LLVMValueRef g = LLVMGetFirstGlobal(module); g; g = LLVMGetNextGlobal(g))
// The functions that have a body.
#define FOR_EACH_FUNCTION(f, module)                                                               \
    for (LLVMValueRef f = ir_skip_declarations(LLVMGetFirstFunction(module)); f;                   \
         f = ir_skip_declarations(LLVMGetNextFunction(f)))
#define FOR_EACH_BLOCK(b, function)                                                                \
    for (LLVMBasicBlockRef b = LLVMGetFirstBasicBlock(function); b; b = LLVMGetNextBasicBlock(b))
#define FOR_EACH_IN_BLOCK(i, block)                                                                \
    for (LLVMValueRef i = LLVMGetFirstInstruction(block); i; i = LLVMGetNextInstruction(i))
#define FOR_EACH_INSTRUCTION(i, function)                                                          \
    for (LLVMValueRef i = LLVMGetFirstInstruction(LLVMGetFirstBasicBlock(function)); i;            \
         i = ir_next_in_function(i))
#define FOR_EACH_USE(u, value) for (LLVMUseRef u = LLVMGetFirstUse(value); u; u = LLVMGetNextUse(u))
// NOLINTEND(bugprone-macro-parentheses)

LLVMValueRef ir_skip_declarations(LLVMValueRef function);
LLVMValueRef ir_next_in_function(LLVMValueRef instruction);

// Functions, variables and aliases, declared or defined.
value_list ir_symbols(LLVMModuleRef module);
const char *ir_name(LLVMValueRef value);
bool ir_is_local_symbol(LLVMValueRef symbol);
// Whether the linker may choose another definition than the module's, as it may for a weak one.
bool ir_may_be_replaced(LLVMValueRef symbol);
// Whether the module has a use of any of the functions with these space-separated names.
bool ir_uses_any(LLVMModuleRef module, const char *names);
LLVMValueRef ir_function_of(LLVMValueRef instruction);
unsigned ir_parameter_index(LLVMValueRef parameter);
// Which of its user's operands the use is.
int ir_operand_number(LLVMUseRef use);
unsigned ir_instruction_count(LLVMValueRef function);

// The opcode of an instruction or a constant expression; 0 for any other value.
LLVMOpcode ir_opcode(LLVMValueRef value);
bool ir_is_pointer(LLVMValueRef value);
// False unless `value` is an integer constant of at most 64 bits.
bool ir_constant(LLVMValueRef value, int64_t *result);
// The comparison that holds when this one does not; the one that holds with the operands swapped.
LLVMIntPredicate ir_negated(LLVMIntPredicate predicate);
LLVMIntPredicate ir_mirrored(LLVMIntPredicate predicate);
// `pointer` without its address arithmetic.
LLVMValueRef ir_base_of(LLVMValueRef pointer);
uint64_t ir_size_of(LLVMTypeRef type);

// A call or an `asm goto`.
bool ir_is_call(LLVMValueRef value);
// The function that `value` calls directly. NULL for any other value.
LLVMValueRef ir_callee(LLVMValueRef value);
bool ir_is_asm(LLVMValueRef value);
// Whether `value` calls a function whose name starts with `prefix`.
bool ir_calls(LLVMValueRef value, const char *prefix);

// The address of a load, store or atomic update; NULL for any other instruction.
LLVMValueRef ir_address_of(LLVMValueRef instruction);

unsigned ir_attribute_kind(const char *name);
bool ir_has_attribute(LLVMValueRef function, const char *name);
void ir_add_attribute(LLVMValueRef function, const char *name);
void ir_add_call_attribute(LLVMValueRef call, const char *name);
unsigned ir_metadata_kind(const char *name);

struct source_line {
    const char *file; // interned; "" if unknown
    unsigned line, column;
};

// The line of `instruction`, or else of the nearest one in its block that has a line.
struct source_line ir_source_line(LLVMValueRef instruction);

LLVMTypeRef ir_pointer_type(void);
LLVMValueRef ir_int32(int64_t value);

// The one builder, moved. What it builds takes the source line of `instruction`, or of `like`.
LLVMBuilderRef ir_before(LLVMValueRef instruction);
LLVMBuilderRef ir_at_end(LLVMBasicBlockRef block, LLVMValueRef like);
LLVMValueRef ir_first_non_phi(LLVMBasicBlockRef block);

// Inline assembly with side effects, no result, and `operand` as its only input unless NULL.
LLVMValueRef ir_build_asm(LLVMBuilderRef builder, const char *text, const char *constraints,
                          LLVMValueRef operand);

#endif
