// The analyses only choose the arrays. That one may be padded rests on its uses alone: each is in
// sight, and stays within one element. So nothing in the program can tell how far apart they lie.
#include "transform/padding.h"

#include "analysis/library.h"
#include "analysis/slices.h"
#include "ir/edit.h"
#include "ir/target.h"
#include "job/report.h"
#include "transform/order.h"

#include <bulk/spec/map.h>

#define MOST_ELEMENTS  256 // of an array whose length is not the number of threads
#define HEAP_ALIGNMENT 16  // a larger element of a block could lie across two lines
#define MAX_CALL_DEPTH 3

// The address `array + index * (the size of an element) + offset`. `index` may be NULL.
struct address {
    LLVMValueRef array, index;
    int64_t offset;
};

// An operand that must be given the address in the padded array.
struct reference {
    LLVMValueRef user;
    int operand;
    struct address address;
};

struct array {
    const struct code *code;
    const struct object *object;
    const struct team *team;
    int64_t element_size;
    LLVMValueRef length;
    VECTOR(struct reference) references;
};

// Adds the arithmetic of a getelementptr. False if that is not a choice of an element or a member.
static bool add_indices(const struct array *array, LLVMValueRef gep, struct address *address)
{
    LLVMTypeRef type = LLVMGetGEPSourceElementType(gep);
    for (int i = 1; i < LLVMGetNumOperands(gep); i++) {
        LLVMValueRef index = LLVMGetOperand(gep, i);
        struct gep_term term = gep_term(gep, i, &type);
        int64_t constant;
        if (ir_constant(index, &constant))
            address->offset += term.offset + term.scale * constant;
        else if (!address->index && term.scale == array->element_size &&
                 LLVMTypeOf(index) == LLVMInt32Type())
            address->index = index;
        else
            return false;
    }
    return address->offset >= 0;
}

static bool stays_in_element(const struct array *array, LLVMValueRef pointer, int64_t offset,
                             unsigned depth);

// The one function that gets this operand of a call, or of pthread_create, as its parameter.
static LLVMValueRef parameter_for(LLVMValueRef call, int operand)
{
    LLVMValueRef function = ir_callee(call);
    if (library_call_is(call, ROLE_SPAWN) && operand == SPAWN_ARGUMENT) {
        function = LLVMIsAFunction(LLVMGetOperand(call, SPAWN_ARGUMENT - 1));
        operand = 0;
    }
    bool is_seen = function && !LLVMIsDeclaration(function) && !ir_may_be_replaced(function) &&
                   !ir_has_attribute(function, "naked");
    return is_seen && (unsigned)operand < LLVMCountParams(function)
               ? LLVMGetParam(function, operand)
               : NULL;
}

// `offset` is that of the operand in its element. A program that makes an access volatile or atomic
// may care where it goes, as one that measures false sharing does.
static bool use_stays_in_element(const struct array *array, LLVMValueRef user, int operand,
                                 int64_t offset, unsigned depth)
{
    const struct step *step = code_step(array->code, user);
    if (LLVMIsALoadInst(user) || (LLVMIsAStoreInst(user) && operand == 1))
        return step && !is_volatile(user) && LLVMGetOrdering(user) == LLVMAtomicOrderingNotAtomic &&
               offset + step->accesses.items[0].size <= array->element_size;
    if (library_call_is(user, ROLE_SPAWN) && operand == 0)
        return offset + (int64_t)sizeof(uint32_t) <= array->element_size;
    LLVMValueRef parameter = ir_is_call(user) && depth ? parameter_for(user, operand) : NULL;
    // A structure that is passed by value is copied whole, by the call itself.
    return parameter &&
           !LLVMGetCallSiteEnumAttribute(user, operand + 1, ir_attribute_kind("byval")) &&
           stays_in_element(array, parameter, offset, depth - 1);
}

static bool stays_in_element(const struct array *array, LLVMValueRef pointer, int64_t offset,
                             unsigned depth)
{
    FOR_EACH_USE (use, pointer) {
        LLVMValueRef user = LLVMGetUser(use);
        struct address member = {.offset = offset};
        if (LLVMIsAGetElementPtrInst(user)) {
            if (!add_indices(array, user, &member) || member.index ||
                !stays_in_element(array, user, member.offset, depth))
                return false;
        } else if (!use_stays_in_element(array, user, ir_operand_number(use), offset, depth)) {
            return false;
        }
    }
    return true;
}

static bool find_references(struct array *array, LLVMValueRef pointer, struct address address);

// A block's address may be kept in a global that holds no other, and that is only read by name.
static bool find_references_through(struct array *array, LLVMValueRef store)
{
    LLVMValueRef holder = LLVMIsAGlobalVariable(ir_address_of(store));
    if (!holder || !ir_is_local_symbol(holder) || !LLVMIsNull(LLVMGetInitializer(holder)) ||
        points_to_object(array->code->points_to, holder)->external)
        return false;
    FOR_EACH_USE (use, holder) {
        LLVMValueRef user = LLVMGetUser(use);
        if (user == store || (LLVMIsAStoreInst(user) && LLVMIsNull(LLVMGetOperand(user, 0))))
            continue;
        if (!LLVMIsALoadInst(user) || !ir_is_pointer(user) ||
            !find_references(array, user, (struct address){.array = user}))
            return false;
    }
    return true;
}

static bool ignores_layout(const struct array *array, LLVMValueRef user)
{
    const struct step *step = code_step(array->code, user);
    return ir_calls(user, "llvm.lifetime.") || (step && step_calls(step, "free")) ||
           (LLVMIsAICmpInst(user) && LLVMIsNull(LLVMGetOperand(user, 1)));
}

// False unless every use of `pointer` is understood.
static bool find_references(struct array *array, LLVMValueRef pointer, struct address address)
{
    FOR_EACH_USE (use, pointer) {
        LLVMValueRef user = LLVMGetUser(use);
        int operand = ir_operand_number(use);
        struct address onward = address;
        if (ir_opcode(user) == LLVMGetElementPtr) {
            if (!add_indices(array, user, &onward) || !find_references(array, user, onward))
                return false;
        } else if (pointer == array->object->site && array->object->kind == OBJECT_HEAP &&
                   LLVMIsAStoreInst(user) && operand == 0) {
            if (!find_references_through(array, user))
                return false;
        } else if (pointer != address.array || !ignores_layout(array, user)) {
            if (!use_stays_in_element(array, user, operand, address.offset % array->element_size,
                                      MAX_CALL_DEPTH))
                return false;
            PUSH(array->references, (struct reference){user, operand, address});
        }
    }
    return true;
}

// The number of elements in so many bytes, if that is small or the number of threads. Or NULL.
static LLVMValueRef length_of(const struct array *array, LLVMValueRef bytes)
{
    int64_t size = array->element_size, constant;
    if (ir_constant(bytes, &constant))
        return constant > 0 && constant % size == 0 && constant / size <= MOST_ELEMENTS
                   ? ir_int32(constant / size)
                   : NULL;
    for (int i = 0; ir_opcode(bytes) == LLVMMul && i < 2; i++)
        if (LLVMGetOperand(bytes, i) == ir_int32(size) &&
            values_same(array->code, LLVMGetOperand(bytes, !i), array->team->loop.bound))
            return LLVMGetOperand(bytes, !i);
    return NULL;
}

static LLVMValueRef length_of_block(const struct array *array)
{
    const struct step *call = code_step(array->code, array->object->site);
    if (!call || array->element_size > HEAP_ALIGNMENT || !library_call(call->instruction))
        return NULL;
    if (step_calls(call, "malloc"))
        return length_of(array, LLVMGetOperand(call->instruction, 0));
    if (!step_calls(call, "calloc") ||
        LLVMGetOperand(call->instruction, 1) != ir_int32(array->element_size))
        return NULL;
    LLVMValueRef count = LLVMGetOperand(call->instruction, 0);
    int64_t constant;
    bool is_small = ir_constant(count, &constant) && constant > 0 && constant <= MOST_ELEMENTS;
    return is_small || values_same(array->code, count, array->team->loop.bound) ? count : NULL;
}

// NULL unless the object is one that can be replaced by a larger one.
static LLVMValueRef length_of_array(const struct array *array)
{
    LLVMValueRef site = array->object->site;
    switch (array->object->kind) {
    case OBJECT_HEAP:
        return length_of_block(array);
    case OBJECT_LOCAL:
        return edit_is_fixed_local(site) && LLVMGetOperand(site, 0) == ir_int32(1)
                   ? length_of(array, ir_int32(ir_size_of(LLVMGetAllocatedType(site))))
                   : NULL;
    case OBJECT_GLOBAL: {
        const char *section = LLVMGetSection(site);
        return ir_is_local_symbol(site) && !LLVMIsThreadLocal(site) && !(section && *section) &&
                       LLVMIsNull(LLVMGetInitializer(site))
                   ? length_of(array, ir_int32(ir_size_of(LLVMGlobalGetValueType(site))))
                   : NULL;
    }
    default:
        return NULL;
    }
}

// `successor` has taken the array's place, unless it is NULL.
static void rewrite_reference(const struct array *array, struct reference reference,
                              LLVMValueRef successor)
{
    struct address at = reference.address;
    LLVMBuilderRef b = ir_before(reference.user);
    uint32_t bytes =
        at.offset / array->element_size * BULK_LINE_BYTES + at.offset % array->element_size;
    LLVMValueRef address = successor ? successor : at.array, offset = ir_int32(bytes);
    if (at.index)
        address = LLVMBuildGEP2(b, LLVMArrayType2(LLVMInt8Type(), BULK_LINE_BYTES), address,
                                &at.index, 1, "");
    LLVMSetOperand(reference.user, reference.operand,
                   LLVMBuildGEP2(b, LLVMInt8Type(), address, &offset, 1, ""));
    // clang works an access's alignment out from its offset, where that is a constant.
    if (bytes && !ir_is_call(reference.user))
        LLVMSetAlignment(reference.user, MIN(LLVMGetAlignment(reference.user), bytes & -bytes));
}

// Returns the successor of a global or a local. It has no debug information, whose type would be
// wrong.
static LLVMValueRef enlarge(LLVMModuleRef module, const struct array *array)
{
    LLVMValueRef site = array->object->site, length = array->length,
                 line = ir_int32(BULK_LINE_BYTES), larger;
    if (array->object->kind == OBJECT_HEAP) {
        bool is_calloc = LLVMGetNumArgOperands(site) == 2;
        LLVMSetOperand(site, is_calloc,
                       is_calloc ? line : LLVMBuildMul(ir_before(site), length, line, ""));
        return NULL;
    }
    LLVMTypeRef type =
        LLVMArrayType2(LLVMInt8Type(), LLVMConstIntGetZExtValue(length) * BULK_LINE_BYTES);
    if (array->object->kind == OBJECT_LOCAL) {
        larger = edit_new_local(ir_function_of(site), type);
    } else {
        larger = LLVMAddGlobal(module, type, "");
        LLVMSetInitializer(larger, LLVMConstNull(type));
        LLVMSetLinkage(larger, LLVMInternalLinkage);
        const char *name = intern(ir_name(site));
        LLVMSetValueName2(site, "", 0);
        LLVMSetValueName2(larger, name, strlen(name));
    }
    LLVMSetAlignment(larger, MAX(LLVMGetAlignment(site), BULK_LINE_BYTES));
    return larger;
}

// The array in which the step writes its thread's element. Otherwise there is no object.
static struct array array_written_by(const struct code *code, struct slices *slices,
                                     const struct step *step)
{
    struct access access = step->accesses.items[0];
    place_list places = points_to_places(code->points_to, access.pointer);
    struct slice slice = slice_of(slices, step, access);
    if (places.count != 1 || places.items[0]->object->external || slice.is_mains ||
        !slice.is_address || slice.per_round || slice.per_thread <= 0 ||
        slice.per_thread >= BULK_LINE_BYTES)
        return (struct array){0};
    return (struct array){.code = code,
                          .object = places.items[0]->object,
                          .team = slice.team,
                          .element_size = slice.per_thread};
}

bool padding_insert(struct program *program)
{
    const struct options *options = program->options;
    if (!program->has_firmware || options->finds_races ||
        options_analysis(options) < ANALYSIS_DELAY ||
        !ir_uses_any(program->module, "pthread_create"))
        return false;
    const struct code *code = code_build(program->module, program->points_to);
    struct slices *slices = slices_start(threads_analyse(code));
    VECTOR(struct array) arrays = {0};
    struct map seen = {0};
    FOR_EACH (step, code->steps) {
        if (!LLVMIsAStoreInst(step->instruction) ||
            ir_has_attribute(step->body->function, "optnone"))
            continue;
        struct array array = array_written_by(code, slices, step);
        if (!array.object || !map_add(&seen, array.object))
            continue;
        LLVMValueRef site = array.object->site;
        array.length = length_of_array(&array);
        if (array.length && find_references(&array, site, (struct address){.array = site})) {
            PUSH(arrays, array);
            report_add(program, "padded_arrays", step->instruction,
                       "each thread writes its own element");
        }
    }
    FOR_EACH (array, arrays) {
        LLVMValueRef successor = enlarge(program->module, &array);
        FOR_EACH (reference, array.references)
            rewrite_reference(&array, reference, successor);
        free(array.references.items);
    }
    bool has_changed = arrays.count;
    if (has_changed)
        target_run_passes(program->module, "function(dce),globaldce");
    free(arrays.items);
    map_free(&seen);
    return has_changed;
}
