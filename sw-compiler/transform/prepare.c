// Accesses are pinned while these passes of LLVM run, and none of them infers what a call does.
#include "transform/prepare.h"

#include "analysis/library.h"
#include "ir/target.h"
#include "transform/pins.h"

#include <ctype.h>

// Regions stay inside one function, so a function that locks is inlined beyond LLVM's usual
// limits: up to this many instructions, while the program grows by no more than the allowance.
// So is a small one that allocates, which lets the analyses tell its callers' objects apart.
#define MAX_LOCKING_SIZE       400
#define MAX_ALLOCATING_SIZE    60
#define GROWTH_ALLOWANCE       4000
#define GROWTH_ALLOWANCE_SHARE 8 // plus this fraction of the program
#define LOCKING_ROUNDS         3

#define TIDY "simplifycfg,early-cse,instsimplify"

static bool is_name_character(char c)
{
    return isalnum((unsigned char)c) || c == '_';
}

void add_names_in(struct map *names, const char *text)
{
    while (*text) {
        int length = 0;
        while (is_name_character(text[length]))
            length++;
        if (length) {
            char *name = format("%.*s", length, text);
            map_add(names, intern(name));
            free(name);
        }
        text += MAX(length, 1);
    }
}

// The code generator calls these on its own, after the optimiser has dropped what looked unused.
static bool is_back_end_helper(const char *name)
{
    return after_prefix(name, "__") || is_one_of(name, "memcpy memmove memset memcmp bcmp");
}

static void export_names_in_assembly(struct program *program)
{
    size_t length;
    const char *text = LLVMGetModuleInlineAsm(program->module, &length);
    add_names_in(&program->exported, text);
    // Functions written in assembly are as opaque as a native object's.
    program->has_foreign_code |= length > 0;
    FOR_EACH_FUNCTION (function, program->module) {
        program->has_foreign_code |= ir_has_attribute(function, "naked");
        FOR_EACH_INSTRUCTION (instruction, function)
            if (ir_is_asm(instruction))
                add_names_in(&program->exported,
                             LLVMGetInlineAsmAsmString(LLVMGetCalledValue(instruction), &length));
    }
}

void prepare_internalize(struct program *program)
{
    export_names_in_assembly(program);
    value_list symbols = ir_symbols(program->module);
    FOR_EACH (symbol, symbols) {
        const char *name = ir_name(symbol);
        if (!program->is_whole || LLVMIsDeclaration(symbol) || ir_is_local_symbol(symbol) ||
            LLVMGetLinkage(symbol) == LLVMAvailableExternallyLinkage || equal(name, "main") ||
            after_prefix(name, "llvm.") || is_back_end_helper(name) ||
            map_get(&program->exported, intern(name)))
            continue;
        LLVMSetVisibility(symbol, LLVMDefaultVisibility);
        LLVMSetLinkage(symbol, LLVMInternalLinkage);
    }
    free(symbols.items);
    target_run_passes(program->module, "globaldce");
    library_start(program->module, &program->replaced);
}

static bool is_worth_inlining(LLVMValueRef function, unsigned size)
{
    if (size > MAX_LOCKING_SIZE || ir_has_attribute(function, "noinline") ||
        ir_has_attribute(function, "optsize") || ir_has_attribute(function, "alwaysinline") ||
        ir_has_attribute(function, "cold"))
        return false;
    bool locks = false, allocates = false;
    FOR_EACH_INSTRUCTION (instruction, function) {
        if (ir_callee(instruction) == function)
            return false;
        locks |=
            library_call_is(instruction, ROLE_LOCK) || library_call_is(instruction, ROLE_UNLOCK);
        allocates |= library_call_is(instruction, ROLE_ALLOCATE);
    }
    return locks || (allocates && size <= MAX_ALLOCATING_SIZE);
}

// Marks the calls, not the function, so that the choice ends with this round.
static bool choose_locking_calls(LLVMModuleRef module, unsigned *allowance)
{
    bool chose = false;
    FOR_EACH_FUNCTION (function, module) {
        unsigned size = ir_instruction_count(function);
        if (!is_worth_inlining(function, size))
            continue;
        FOR_EACH_USE (use, function) {
            LLVMValueRef call = LLVMGetUser(use);
            if (ir_callee(call) != function || size > *allowance ||
                ir_has_attribute(ir_function_of(call), "optnone"))
                continue;
            ir_add_call_attribute(call, "alwaysinline");
            *allowance -= size;
            chose = true;
        }
    }
    return chose;
}

static bool is_scalar(LLVMTypeRef type)
{
    LLVMTypeKind kind = LLVMGetTypeKind(type);
    return kind == LLVMIntegerTypeKind || kind == LLVMPointerTypeKind ||
           kind == LLVMFloatTypeKind || kind == LLVMDoubleTypeKind;
}

// A variable that some path leaves unset starts as zero, as it does with gcc. Programs lean on that
// without knowing it, and LLVM would use whatever a register holds.
static void promote_locals(LLVMModuleRef module)
{
    pins_promote_locals(module);
    FOR_EACH_FUNCTION (function, module) {
        FOR_EACH_INSTRUCTION (instruction, function) {
            if (!LLVMIsAPHINode(instruction) || !is_scalar(LLVMTypeOf(instruction)))
                continue;
            for (int i = 0; i < LLVMGetNumOperands(instruction); i++)
                if (LLVMIsUndef(LLVMGetOperand(instruction, i)))
                    LLVMSetOperand(instruction, i, LLVMConstNull(LLVMTypeOf(instruction)));
        }
    }
}

void prepare_inline(struct program *program)
{
    LLVMModuleRef module = program->module;
    target_run_passes(module, "function(lower-expect)");
    promote_locals(module);
    target_run_passes(module, "function(" TIDY "),cgscc(inline,function(simplifycfg)),globaldce");

    unsigned size = 0;
    FOR_EACH_FUNCTION (function, module)
        size += ir_instruction_count(function);
    unsigned allowance = GROWTH_ALLOWANCE + size / GROWTH_ALLOWANCE_SHARE;
    for (int round = 0; round < LOCKING_ROUNDS && choose_locking_calls(module, &allowance); round++)
        target_run_passes(module, "cgscc(inline<only-mandatory>),globaldce");

    promote_locals(module);
    target_run_passes(module, "function(" TIDY ",loop(loop-rotate)," TIDY ",loop-simplify)");
}
