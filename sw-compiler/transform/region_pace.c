// The state stays in memory. In registers it would crowd the loop's own values, and LLVM would make
// a loop of its own for each variable, which doubles the time to build.
#include "transform/region_pace.h"

#include "ir/edit.h"

#include <thread/pace.h>

// Iterations in the Safe Version after a failure, where the next attempt might waste as much again.
#define LONG_REST 16

#define SELDOM_RESTING 2000, 1 // branch weights, so that the Safe Version counts as cold

struct field {
    unsigned offset, bytes;
};

#define FIELD(name)                                                                                \
    ((struct field){offsetof(struct bulk_pace, name), sizeof(((struct bulk_pace *)NULL)->name)})

static LLVMValueRef address_of(const struct pace *pace, LLVMBuilderRef b, struct field field)
{
    return LLVMBuildGEP2(b, LLVMInt8Type(), pace->state, (LLVMValueRef[]){ir_int32(field.offset)},
                         1, "");
}

static LLVMValueRef get(const struct pace *pace, LLVMBuilderRef b, struct field field)
{
    LLVMValueRef value =
        LLVMBuildLoad2(b, LLVMIntType(8 * field.bytes), address_of(pace, b, field), "");
    return LLVMBuildZExt(b, value, LLVMInt32Type(), "");
}

static void set(const struct pace *pace, LLVMBuilderRef b, struct field field, LLVMValueRef value)
{
    LLVMBuildStore(b, LLVMBuildTrunc(b, value, LLVMIntType(8 * field.bytes), ""),
                   address_of(pace, b, field));
}

static void call_firmware(const struct pace *pace, LLVMBuilderRef b, const char *name,
                          unsigned argument)
{
    LLVMTypeRef parameters[] = {ir_pointer_type(), LLVMInt32Type()};
    LLVMTypeRef type = LLVMFunctionType(LLVMVoidType(), parameters, COUNT(parameters), false);
    LLVMValueRef function = LLVMGetNamedFunction(pace->program->module, name);
    if (!function) {
        function = LLVMAddFunction(pace->program->module, name, type);
        ir_add_attribute(function, "nounwind");
        ir_add_attribute(function, "cold");
    }
    LLVMValueRef arguments[] = {pace->state, ir_int32(argument)};
    LLVMBuildCall2(b, type, function, arguments, COUNT(arguments), "");
}

struct pace pace_start(const struct program *program, const struct region *region,
                       LLVMValueRef like)
{
    _Static_assert(sizeof(struct bulk_pace) == sizeof(uint64_t), "one store sets it");
    LLVMValueRef function = ir_function_of(like);
    struct pace pace = {program, region, like, edit_new_local(function, LLVMInt64Type()),
                        edit_new_local(function, LLVMInt32Type())};
    uint64_t first = (uint64_t)region->iterations << 8 * FIELD(size).offset |
                     (uint64_t)BULK_PACE_TRIAL << 8 * FIELD(trial).offset;
    LLVMValueRef entry = LLVMGetBasicBlockTerminator(LLVMGetEntryBasicBlock(function));
    LLVMBuildStore(ir_before(entry), LLVMConstInt(LLVMInt64Type(), first, false), pace.state);
    return pace;
}

static LLVMValueRef less_one(LLVMBuilderRef b, LLVMValueRef value)
{
    return LLVMBuildSub(b, value, ir_int32(1), "");
}

void pace_choose(const struct pace *pace, LLVMBasicBlockRef head, LLVMBasicBlockRef begin,
                 LLVMBasicBlockRef ordered)
{
    LLVMBasicBlockRef rest = LLVMInsertBasicBlock(ordered, "rest");
    LLVMBuilderRef b = ir_at_end(head, pace->like);
    LLVMValueRef resting = get(pace, b, FIELD(resting));
    edit_set_weights(LLVMBuildCondBr(b, LLVMBuildIsNull(b, resting, ""), begin, rest),
                     SELDOM_RESTING);
    b = ir_at_end(rest, pace->like);
    set(pace, b, FIELD(resting), less_one(b, resting));
    LLVMBuildBr(b, ordered);
    b = ir_at_end(begin, pace->like);
    LLVMBuildStore(b, get(pace, b, FIELD(size)), pace->left);
}

void pace_count(const struct pace *pace, LLVMBasicBlockRef latch, LLVMBasicBlockRef again,
                LLVMBasicBlockRef full)
{
    LLVMBuilderRef b = ir_at_end(latch, pace->like);
    LLVMValueRef left = less_one(b, LLVMBuildLoad2(b, LLVMInt32Type(), pace->left, ""));
    LLVMBuildStore(b, left, pace->left);
    LLVMBuildCondBr(b, LLVMBuildIsNull(b, left, ""), full, again);
}

void pace_succeed(const struct pace *pace, LLVMBasicBlockRef full, LLVMBasicBlockRef head)
{
    LLVMBuilderRef b = ir_at_end(full, pace->like);
    if (pace->program->has_firmware) {
        LLVMBasicBlockRef judge = LLVMInsertBasicBlock(head, "judge");
        LLVMValueRef trial = less_one(b, get(pace, b, FIELD(trial)));
        set(pace, b, FIELD(trial), trial);
        LLVMBuildCondBr(b, LLVMBuildIsNull(b, trial, ""), judge, head);
        b = ir_at_end(judge, pace->like);
        call_firmware(pace, b, "bulk_pace_judge", pace->region->most_iterations);
    }
    LLVMBuildBr(b, head);
}

void pace_fail(const struct pace *pace, LLVMBasicBlockRef safe)
{
    LLVMBuilderRef b = ir_at_end(safe, pace->like);
    if (pace->program->has_firmware)
        call_firmware(pace, b, "bulk_pace_fail", pace->region->is_nest ? LONG_REST : 0);
    else
        set(pace, b, FIELD(resting), ir_int32(LONG_REST));
}
