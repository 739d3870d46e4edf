// The core runs on past a load that misses, until something uses its value. LLVM's scheduler
// expects a hit, and so puts that use a cycle or two behind the load.
//
// This pass finds neighbouring loads that need nothing from each other, and passes all their values
// through one empty piece of assembly. Whatever uses them moves below that. No access moves, so the
// order that the other passes have settled stays as it is.
#include "transform/load_groups.h"

#include "ir/target.h"
#include "support/map.h"

#include <llvm-c/DebugInfo.h>

enum {
    MOST_LOADS = 4 // the default machine's misses
};

struct group {
    value_list loads;
    value_list users;   // of their values, in order
    size_t early_users; // how many stand before the last load
    struct map waiting; // the loads and the users
};

static bool only_computes(LLVMValueRef instruction)
{
    return LLVMIsABinaryOperator(instruction) || LLVMIsAUnaryOperator(instruction) ||
           LLVMIsACastInst(instruction) || LLVMIsACmpInst(instruction) ||
           LLVMIsAGetElementPtrInst(instruction) || LLVMIsASelectInst(instruction) ||
           LLVMIsAFreezeInst(instruction) || ir_calls(instruction, "llvm.fmuladd.");
}

static bool waits(const struct group *group, LLVMValueRef instruction)
{
    for (int i = 0; i < LLVMGetNumOperands(instruction); i++)
        if (map_get(&group->waiting, LLVMGetOperand(instruction, i)))
            return true;
    return false;
}

// The constraint for a register that the value fills, or NULL. Behind the assembly, the back end
// would extend a narrower value again.
static const char *register_for(LLVMValueRef value)
{
    LLVMTypeRef type = LLVMTypeOf(value);
    if (type == LLVMFloatType() || type == LLVMDoubleType())
        return target_has_fpu() ? "=f" : NULL;
    return type == LLVMInt32Type() || ir_is_pointer(value) ? "=r" : NULL;
}

// What a pointer is a constant distance from. Loads at such distances often share a line.
static LLVMValueRef neighbourhood_of(LLVMValueRef pointer)
{
    while (ir_opcode(pointer) == LLVMGetElementPtr) {
        for (int i = 1; i < LLVMGetNumOperands(pointer); i++)
            if (!LLVMIsConstant(LLVMGetOperand(pointer, i)))
                return pointer;
        pointer = LLVMGetOperand(pointer, 0);
    }
    return pointer;
}

// Locals and single variables nearly always hit.
static bool may_be_another_miss(const struct group *group, LLVMValueRef load)
{
    LLVMValueRef near = neighbourhood_of(ir_address_of(load));
    FOR_EACH (other, group->loads)
        if (neighbourhood_of(ir_address_of(other)) == near)
            return false;
    return register_for(load) && !LLVMIsConstant(near) && !LLVMIsAAllocaInst(ir_base_of(near));
}

static LLVMValueRef build_tie(LLVMBuilderRef builder, value_list loads)
{
    LLVMTypeRef types[MOST_LOADS];
    const char *constraints = "";
    for (size_t i = 0; i < loads.count; i++) {
        types[i] = LLVMTypeOf(loads.items[i]);
        constraints = format("%s%s%s", constraints, i ? "," : "", register_for(loads.items[i]));
    }
    for (size_t i = 0; i < loads.count; i++)
        constraints = format("%s,%zu", constraints, i);
    LLVMTypeRef type =
        LLVMFunctionType(LLVMStructType(types, loads.count, false), types, loads.count, false);
    LLVMValueRef code = LLVMGetInlineAsm(type, "", 0, constraints, strlen(constraints), false,
                                         false, LLVMInlineAsmDialectATT, false);
    LLVMValueRef tie = LLVMBuildCall2(builder, type, code, loads.items, loads.count, "");
    ir_add_call_attribute(tie, "nounwind");
    return tie;
}

static void tie_loads(const struct group *group)
{
    value_list loads = group->loads;
    LLVMValueRef after = LLVMGetNextInstruction(loads.items[loads.count - 1]);
    LLVMValueRef tie = build_tie(ir_before(after), loads);
    for (size_t i = 0; i < loads.count; i++) {
        LLVMValueRef value = LLVMBuildExtractValue(ir_before(after), tie, i, "");
        LLVMReplaceAllUsesWith(loads.items[i], value);
        LLVMSetOperand(tie, i, loads.items[i]);
    }
    for (size_t i = 0; i < group->early_users; i++) {
        LLVMValueRef user = group->users.items[i];
        LLVMMetadataRef line = LLVMInstructionGetDebugLoc(user);
        LLVMInstructionRemoveFromParent(user);
        LLVMInsertIntoBuilder(ir_before(after), user);
        LLVMInstructionSetDebugLoc(user, line);
    }
}

// With two loads, the scheduler seldom finds a reason to put a use between them.
static void close_group(struct group *group)
{
    if (group->loads.count > 2 || (group->loads.count == 2 && group->early_users))
        tie_loads(group);
    group->loads.count = group->users.count = group->early_users = 0;
    map_free(&group->waiting);
}

static void form_groups(struct group *group, LLVMBasicBlockRef block)
{
    FOR_EACH_IN_BLOCK (instruction, block) {
        if (only_computes(instruction)) {
            if (waits(group, instruction)) {
                PUSH(group->users, instruction);
                map_add(&group->waiting, instruction);
            }
            continue;
        }
        bool is_load = LLVMIsALoadInst(instruction);
        if (!is_load || waits(group, instruction) || group->loads.count == MOST_LOADS)
            close_group(group);
        if (is_load && may_be_another_miss(group, instruction)) {
            PUSH(group->loads, instruction);
            map_add(&group->waiting, instruction);
            group->early_users = group->users.count;
        }
    }
}

void load_groups_form(struct program *program)
{
    struct group group = {0};
    FOR_EACH_FUNCTION (function, program->module)
        if (!ir_has_attribute(function, "optnone"))
            FOR_EACH_BLOCK (block, function)
                form_groups(&group, block);
    free(group.loads.items);
    free(group.users.items);
}
