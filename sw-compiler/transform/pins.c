// A pin is the volatile flag: LLVM neither reorders, merges nor drops volatile accesses, and moves
// others around them freely. A mark tells it from the source's own `volatile`. If a pass loses the
// mark, the access merely stays pinned.
//
// A call cannot be volatile. Until the full pipeline runs, LLVM is told nothing about what calls do
// to memory, so it leaves them in place. The full pipeline works that out again for strlen and its
// like, so by then each call that may race stands between two compiler barriers.
#include "transform/pins.h"

#include "ir/target.h"
#include "transform/order.h"

// Each round of promotion follows one more level of pointers from local to local.
#define MAX_PROMOTION_ROUNDS 4

// Whether the pointer is only read and written through, here or after more arithmetic.
static bool stays_in_function(LLVMValueRef pointer)
{
    FOR_EACH_USE (use, pointer) {
        LLVMValueRef user = LLVMGetUser(use);
        bool stays = LLVMIsALoadInst(user) || LLVMIsAMemIntrinsic(user) ||
                     (LLVMIsAStoreInst(user) && LLVMGetOperand(user, 0) != pointer) ||
                     ir_calls(user, "llvm.lifetime.") ||
                     (LLVMIsAGetElementPtrInst(user) && stays_in_function(user));
        if (!stays)
            return false;
    }
    return true;
}

// The allocas whose address stays in their function, as a set, and the others.
struct locals {
    struct map private;
    value_list exposed;
};

static struct locals sort_locals(LLVMModuleRef module)
{
    struct locals locals = {0};
    FOR_EACH_FUNCTION (function, module) {
        FOR_EACH_INSTRUCTION (instruction, function) {
            if (LLVMIsAAllocaInst(instruction) && stays_in_function(instruction))
                map_add(&locals.private, instruction);
            else if (LLVMIsAAllocaInst(instruction))
                PUSH(locals.exposed, instruction);
        }
    }
    return locals;
}

static void forget_locals(struct locals *locals)
{
    map_free(&locals->private);
    free(locals->exposed.items);
}

static bool is_private(const struct locals *locals, LLVMValueRef pointer)
{
    return map_get(&locals->private, ir_base_of(pointer));
}

static bool is_constant(LLVMValueRef pointer)
{
    LLVMValueRef global = LLVMIsAGlobalVariable(ir_base_of(pointer));
    return global && LLVMIsGlobalConstant(global);
}

// For a load, a store, an atomic update or a fill, both are the one address.
struct addresses {
    LLVMValueRef to, from;
};

static struct addresses addresses_of(LLVMValueRef access)
{
    if (!LLVMIsAMemIntrinsic(access))
        return (struct addresses){ir_address_of(access), ir_address_of(access)};
    LLVMValueRef to = LLVMGetOperand(access, 0);
    return (struct addresses){to, LLVMIsAMemSetInst(access) ? to : LLVMGetOperand(access, 1)};
}

static bool needs_no_pin(const struct locals *locals, LLVMValueRef access)
{
    struct addresses at = addresses_of(access);
    if (LLVMIsALoadInst(access) && is_constant(at.from))
        return true;
    return is_private(locals, at.to) && (is_private(locals, at.from) || is_constant(at.from));
}

void pins_pin(LLVMValueRef access)
{
    if (is_volatile(access) || is_pinned(access))
        return;
    set_volatile(access, true);
    LLVMSetMetadata(access, ir_metadata_kind(PIN_MARK), LLVMMDNode(NULL, 0));
}

void pins_free(LLVMValueRef instruction)
{
    if (!is_pinned(instruction))
        return;
    set_volatile(instruction, false);
    LLVMSetMetadata(instruction, ir_metadata_kind(PIN_MARK), NULL);
}

static void pin_all_but_private(LLVMModuleRef module, const struct locals *locals)
{
    FOR_EACH_FUNCTION (function, module)
        FOR_EACH_INSTRUCTION (instruction, function)
            if (can_be_volatile(instruction) && !needs_no_pin(locals, instruction))
                pins_pin(instruction);
}

// A `pure` or `const` function may read shared memory all the same, and may wait for it to change.
// Only a library's `const` is believed.
static void forget_purity(LLVMValueRef function)
{
    const LLVMAttributeIndex whole = LLVMAttributeFunctionIndex;
    const unsigned kinds[] = {ir_attribute_kind("memory"), ir_attribute_kind("willreturn")};
    LLVMAttributeRef effects = LLVMGetEnumAttributeAtIndex(function, whole, kinds[0]);
    bool uses_no_memory = effects && !LLVMGetEnumAttributeValue(effects);
    if (LLVMGetIntrinsicID(function) || (LLVMIsDeclaration(function) && uses_no_memory))
        return;
    for (size_t i = 0; i < COUNT(kinds); i++) {
        LLVMRemoveEnumAttributeAtIndex(function, whole, kinds[i]);
        FOR_EACH_USE (use, function)
            if (ir_callee(LLVMGetUser(use)) == function)
                LLVMRemoveCallSiteEnumAttribute(LLVMGetUser(use), whole, kinds[i]);
    }
}

void pins_place(struct program *program)
{
    LLVMModuleRef module = program->module;
    struct locals locals = sort_locals(module);
    pin_all_but_private(module, &locals);
    forget_locals(&locals);
    if (options_sc_mode(program->options) == SC_OFF)
        return;
    for (LLVMValueRef f = LLVMGetFirstFunction(module); f; f = LLVMGetNextFunction(f))
        forget_purity(f);
    // LLVM would replace a call of the program's own strlen with plain loads.
    FOR_EACH_FUNCTION (function, module)
        ir_add_attribute(function, "nobuiltin");
}

// SROA leaves a local alone once its address is cast to a number. That keeps it away from the
// accesses that may reach either a local or shared memory, which it would otherwise rewrite.
static value_list hide_from_sroa(value_list locals)
{
    value_list casts = {0};
    FOR_EACH (local, locals) {
        LLVMBuilderRef builder = ir_before(LLVMGetNextInstruction(local));
        PUSH(casts, LLVMBuildPtrToInt(builder, local, LLVMInt32Type(), ""));
    }
    return casts;
}

// A copy between a private local and shared memory is free while SROA runs, which splits it into
// accesses at the same place. They are pinned before any other pass sees them.
static void free_accesses_of_private(LLVMModuleRef module, const struct locals *locals)
{
    FOR_EACH_FUNCTION (function, module) {
        FOR_EACH_INSTRUCTION (instruction, function) {
            if (!is_pinned(instruction))
                continue;
            struct addresses at = addresses_of(instruction);
            if (is_private(locals, at.to) || is_private(locals, at.from))
                pins_free(instruction);
        }
    }
}

void pins_promote_locals(LLVMModuleRef module)
{
    struct locals locals = sort_locals(module);
    bool has_new_private = true;
    for (int round = 0; round < MAX_PROMOTION_ROUNDS && has_new_private; round++) {
        free_accesses_of_private(module, &locals);
        value_list casts = hide_from_sroa(locals.exposed);
        target_run_passes(module, "function(sroa)");
        FOR_EACH (cast, casts)
            LLVMInstructionEraseFromParent(cast);
        free(casts.items);

        unsigned exposed_before = locals.exposed.count;
        forget_locals(&locals);
        locals = sort_locals(module);
        pin_all_but_private(module, &locals);
        has_new_private = locals.exposed.count < exposed_before;
    }
    forget_locals(&locals);
}

void pins_free_all(struct program *program)
{
    FOR_EACH_FUNCTION (function, program->module)
        FOR_EACH_INSTRUCTION (instruction, function)
            pins_free(instruction);
}

// LLVM assumes the worst of the thread functions anyway, and nothing can follow the other two.
static bool needs_barriers(LLVMValueRef call)
{
    return !ir_calls(call, "pthread_") && LLVMIsACallInst(call) &&
           LLVMGetTailCallKind(call) != LLVMTailCallKindMustTail;
}

// As for `*shared = (struct s){...}`. SROA would leave the local of a volatile copy in memory.
static bool copies_local(LLVMValueRef instruction)
{
    return LLVMIsAMemCpyInst(instruction) && LLVMIsAConstantInt(LLVMGetOperand(instruction, 2)) &&
           (LLVMIsAAllocaInst(LLVMGetOperand(instruction, 0)) ||
            LLVMIsAAllocaInst(LLVMGetOperand(instruction, 1)));
}

void pins_finish(struct program *program)
{
    FOR_EACH_FUNCTION (function, program->module) {
        // The compiler may add nothing to a naked function.
        if (ir_has_attribute(function, "naked"))
            continue;
        FOR_EACH_INSTRUCTION (instruction, function) {
            if (!map_get(&program->racy, instruction))
                continue;
            if (can_be_volatile(instruction) && !copies_local(instruction)) {
                pins_pin(instruction);
            } else if (needs_barriers(instruction)) {
                pins_free(instruction);
                build_compiler_barrier(ir_before(instruction));
                build_compiler_barrier(ir_before(LLVMGetNextInstruction(instruction)));
            }
        }
    }
}
