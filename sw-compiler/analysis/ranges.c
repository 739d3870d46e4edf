#include "analysis/ranges.h"

#define MAX_DEPTH 5
// How many blocks above a use are searched for tests of the value.
#define MAX_GUARDS 8

static struct range range_within(LLVMValueRef value, unsigned depth);

static unsigned width_of(LLVMValueRef value)
{
    return LLVMGetIntTypeWidth(LLVMTypeOf(value));
}

static bool is_word_or_less(LLVMValueRef value)
{
    return LLVMGetTypeKind(LLVMTypeOf(value)) == LLVMIntegerTypeKind && width_of(value) <= 32;
}

static struct range any_value_of_type(LLVMValueRef value)
{
    if (!is_word_or_less(value))
        return (struct range){INT64_MIN, INT64_MAX};
    int64_t half = INT64_C(1) << (width_of(value) - 1);
    return (struct range){-half, half - 1};
}

static struct range hull(struct range a, struct range b)
{
    return (struct range){MIN(a.low, b.low), MAX(a.high, b.high)};
}

// If they are disjoint the code cannot run, and either will do.
static struct range intersection(struct range a, struct range b)
{
    struct range both = {MAX(a.low, b.low), MIN(a.high, b.high)};
    return both.low <= both.high ? both : a;
}

static bool contains(struct range outer, struct range inner)
{
    return outer.low <= inner.low && inner.high <= outer.high;
}

// The range of `exact` results after the operation has cut them to its width.
static struct range wrapped(LLVMValueRef operation, struct range exact)
{
    struct range any = any_value_of_type(operation);
    if (contains(any, exact))
        return exact;
    return LLVMGetNSW(operation) ? intersection(any, exact) : any;
}

// Narrows `range`, that of `value`, by the test that leads from one block to the next.
static struct range on_edge(struct range range, LLVMValueRef value, LLVMBasicBlockRef from,
                            LLVMBasicBlockRef to, unsigned depth)
{
    LLVMValueRef branch = LLVMGetBasicBlockTerminator(from);
    if (!LLVMIsABranchInst(branch) || !LLVMIsConditional(branch) ||
        LLVMGetSuccessor(branch, 0) == LLVMGetSuccessor(branch, 1))
        return range;
    LLVMValueRef test = LLVMGetCondition(branch);
    if (!LLVMIsAICmpInst(test) || LLVMGetOperand(test, 0) != value)
        return range;
    LLVMIntPredicate holds = LLVMGetICmpPredicate(test);
    if (LLVMGetSuccessor(branch, 0) != to)
        holds = ir_negated(holds);
    struct range other = range_within(LLVMGetOperand(test, 1), depth);
    switch (holds) {
    case LLVMIntSLT:
    case LLVMIntSLE:
        return intersection(range, (struct range){INT64_MIN, other.high - (holds == LLVMIntSLT)});
    case LLVMIntSGT:
    case LLVMIntSGE:
        return intersection(range, (struct range){other.low + (holds == LLVMIntSGT), INT64_MAX});
    case LLVMIntULT:
    case LLVMIntULE:
        if (other.low < 0)
            return range;
        return intersection(range, (struct range){0, other.high - (holds == LLVMIntULT)});
    default:
        return range;
    }
}

// Whether `next` is `counter` plus a positive constant, and C rules out that the sum overflows.
static bool only_rises(LLVMValueRef next, LLVMValueRef counter)
{
    int64_t step;
    return LLVMGetInstructionOpcode(next) == LLVMAdd && LLVMGetNSW(next) &&
           LLVMGetOperand(next, 0) == counter && ir_constant(LLVMGetOperand(next, 1), &step) &&
           step > 0;
}

static struct range range_of_phi(LLVMValueRef phi, unsigned depth)
{
    struct range any = any_value_of_type(phi), all = {any.high, any.low};
    for (unsigned i = 0; i < LLVMCountIncoming(phi); i++) {
        LLVMValueRef value = LLVMGetIncomingValue(phi, i);
        bool rises = only_rises(value, phi);
        struct range one =
            on_edge(rises ? any : range_within(value, depth), value, LLVMGetIncomingBlock(phi, i),
                    LLVMGetInstructionParent(phi), depth);
        all = hull(all, (struct range){rises ? any.high : one.low, one.high});
    }
    return all.low <= all.high ? all : any;
}

static struct range range_of_operation(LLVMValueRef value, unsigned depth)
{
    struct range any = any_value_of_type(value);
    struct range a = range_within(LLVMGetOperand(value, 0), depth);
    struct range b = range_within(LLVMGetOperand(value, 1), depth);
    bool by_constant = b.low == b.high && b.low > 0;
    bool by_shift = by_constant && b.low < width_of(value);
    switch (LLVMGetInstructionOpcode(value)) {
    case LLVMAdd:
        return wrapped(value, (struct range){a.low + b.low, a.high + b.high});
    case LLVMSub:
        return wrapped(value, (struct range){a.low - b.high, a.high - b.low});
    case LLVMMul:
        return by_constant ? wrapped(value, (struct range){a.low * b.low, a.high * b.low}) : any;
    case LLVMShl:
        if (!by_shift)
            return any;
        return wrapped(
            value, (struct range){a.low * (INT64_C(1) << b.low), a.high * (INT64_C(1) << b.low)});
    case LLVMLShr:
        if (!by_shift)
            return any;
        return (struct range){0, (a.low < 0 ? any.high - any.low : a.high) >> b.low};
    case LLVMAnd:
        return b.low >= 0   ? (struct range){0, b.high}
               : a.low >= 0 ? (struct range){0, a.high}
                            : any;
    case LLVMURem:
        return b.low >= 0 && b.high > 0 ? (struct range){0, b.high - 1} : any;
    case LLVMSRem:
        return by_constant ? (struct range){a.low < 0 ? 1 - b.low : 0, b.low - 1} : any;
    default:
        return any;
    }
}

static struct range range_within(LLVMValueRef value, unsigned depth)
{
    int64_t constant;
    if (!is_word_or_less(value))
        return any_value_of_type(value);
    if (ir_constant(value, &constant))
        return (struct range){constant, constant};
    if (!depth-- || !LLVMIsAInstruction(value))
        return any_value_of_type(value);
    if (LLVMIsAPHINode(value))
        return range_of_phi(value, depth);
    if (LLVMIsABinaryOperator(value))
        return range_of_operation(value, depth);
    if (LLVMIsASelectInst(value))
        return hull(range_within(LLVMGetOperand(value, 1), depth),
                    range_within(LLVMGetOperand(value, 2), depth));
    if (LLVMIsASExtInst(value))
        return range_within(LLVMGetOperand(value, 0), depth);
    if (LLVMIsAZExtInst(value)) {
        LLVMValueRef narrow = LLVMGetOperand(value, 0);
        struct range range = range_within(narrow, depth);
        return range.low >= 0 ? range : (struct range){0, (INT64_C(1) << width_of(narrow)) - 1};
    }
    return any_value_of_type(value);
}

static LLVMBasicBlockRef only_predecessor(LLVMBasicBlockRef block)
{
    LLVMUseRef use = LLVMGetFirstUse(LLVMBasicBlockAsValue(block));
    if (!use || LLVMGetNextUse(use) || !LLVMIsAInstruction(LLVMGetUser(use)))
        return NULL;
    return LLVMGetInstructionParent(LLVMGetUser(use));
}

struct range range_of(LLVMValueRef value, LLVMValueRef user)
{
    struct range range = range_within(value, MAX_DEPTH);
    if (!user || !LLVMIsAInstruction(user) || !is_word_or_less(value))
        return range;
    LLVMBasicBlockRef block = LLVMGetInstructionParent(user), above;
    for (unsigned i = 0; i < MAX_GUARDS && (above = only_predecessor(block)); i++, block = above)
        range = on_edge(range, value, above, block, MAX_DEPTH);
    return range;
}
