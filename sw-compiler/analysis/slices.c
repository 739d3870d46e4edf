// A thread's number is the counter of the loop that starts it, which reaches it as its argument, or
// as the index of the element that its argument points to, or in a word that it is handed. The main
// thread may join in, with a number below the loop's first. In the round that starts or joins a
// thread, it may also use that thread's slice.
#include "analysis/slices.h"

#include "analysis/handover.h"
#include "analysis/ranges.h"

#define MAX_DEPTH 64
#define LIMIT     (INT64_C(1) << 30) // keeps sums of 32 bits from wrapping

struct slices {
    const struct threads *threads;
    struct map known;     // by value
    struct round handing; // while its values are evaluated, its counter is `id`
    unsigned depth;
};

static const struct slice unknown;

static struct slice evaluate(struct slices *slices, LLVMValueRef value);

static struct slice range(int64_t low, int64_t high)
{
    return (struct slice){.is_known = true, .low = low, .high = high};
}

static bool is_constant(struct slice slice)
{
    return slice.is_known && !slice.team && slice.low == slice.high;
}

static struct slice checked(struct slice slice)
{
    bool is_small = llabs(slice.low) < LIMIT && llabs(slice.high) < LIMIT &&
                    llabs(slice.per_thread) < LIMIT && llabs(slice.per_round) < LIMIT;
    return is_small ? slice : unknown;
}

static struct slice times(struct slice slice, int64_t factor)
{
    int64_t low = slice.low * factor, high = slice.high * factor;
    slice.per_thread *= factor;
    slice.per_round *= factor;
    slice.low = MIN(low, high);
    slice.high = MAX(low, high);
    return checked(slice);
}

static struct slice plus(struct slice a, struct slice b)
{
    if (!a.is_known || !b.is_known || (a.team && b.team && a.team != b.team) ||
        (a.per_round && b.per_round))
        return unknown;
    return checked((struct slice){true, a.is_address, a.team ? a.team : b.team,
                                  a.per_thread + b.per_thread, a.per_round + b.per_round,
                                  a.low + b.low, a.high + b.high, false});
}

static struct slice either(struct slice a, struct slice b)
{
    if (!a.is_known || !b.is_known || a.is_address != b.is_address || a.team != b.team ||
        a.per_thread != b.per_thread || a.per_round != b.per_round)
        return unknown;
    a.low = MIN(a.low, b.low);
    a.high = MAX(a.high, b.high);
    return a;
}

static struct slice evaluate_in_round(const struct slices *slices, struct round round,
                                      LLVMValueRef value)
{
    struct slices inner = {slices->threads, .handing = round, .depth = slices->depth};
    struct slice slice = evaluate(&inner, value);
    map_free(&inner.known);
    return slice;
}

// What `value` is at a step that uses it.
static struct slice evaluate_at(struct slices *slices, const struct step *step, LLVMValueRef value)
{
    struct round round = handover_round_of(slices->threads, step);
    struct slice slice = round.team ? evaluate_in_round(slices, round, value) : unknown;
    return slice.is_known && slice.team ? slice : evaluate(slices, value);
}

// A value that the main thread computes in the round that starts one of the team's threads.
static struct slice handed_value(const struct slices *slices, const struct team *team,
                                 LLVMValueRef value)
{
    if (!team || !team->has_loop || !team->is_one_batch)
        return unknown;
    return evaluate_in_round(slices, (struct round){team, team->loop.counter}, value);
}

static struct slice handed_argument(const struct slices *slices, const struct step *start)
{
    return handed_value(slices, threads_team_of(slices->threads, start),
                        LLVMGetOperand(start->instruction, SPAWN_ARGUMENT));
}

static struct slice handed_word(const struct slices *slices, LLVMValueRef load)
{
    struct handed_word word = handover_word_of(slices->threads, load);
    // A value that main has loaded after one join says nothing of the thread that it starts next.
    if (slices->handing.team && slices->handing.team != word.team)
        return unknown;
    return handed_value(slices, word.team, word.value);
}

// Whether `given` is what `form` would be for a number that the team's loop skips.
static bool is_spare_number(struct slice form, struct slice given)
{
    if (!form.is_known || form.per_thread <= 0 || form.low != form.high || !is_constant(given) ||
        form.is_address != given.is_address)
        return false;
    int64_t distance = given.low - form.low;
    return distance >= 0 && distance % form.per_thread == 0 &&
           distance / form.per_thread < value_as_linear(form.team->loop.start, NULL).offset;
}

static struct slice parameter(struct slices *slices, LLVMValueRef value)
{
    const struct body *body = map_get(&slices->threads->code->body_of, LLVMGetParamParent(value));
    unsigned index = ir_parameter_index(value);
    if (body->has_unseen_callers || slices->handing.team || body->spawners.count > (index == 0))
        return unknown;
    struct slice all = unknown;
    if (body->spawners.count)
        all = handed_argument(slices, body->spawners.items[0]);
    FOR_EACH (call, body->callers) {
        if (call->calls_back || index >= LLVMGetNumArgOperands(call->instruction))
            return unknown;
        struct slice given = evaluate_at(slices, call, LLVMGetOperand(call->instruction, index));
        if (threads_of(slices->threads, call) == MAIN_THREAD && is_spare_number(all, given))
            continue;
        all = call_at || body->spawners.count ? either(all, given) : given;
    }
    return all;
}

static struct slice counter(struct slices *slices, LLVMValueRef phi)
{
    const struct code *code = slices->threads->code;
    if (phi == slices->handing.counter)
        return (struct slice){.is_known = true, .team = slices->handing.team, .per_thread = 1};
    struct count count;
    if (!count_of_counter(code, phi, &count))
        return unknown;
    struct slice start = evaluate(slices, count.start);
    if (start.team && !start.per_round && values_same(code, count.step, start.team->loop.bound) &&
        value_is_fixed(code, count.step, false)) {
        start.per_round = 1;
        return start;
    }
    struct slice step = evaluate(slices, count.step), bound = evaluate(slices, count.bound);
    if (!is_constant(step) || step.low <= 0 || start.low < 0 || bound.low < 0 ||
        start.per_thread < 0 || start.per_round)
        return unknown;
    bound.low = bound.high = MAX(bound.high - 1, start.low);
    return either(start, bound);
}

static struct slice bounds_of(LLVMValueRef index, LLVMValueRef gep)
{
    struct range bounds = range_of(index, gep);
    return bounds.low > -LIMIT && bounds.high < LIMIT ? range(bounds.low, bounds.high) : unknown;
}

static struct slice element(struct slices *slices, LLVMValueRef gep)
{
    struct slice sum = evaluate(slices, LLVMGetOperand(gep, 0));
    LLVMTypeRef type = LLVMGetGEPSourceElementType(gep);
    for (int i = 1; sum.is_known && i < LLVMGetNumOperands(gep); i++) {
        struct gep_term term = gep_term(gep, i, &type);
        struct slice index = evaluate(slices, LLVMGetOperand(gep, i));
        if (!index.is_known)
            index = bounds_of(LLVMGetOperand(gep, i), gep);
        sum = plus(plus(sum, times(index, term.scale)), range(term.offset, term.offset));
    }
    return sum;
}

// A pointer that has one offset in whichever object it points into.
static struct slice fixed_address(const struct slices *slices, LLVMValueRef pointer)
{
    place_list places = points_to_places(slices->threads->code->points_to, pointer);
    struct slice all = unknown;
    FOR_EACH (place, places) {
        if (!shape_is_exact(place->shape) || place_is_vague(place))
            return unknown;
        struct slice one = range((int32_t)place->shape.offset, (int32_t)place->shape.offset);
        one.is_address = true;
        all = place_at ? either(all, one) : one;
    }
    return all;
}

static struct slice arithmetic(struct slices *slices, LLVMValueRef value)
{
    struct slice a = evaluate(slices, LLVMGetOperand(value, 0));
    struct slice b = evaluate(slices, LLVMGetOperand(value, 1));
    bool by_constant = is_constant(b) && b.low >= 0;
    switch (ir_opcode(value)) {
    case LLVMAdd:
        return plus(a, b);
    case LLVMSub:
        return plus(a, times(b, -1));
    case LLVMMul:
        return is_constant(b) ? times(a, b.low) : is_constant(a) ? times(b, a.low) : unknown;
    case LLVMShl:
        return by_constant && b.low < 30 ? times(a, 1 << b.low) : unknown;
    case LLVMAnd:
        return by_constant ? range(0, b.low) : unknown;
    case LLVMURem:
        return by_constant && b.low ? range(0, b.low - 1) : unknown;
    default:
        return unknown;
    }
}

static struct slice compute(struct slices *slices, LLVMValueRef value)
{
    int64_t constant;
    if (ir_constant(value, &constant))
        return checked(range((int32_t)constant, (int32_t)constant));
    if (LLVMIsAConstantPointerNull(value))
        return range(0, 0);
    if (!ir_is_pointer(value) && LLVMTypeOf(value) != LLVMInt32Type())
        return unknown;
    struct slice slice = unknown;
    LLVMOpcode opcode = ir_opcode(value);
    if (LLVMIsAArgument(value))
        slice = parameter(slices, value);
    else if (opcode == LLVMPHI)
        slice = counter(slices, value);
    else if (opcode == LLVMLoad)
        slice = handed_word(slices, value);
    else if (opcode == LLVMGetElementPtr)
        slice = element(slices, value);
    else if (opcode == LLVMIntToPtr || opcode == LLVMPtrToInt)
        slice = evaluate(slices, LLVMGetOperand(value, 0));
    else if (LLVMIsABinaryOperator(value))
        slice = arithmetic(slices, value);
    if (!ir_is_pointer(value))
        return slice.is_address ? unknown : slice;
    return slice.is_known ? slice : fixed_address(slices, value);
}

static struct slice evaluate(struct slices *slices, LLVMValueRef value)
{
    value = value_plain(value);
    struct slice *slice = map_get(&slices->known, value);
    if (slice || slices->depth == MAX_DEPTH)
        return slice ? *slice : unknown;
    // A value that depends on itself finds itself unknown.
    map_put(&slices->known, value, slice = NEW(struct slice));
    slices->depth++;
    *slice = compute(slices, value);
    slices->depth--;
    return *slice;
}

struct slices *slices_start(const struct threads *threads)
{
    struct slices *slices = NEW(struct slices);
    slices->threads = threads;
    return slices;
}

struct slice slice_of(struct slices *slices, const struct step *step, struct access access)
{
    if (!access.pointer || !access.size)
        return unknown;
    struct slice slice = plus(evaluate_at(slices, step, access.pointer), range(0, access.size - 1));
    slice.is_mains = threads_of(slices->threads, step) == MAIN_THREAD;
    return slice;
}

// Whether the main thread's bytes end before those of the team's first thread.
static bool lies_below(struct slice mains, struct slice teams)
{
    return mains.is_mains && mains.is_address && !mains.team && teams.is_address && teams.team &&
           teams.per_thread > 0 && !teams.per_round &&
           mains.high <
               teams.low + teams.per_thread * value_as_linear(teams.team->loop.start, NULL).offset;
}

bool slices_disjoint(struct slice a, struct slice b)
{
    if (lies_below(a, b) || lies_below(b, a))
        return true;
    if (!a.is_address || !a.team || a.per_thread <= 0 || a.per_round % a.per_thread ||
        b.per_round % a.per_thread)
        return false;
    a.per_round = b.per_round = 0;
    struct slice both = either(a, b);
    return both.is_known && both.high - both.low < both.per_thread;
}
