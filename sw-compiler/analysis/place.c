// Types serve here only to measure address arithmetic. An index may leave its array, as it does in
// a trailing array or one past the end, and reach any other part of the object. It stays within a
// structure's member only if its range shows that.
#include "analysis/place.h"

#include "analysis/access.h"
#include "analysis/ranges.h"
#include "ir/target.h"

// The span of an index with no upper bound. No object is as large.
#define OPEN_SPAN (1U << 30)

static uint32_t gcd(uint32_t a, uint32_t b)
{
    return b ? gcd(b, a % b) : a;
}

bool shape_is_exact(struct shape shape)
{
    return !shape.stride && !shape.period;
}

struct shape shape_add(struct shape base, struct shape step)
{
    struct shape sum = {
        .offset = base.offset + step.offset,
        .stride = gcd(base.stride, step.stride),
        .span = MIN((uint64_t)base.span + step.span, OPEN_SPAN),
        .period = gcd(base.period, step.period),
    };
    if (sum.period && sum.span + sum.stride >= sum.period)
        sum = (struct shape){.offset = sum.offset, .period = gcd(sum.period, sum.stride)};
    if (sum.period) {
        int64_t remainder = (int32_t)sum.offset % (int64_t)sum.period;
        sum.offset = remainder < 0 ? remainder + sum.period : remainder;
    }
    return sum;
}

static bool is_struct(LLVMTypeRef type)
{
    return LLVMGetTypeKind(type) == LLVMStructTypeKind;
}

// Whether `pointer` was made by naming a structure's member, or a row of such a member.
static bool is_member(LLVMValueRef pointer)
{
    if (LLVMIsAGlobalVariable(pointer))
        return is_struct(LLVMGlobalGetValueType(pointer));
    if (LLVMIsAAllocaInst(pointer))
        return is_struct(LLVMGetAllocatedType(pointer));
    if (ir_opcode(pointer) != LLVMGetElementPtr)
        return false;
    if (LLVMGetNumOperands(pointer) > 2 && is_struct(LLVMGetGEPSourceElementType(pointer)))
        return true;
    return (LLVMGetNumOperands(pointer) > 2 || LLVMIsAConstant(pointer)) &&
           is_member(LLVMGetOperand(pointer, 0));
}

static struct shape array_step(LLVMValueRef gep, LLVMTypeRef array, LLVMValueRef index,
                               bool in_struct)
{
    uint32_t size = ir_size_of(LLVMGetElementType(array));
    int64_t constant;
    if (ir_constant(index, &constant))
        return (struct shape){.offset = constant * size};
    // Outside a structure there is no neighbouring field to tell apart, and one place will do.
    if (!in_struct || !size)
        return (struct shape){.period = size};
    struct range range = range_of(index, gep);
    int64_t limit = OPEN_SPAN / size;
    if (range.low <= -limit / 2 || range.low >= limit / 2)
        return (struct shape){.period = size};
    return (struct shape){.offset = range.low * size,
                          .stride = size,
                          .span = (MIN(range.high, range.low + limit) - range.low) * size};
}

// Whether it is only read and written through, so that no further arithmetic can start from it.
static bool is_final_address(LLVMValueRef pointer)
{
    FOR_EACH_USE (use, pointer) {
        LLVMValueRef user = LLVMGetUser(use);
        if (!LLVMIsALoadInst(user) && !LLVMIsAMemIntrinsic(user) &&
            !(LLVMIsAStoreInst(user) && LLVMGetOperand(user, 0) != pointer))
            return false;
    }
    return true;
}

struct shape shape_of_gep(LLVMValueRef gep)
{
    LLVMTypeRef type = LLVMGetGEPSourceElementType(gep);
    if (LLVMGetNumOperands(gep) < 2)
        return (struct shape){0};

    // Even a constant step may be taken again and again in a loop, except at compile time or
    // as the last before an access. SROA names the fields of a structure by such steps.
    int64_t constant;
    struct shape shape = {0};
    if (ir_constant(LLVMGetOperand(gep, 1), &constant) &&
        (!constant || LLVMIsAConstant(gep) || is_final_address(gep)))
        shape.offset = constant * ir_size_of(type);
    else
        shape.period = ir_size_of(type);

    bool in_struct = is_member(LLVMGetOperand(gep, 0));
    for (int i = 2; i < LLVMGetNumOperands(gep); i++) {
        LLVMValueRef index = LLVMGetOperand(gep, i);
        if (is_struct(type) && ir_constant(index, &constant)) {
            uint32_t offset = LLVMOffsetOfElement(target_layout(), type, constant);
            shape = shape_add(shape, (struct shape){.offset = offset});
            type = LLVMStructGetTypeAtIndex(type, constant);
            in_struct = true;
        } else if (LLVMGetTypeKind(type) == LLVMArrayTypeKind) {
            shape = shape_add(shape, array_step(gep, type, index, in_struct));
            type = LLVMGetElementType(type);
        } else {
            return SHAPE_ANYWHERE;
        }
    }
    return shape;
}

// Whether two ranges meet on a circle of `modulus` bytes, or on a line if that is 0.
static bool ranges_meet(int64_t a, int64_t a_size, int64_t b, int64_t b_size, int64_t modulus)
{
    if (!modulus)
        return a < b + b_size && b < a + a_size;
    int64_t ahead = ((b - a) % modulus + modulus) % modulus;
    return ahead < a_size || modulus - ahead < b_size;
}

bool shapes_overlap(struct shape a, uint32_t a_size, struct shape b, uint32_t b_size)
{
    int32_t a_start = a.offset, b_start = b.offset;
    uint32_t period = gcd(a.period, b.period), step = gcd(period, gcd(a.stride, b.stride));
    return ranges_meet(a_start, (int64_t)a.span + a_size, b_start, (int64_t)b.span + b_size,
                       period) &&
           ranges_meet(a_start, a_size, b_start, b_size, step);
}

bool place_is_vague(const struct place *place)
{
    const struct object *object = place->object;
    if (object->kind == OBJECT_UNKNOWN)
        return true;
    if (object->kind == OBJECT_GLOBAL && LLVMIsDeclaration(object->site))
        return !LLVMIsThreadLocal(object->site);
    return object->is_landmark && place->shape.period;
}

bool places_overlap(const struct place *a, uint32_t a_size, const struct place *b, uint32_t b_size)
{
    if (a->object == b->object)
        return shapes_overlap(a->shape, a_size, b->shape, b_size);
    return a->object->external && b->object->external && (place_is_vague(a) || place_is_vague(b));
}
