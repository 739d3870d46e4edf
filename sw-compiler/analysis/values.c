#include "analysis/values.h"

#include "ir/target.h"

#define MAX_DEPTH 6
// A variable with more writers is not worth the search.
#define MAX_WRITERS 256

LLVMValueRef value_plain(LLVMValueRef value)
{
    for (int i = 0; i < MAX_DEPTH && LLVMIsAPHINode(value) && LLVMCountIncoming(value) == 1; i++)
        value = LLVMGetIncomingValue(value, 0);
    return value;
}

// The variable that `value` loads, if every write to it comes before. Otherwise NULL.
static const struct place *settled_place(const struct code *code, LLVMValueRef value)
{
    const struct step *load = LLVMIsALoadInst(value) ? code_step(code, value) : NULL;
    const struct place *place = load ? code_only_address(code, ir_address_of(value)) : NULL;
    if (!place || place->object->external || code->writers[place->object->id].count > MAX_WRITERS)
        return NULL;
    FOR_EACH (writer, code->writers[place->object->id]) {
        FOR_EACH (access, writer->accesses) {
            if (access.writes && !step_precedes_in_main(code, writer, load) &&
                points_to_may_overlap(code->points_to, access, load->accesses.items[0]))
                return NULL;
        }
    }
    return place;
}

static bool is_arithmetic(LLVMValueRef value)
{
    return LLVMIsABinaryOperator(value) || LLVMIsACastInst(value) ||
           LLVMIsAGetElementPtrInst(value);
}

static bool same_within(const struct code *code, LLVMValueRef a, LLVMValueRef b, int depth)
{
    if (a == b)
        return true;
    if (!a || !b || !depth || ir_opcode(a) != ir_opcode(b) || LLVMTypeOf(a) != LLVMTypeOf(b))
        return false;
    const struct place *place = settled_place(code, a);
    if (place)
        return place == settled_place(code, b);
    if (!is_arithmetic(a) || !is_arithmetic(b) || LLVMGetNumOperands(a) != LLVMGetNumOperands(b))
        return false;
    if (LLVMIsAGetElementPtrInst(a) &&
        LLVMGetGEPSourceElementType(a) != LLVMGetGEPSourceElementType(b))
        return false;
    for (int i = 0; i < LLVMGetNumOperands(a); i++)
        if (!same_within(code, LLVMGetOperand(a, i), LLVMGetOperand(b, i), depth - 1))
            return false;
    return true;
}

bool values_same(const struct code *code, LLVMValueRef a, LLVMValueRef b)
{
    return same_within(code, a, b, MAX_DEPTH);
}

static bool fixed_within(const struct code *code, LLVMValueRef value, bool per_call, int depth)
{
    if (!value || LLVMIsAConstant(value) || settled_place(code, value))
        return true;
    bool is_argument = LLVMIsAArgument(value);
    const struct body *body =
        map_get(&code->body_of, is_argument ? LLVMGetParamParent(value) : ir_function_of(value));
    const struct block *block = is_argument ? NULL : cfg_block_of(body->cfg, value);
    if ((per_call || body->runs_once) && (!block || body->earliest[block->index] > block->index))
        return true;
    if (!depth || !is_arithmetic(value))
        return false;
    for (int i = 0; i < LLVMGetNumOperands(value); i++)
        if (!fixed_within(code, LLVMGetOperand(value, i), per_call, depth - 1))
            return false;
    return true;
}

bool value_is_fixed(const struct code *code, LLVMValueRef value, bool per_call)
{
    return fixed_within(code, value, per_call, MAX_DEPTH);
}

struct gep_term gep_term(LLVMValueRef gep, int operand, LLVMTypeRef *type)
{
    if (operand == 1)
        return (struct gep_term){.scale = ir_size_of(*type)};
    if (LLVMGetTypeKind(*type) == LLVMStructTypeKind) {
        unsigned field = LLVMConstIntGetZExtValue(LLVMGetOperand(gep, operand));
        int64_t offset = LLVMOffsetOfElement(target_layout(), *type, field);
        *type = LLVMStructGetTypeAtIndex(*type, field);
        return (struct gep_term){.offset = offset};
    }
    *type = LLVMGetElementType(*type);
    return (struct gep_term){.scale = ir_size_of(*type)};
}

static struct linear linear_within(LLVMValueRef value, LLVMValueRef variable, int depth)
{
    struct linear opaque = {.base = value};
    int64_t constant;
    if (value == variable)
        return (struct linear){.scale = 1};
    if (ir_constant(value, &constant))
        return (struct linear){.offset = (int32_t)constant};
    LLVMOpcode opcode = ir_opcode(value);
    if (!depth || (opcode != LLVMAdd && opcode != LLVMSub && opcode != LLVMGetElementPtr) ||
        ir_size_of(LLVMTypeOf(value)) != 4)
        return opaque;
    struct linear sum = linear_within(LLVMGetOperand(value, 0), variable, depth - 1);
    LLVMTypeRef type = opcode == LLVMGetElementPtr ? LLVMGetGEPSourceElementType(value) : NULL;
    for (int i = 1; i < LLVMGetNumOperands(value); i++) {
        struct gep_term term = {.scale = opcode == LLVMSub ? -1 : 1};
        if (type)
            term = gep_term(value, i, &type);
        struct linear index = linear_within(LLVMGetOperand(value, i), variable, depth - 1);
        if (index.base)
            return opaque;
        sum.scale = (int32_t)(sum.scale + term.scale * index.scale);
        sum.offset = (int32_t)(sum.offset + term.scale * index.offset + term.offset);
    }
    return sum;
}

struct linear value_as_linear(LLVMValueRef value, LLVMValueRef variable)
{
    return linear_within(value, variable, MAX_DEPTH);
}

// The comparison `low < high` that holds when a block branches to `to`.
struct less {
    LLVMValueRef low, high;
    bool is_signed;
    const struct block *otherwise;
};

static bool branches_if_less(const struct block *from, const struct block *to, struct less *less)
{
    LLVMValueRef branch = LLVMGetBasicBlockTerminator(from->ref);
    if (!LLVMIsABranchInst(branch) || from->successors.count != 2 ||
        !LLVMIsAICmpInst(LLVMGetCondition(branch)))
        return false;
    LLVMValueRef test = LLVMGetCondition(branch);
    LLVMIntPredicate predicate = LLVMGetICmpPredicate(test);
    bool if_true = LLVMGetSuccessor(branch, 0) == to->ref;
    LLVMIntPredicate as_unsigned =
        predicate >= LLVMIntSGT ? predicate - (LLVMIntSGT - LLVMIntUGT) : predicate;
    bool is_swapped = as_unsigned == (if_true ? LLVMIntUGT : LLVMIntULE);
    *less = (struct less){LLVMGetOperand(test, is_swapped), LLVMGetOperand(test, !is_swapped),
                          predicate != as_unsigned,
                          from->successors.items[from->successors.items[0] == to]};
    return is_swapped || as_unsigned == (if_true ? LLVMIntULT : LLVMIntUGE);
}

static void find_guard(const struct code *code, struct count *count)
{
    int64_t start, bound;
    if (ir_constant(count->start, &start) && ir_constant(count->bound, &bound)) {
        count->is_checked = start >= 0 && start < bound;
        return;
    }
    const struct block *block = count->before;
    struct less less;
    if (block->predecessors.count == 1 &&
        branches_if_less(block->predecessors.items[0], block, &less) &&
        less.is_signed == count->is_signed && less.low == count->start &&
        values_same(code, less.high, count->bound)) {
        count->guard = block->predecessors.items[0];
        count->skipped = less.otherwise;
        count->is_checked = true;
    }
}

bool count_of_tally(const struct code *code, LLVMValueRef counter, struct count *count)
{
    if (!LLVMIsAPHINode(counter) || LLVMCountIncoming(counter) != 2 ||
        LLVMTypeOf(counter) != LLVMInt32Type())
        return false;
    const struct body *body = map_get(&code->body_of, ir_function_of(counter));
    const struct block *header = cfg_block_of(body->cfg, counter);
    const struct loop *loop = header ? header->loop : NULL;
    if (!loop || loop->header != header || loop->latches.count != 1)
        return false;
    const struct block *latch = loop->latches.items[0];
    bool back = LLVMGetIncomingBlock(counter, 1) == latch->ref;
    LLVMValueRef next = LLVMGetIncomingValue(counter, back);
    if (ir_opcode(next) != LLVMAdd || LLVMGetOperand(next, 0) != counter)
        return false;
    *count = (struct count){
        .loop = loop,
        .counter = counter,
        .start = LLVMGetIncomingValue(counter, !back),
        .step = LLVMGetOperand(next, 1),
        .next = next,
        .before = cfg_block(body->cfg, LLVMGetIncomingBlock(counter, !back)),
        .latch = latch,
    };
    return true;
}

bool count_of_counter(const struct code *code, LLVMValueRef counter, struct count *count)
{
    struct less less;
    if (!count_of_tally(code, counter, count) ||
        !branches_if_less(count->latch, count->loop->header, &less) || less.low != count->next)
        return false;
    count->bound = less.high;
    count->done = less.otherwise;
    count->is_signed = less.is_signed;
    find_guard(code, count);
    return true;
}

bool count_of_loop(const struct code *code, const struct loop *loop, struct count *count)
{
    if (!loop)
        return false;
    FOR_EACH_IN_BLOCK (instruction, loop->header->ref)
        if (count_of_counter(code, instruction, count))
            return true;
    return false;
}
