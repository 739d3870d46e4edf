// The shared stack grows down from a thread-local pointer. A function lowers the pointer for its
// frame, and again for each variable-length array, and puts it back when it returns. longjmp skips
// those returns, so the pointer is also put back after every setjmp.
#include "transform/shared_stack.h"

#include "ir/edit.h"
#include "job/report.h"
#include "transform/order.h"

#define STACK_ALIGNMENT 16

struct shared_stack {
    struct program *program;
    LLVMValueRef pointer, limit, overflow;
};

static LLVMValueRef declare_thread_local(LLVMModuleRef module, const char *name)
{
    LLVMValueRef variable = LLVMGetNamedGlobal(module, name);
    if (!variable)
        variable = LLVMAddGlobal(module, ir_pointer_type(), name);
    LLVMSetThreadLocalMode(variable, LLVMLocalExecTLSModel);
    return variable;
}

static void declare_runtime(struct shared_stack *stack)
{
    LLVMModuleRef module = stack->program->module;
    stack->pointer = declare_thread_local(module, "__bulk_shared_sp");
    stack->limit = declare_thread_local(module, "__bulk_shared_limit");
    stack->overflow = LLVMAddFunction(module, "__bulk_shared_stack_overflow",
                                      LLVMFunctionType(LLVMVoidType(), NULL, 0, false));
    ir_add_attribute(stack->overflow, "noreturn");
    ir_add_attribute(stack->overflow, "cold");
}

static LLVMValueRef load_pointer(LLVMBuilderRef builder, LLVMValueRef from)
{
    LLVMValueRef load = LLVMBuildLoad2(builder, ir_pointer_type(), from, "");
    LLVMSetVolatile(load, true);
    return load;
}

// A signal handler's frames go just below the pointer, so no access may cross the change.
static void set_pointer(const struct shared_stack *stack, LLVMBuilderRef builder,
                        LLVMValueRef value)
{
    build_compiler_barrier(builder);
    LLVMSetVolatile(LLVMBuildStore(builder, value, stack->pointer), true);
    build_compiler_barrier(builder);
}

// Takes `size` bytes, an i64, just before `position`, and returns their address.
static LLVMValueRef reserve(const struct shared_stack *stack, LLVMValueRef position,
                            LLVMValueRef size, unsigned alignment)
{
    LLVMTypeRef word = LLVMInt32Type(), wide = LLVMInt64Type();
    LLVMBuilderRef b = ir_before(position);
    LLVMValueRef old = LLVMBuildPtrToInt(b, load_pointer(b, stack->pointer), word, "");
    LLVMValueRef limit = LLVMBuildPtrToInt(b, load_pointer(b, stack->limit), word, "");
    LLVMValueRef room = LLVMBuildZExt(b, LLVMBuildSub(b, old, limit, ""), wide, "");
    LLVMValueRef most = LLVMBuildAdd(b, size, LLVMConstInt(wide, alignment - 1, false), "");
    LLVMValueRef overflows = LLVMBuildICmp(b, LLVMIntULT, room, most, "");

    LLVMBasicBlockRef failure = LLVMAppendBasicBlock(ir_function_of(position), "overflow");
    b = ir_at_end(failure, position);
    LLVMBuildCall2(b, LLVMGlobalGetValueType(stack->overflow), stack->overflow, NULL, 0, "");
    LLVMBuildUnreachable(b);
    edit_branch_off(position, overflows, failure);

    b = ir_before(position);
    LLVMValueRef lowered = LLVMBuildSub(b, old, LLVMBuildTrunc(b, size, word, ""), "");
    lowered = LLVMBuildAnd(b, lowered, ir_int32(-(int64_t)alignment), "");
    LLVMValueRef memory = LLVMBuildIntToPtr(b, lowered, ir_pointer_type(), "");
    set_pointer(stack, b, memory);
    return memory;
}

static void replace_local(LLVMValueRef local, LLVMValueRef memory)
{
    value_list markers = {0};
    FOR_EACH_USE (use, local)
        if (ir_calls(LLVMGetUser(use), "llvm.lifetime."))
            PUSH(markers, LLVMGetUser(use));
    FOR_EACH (marker, markers)
        LLVMInstructionEraseFromParent(marker);
    free(markers.items);
    LLVMReplaceAllUsesWith(local, memory);
    LLVMInstructionEraseFromParent(local);
}

static void move_fixed_locals(const struct shared_stack *stack, value_list locals,
                              LLVMValueRef position)
{
    uint64_t size = 0, *offsets = NEW_ARRAY(uint64_t, locals.count);
    unsigned alignment = STACK_ALIGNMENT;
    FOR_EACH (local, locals) {
        uint64_t own = LLVMGetAlignment(local);
        uint64_t count = LLVMConstIntGetZExtValue(LLVMGetOperand(local, 0));
        offsets[local_at] = (size + own - 1) & -own;
        size = offsets[local_at] + MAX(count * ir_size_of(LLVMGetAllocatedType(local)), 1);
        alignment = MAX(alignment, own);
    }
    LLVMValueRef frame =
        reserve(stack, position, LLVMConstInt(LLVMInt64Type(), size, false), alignment);
    value_list addresses = {0};
    for (unsigned i = 0; i < locals.count; i++) {
        LLVMValueRef offset = ir_int32(offsets[i]);
        PUSH(addresses, LLVMBuildGEP2(ir_before(position), LLVMInt8Type(), frame, &offset, 1, ""));
    }
    FOR_EACH (local, locals)
        replace_local(local, addresses.items[local_at]);
    free(addresses.items);
    free(offsets);
}

// Saving and restoring the stack around an array's scope must follow the arrays, so if one
// variable-length array of a function moves, they all do.
static void move_variable_locals(const struct shared_stack *stack, LLVMValueRef function)
{
    value_list found = {0};
    FOR_EACH_INSTRUCTION (instruction, function)
        if ((LLVMIsAAllocaInst(instruction) && !edit_is_fixed_local(instruction)) ||
            ir_calls(instruction, "llvm.stacksave") || ir_calls(instruction, "llvm.stackrestore"))
            PUSH(found, instruction);
    FOR_EACH (instruction, found) {
        LLVMBuilderRef b = ir_before(instruction);
        if (LLVMIsAAllocaInst(instruction)) {
            LLVMTypeRef wide = LLVMInt64Type();
            LLVMValueRef count =
                LLVMBuildIntCast2(b, LLVMGetOperand(instruction, 0), wide, false, "");
            LLVMValueRef each =
                LLVMConstInt(wide, ir_size_of(LLVMGetAllocatedType(instruction)), false);
            unsigned alignment = MAX(LLVMGetAlignment(instruction), STACK_ALIGNMENT);
            replace_local(instruction,
                          reserve(stack, instruction, LLVMBuildMul(b, count, each, ""), alignment));
            continue;
        }
        if (ir_calls(instruction, "llvm.stacksave"))
            LLVMReplaceAllUsesWith(instruction, load_pointer(b, stack->pointer));
        else
            set_pointer(stack, b, LLVMGetOperand(instruction, 0));
        LLVMInstructionEraseFromParent(instruction);
    }
    free(found.items);
}

static void restore_at_returns(const struct shared_stack *stack, LLVMValueRef function,
                               LLVMValueRef at_entry)
{
    FOR_EACH_BLOCK (block, function) {
        LLVMValueRef last = LLVMGetBasicBlockTerminator(block);
        if (!LLVMIsAReturnInst(last))
            continue;
        LLVMValueRef call = LLVMIsACallInst(LLVMGetPreviousInstruction(last));
        if (call && LLVMGetTailCallKind(call) == LLVMTailCallKindMustTail)
            last = call;
        set_pointer(stack, ir_before(last), at_entry);
    }
}

static void move_locals_of(struct shared_stack *stack, LLVMValueRef function)
{
    value_list fixed = {0};
    bool some_variable = false;
    FOR_EACH_INSTRUCTION (instruction, function) {
        if (!LLVMIsAAllocaInst(instruction))
            continue;
        const struct object *object = points_to_object(stack->program->points_to, instruction);
        if (!object || object->site != instruction || !object->shared)
            continue;
        LLVMUseRef use = LLVMGetFirstUse(instruction);
        report_add(stack->program, "shared_locals", use ? LLVMGetUser(use) : instruction,
                   object->external ? "its address goes where the analysis cannot follow"
                                    : "another thread can reach it");
        if (edit_is_fixed_local(instruction))
            PUSH(fixed, instruction);
        else
            some_variable = true;
    }
    if (!fixed.count && !some_variable)
        return;
    if (!stack->pointer)
        declare_runtime(stack);

    LLVMValueRef start = LLVMGetBasicBlockTerminator(edit_isolate_locals(function));
    LLVMValueRef at_entry = load_pointer(ir_before(start), stack->pointer);
    if (some_variable)
        move_variable_locals(stack, function);
    if (fixed.count)
        move_fixed_locals(stack, fixed, start);
    restore_at_returns(stack, function, at_entry);
    free(fixed.items);
}

static void restore_after_setjmp(const struct shared_stack *stack, LLVMValueRef function)
{
    FOR_EACH_INSTRUCTION (call, function) {
        LLVMValueRef callee = ir_callee(call);
        if (!callee || !ir_has_attribute(callee, "returns_twice"))
            continue;
        LLVMValueRef saved = edit_new_local(function, ir_pointer_type());
        LLVMBuilderRef builder = ir_before(call);
        LLVMSetVolatile(LLVMBuildStore(builder, load_pointer(builder, stack->pointer), saved),
                        true);
        builder = ir_before(LLVMGetNextInstruction(call));
        set_pointer(stack, builder, load_pointer(builder, saved));
    }
}

// Whether the program has stack memory that no alloca stands for.
static bool has_hidden_locals(LLVMModuleRef module)
{
    unsigned by_value = ir_attribute_kind("byval");
    for (LLVMValueRef f = LLVMGetFirstFunction(module); f; f = LLVMGetNextFunction(f)) {
        if (after_prefix(ir_name(f), "llvm.frameaddress") && LLVMGetFirstUse(f))
            return true;
        for (unsigned i = 1; i <= LLVMCountParams(f); i++)
            if (LLVMGetEnumAttributeAtIndex(f, i, by_value))
                return true;
    }
    return false;
}

// A va_list points into its function's frame, and what it points to cannot be moved.
static bool shares_variable_arguments(const struct program *program)
{
    object_list objects = points_to_objects(program->points_to);
    FOR_EACH (object, objects)
        if (object->kind == OBJECT_ARGUMENTS && object->shared)
            return true;
    return false;
}

void shared_stack_move_locals(struct program *program)
{
    bool possible = program->has_firmware && !program->has_foreign_code &&
                    !program->options->no_private_stacks &&
                    options_analysis(program->options) != ANALYSIS_NONE &&
                    !has_hidden_locals(program->module) && !shares_variable_arguments(program);
    json_object_set_new(program->report, "private_stacks", json_boolean(possible));
    if (!possible)
        return;

    struct shared_stack stack = {.program = program};
    FOR_EACH_FUNCTION (function, program->module)
        move_locals_of(&stack, function);
    if (stack.pointer)
        FOR_EACH_FUNCTION (function, program->module)
            restore_after_setjmp(&stack, function);

    LLVMValueRef promise = LLVMAddGlobal(program->module, LLVMInt32Type(), "__bulk_private_stacks");
    LLVMSetInitializer(promise, ir_int32(1));
    LLVMSetGlobalConstant(promise, true);
}
