#include "transform/region_gain.h"

#include "transform/order.h"

// In instructions.
#define LOCK_GAIN 12
#define WORD_GAIN 1.5 // the access, and its share of the address and of the wait for a load

#define RECENT_LOADS  16 // that a load is compared with
#define COMPARE_DEPTH 5

// Whether LLVM would find the two equal, if no pin and no store were in the way.
static bool is_same(LLVMValueRef a, LLVMValueRef b, unsigned depth)
{
    if (a == b)
        return true;
    if (!depth || !LLVMIsAInstruction(a) || !LLVMIsAInstruction(b) || LLVMIsAPHINode(a) ||
        ir_is_call(a) || ir_opcode(a) != ir_opcode(b) || LLVMTypeOf(a) != LLVMTypeOf(b) ||
        LLVMGetNumOperands(a) != LLVMGetNumOperands(b))
        return false;
    for (int i = 0; i < LLVMGetNumOperands(a); i++)
        if (!is_same(LLVMGetOperand(a, i), LLVMGetOperand(b, i), depth - 1))
            return false;
    return true;
}

static bool repeats(value_list earlier, LLVMValueRef load)
{
    for (unsigned i = earlier.count - MIN(earlier.count, RECENT_LOADS); i < earlier.count; i++)
        if (is_same(earlier.items[i], load, COMPARE_DEPTH))
            return true;
    return false;
}

static double access_gain(LLVMValueRef access)
{
    LLVMValueRef value = LLVMIsAStoreInst(access) ? LLVMGetOperand(access, 0) : access;
    return ir_size_of(LLVMTypeOf(value)) > sizeof(uint32_t) ? 2 * WORD_GAIN : WORD_GAIN;
}

double piece_gain(const struct survey *survey, const struct piece *piece)
{
    double gain = piece->lock ? LOCK_GAIN : 0;
    value_list loads = {0}; // since the last store or call
    FOR_EACH_IN_BLOCK (instruction, piece->block->ref) {
        LLVMValueRef address = ir_address_of(instruction);
        bool is_load = LLVMIsALoadInst(instruction);
        if (address && map_get(&survey->program->racy, instruction) && !is_volatile(instruction) &&
            ((is_load && repeats(loads, instruction)) ||
             (piece->block->loop &&
              survey_is_invariant(survey, piece->block->loop, is_load ? instruction : address))))
            gain += access_gain(instruction);
        if (is_load)
            PUSH(loads, instruction);
        else if (address || (ir_is_call(instruction) && !ir_calls(instruction, "llvm.")))
            loads.count = 0;
    }
    free(loads.items);
    return gain;
}
