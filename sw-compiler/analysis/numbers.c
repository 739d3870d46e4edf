// The points-to rules for an address that becomes a number. As a rule its object is then external,
// since the number can become a pointer again anywhere.
//
// Comparing addresses gives nothing away, and neither does the distance between two in one object.
// The distance between two objects gives both away: added to one, it leads to the other.
#include "analysis/constraints.h"

static void give_away(struct points_to *analysis, LLVMValueRef pointer)
{
    solver_copy(&analysis->solver, &analysis->solver.outside, node_of(analysis, pointer));
    PUSH(analysis->numbered, pointer);
}

static bool is_difference_of_addresses(LLVMValueRef value)
{
    return ir_opcode(value) == LLVMSub && ir_opcode(LLVMGetOperand(value, 0)) == LLVMPtrToInt &&
           ir_opcode(LLVMGetOperand(value, 1)) == LLVMPtrToInt;
}

static LLVMValueRef subtracted_pointer(LLVMValueRef difference, unsigned side)
{
    return LLVMGetOperand(LLVMGetOperand(difference, side), 0);
}

static bool is_only_compared(LLVMValueRef number)
{
    FOR_EACH_USE (use, number)
        if (ir_opcode(LLVMGetUser(use)) != LLVMICmp)
            return false;
    return true;
}

void numbers_constrain_cast(struct points_to *analysis, LLVMValueRef cast)
{
    FOR_EACH_USE (use, cast) {
        LLVMValueRef user = LLVMGetUser(use);
        if (ir_opcode(user) == LLVMICmp)
            continue;
        if (!is_difference_of_addresses(user)) {
            give_away(analysis, LLVMGetOperand(cast, 0));
            return;
        }
        if (!is_only_compared(user) &&
            ir_base_of(subtracted_pointer(user, 0)) != ir_base_of(subtracted_pointer(user, 1)))
            PUSH(analysis->differences, user);
    }
}

static bool may_span_objects(struct points_to *analysis, LLVMValueRef difference)
{
    const struct object *only = NULL;
    for (unsigned side = 0; side < 2; side++) {
        FOR_EACH (place, node_of(analysis, subtracted_pointer(difference, side))->places) {
            if (only && only != place->object)
                return true;
            only = place->object;
        }
    }
    return false;
}

bool numbers_check_differences(struct points_to *analysis)
{
    value_list unchecked = analysis->differences;
    analysis->differences = (value_list){0};
    bool found = false;
    FOR_EACH (difference, unchecked) {
        if (!may_span_objects(analysis, difference)) {
            PUSH(analysis->differences, difference);
            continue;
        }
        give_away(analysis, subtracted_pointer(difference, 0));
        give_away(analysis, subtracted_pointer(difference, 1));
        found = true;
    }
    free(unchecked.items);
    return found;
}

void numbers_find_landmarks(struct points_to *analysis)
{
    FOR_EACH (pointer, analysis->numbered)
        FOR_EACH (place, node_of(analysis, pointer)->places)
            place->object->is_landmark = true;
}
