#include "analysis/variables.h"

#include "analysis/library.h"
#include "ir/target.h"

static LLVMTypeRef type_accessed(LLVMValueRef access)
{
    return LLVMTypeOf(LLVMIsAStoreInst(access) ? LLVMGetOperand(access, 0) : access);
}

const struct place *variable_of(const struct code *code, const struct step *step)
{
    LLVMValueRef access = step->instruction;
    if (!LLVMIsALoadInst(access) && !LLVMIsAStoreInst(access))
        return NULL;
    const struct place *place = code_only_address(code, ir_address_of(access));
    return place && !place->object->external ? place : NULL;
}

step_list variable_writers(const struct code *code, struct access access)
{
    step_list writers = {0};
    FOR_EACH (writer, code->writers[code_only_address(code, access.pointer)->object->id]) {
        if (step_allocates_or_frees(writer))
            continue;
        FOR_EACH (written, writer->accesses) {
            if (written.writes && points_to_may_overlap(code->points_to, written, access)) {
                PUSH(writers, writer);
                break;
            }
        }
    }
    return writers;
}

static bool dominates_returns(const struct step *step)
{
    FOR_EACH (other, step->body->steps)
        if (LLVMIsAReturnInst(other->instruction) && !step_dominates(step, other))
            return false;
    return true;
}

// Whether `first`, which runs once, has run whenever `step` does. `seen` has the bodies whose calls
// are being checked already.
static bool has_run_before(const struct step *first, const struct step *step, struct map *seen)
{
    // A call stands for `first` if it cannot return without it.
    for (const struct step *call = first; call;) {
        const struct body *body = call->body;
        if (body == step->body)
            return call != step && step_dominates(call, step);
        bool has_one_caller = body->callers.count == 1 && dominates_returns(call);
        call = has_one_caller ? body->callers.items[0] : NULL;
        if (call && (call->callees.count != 1 || call->unknown))
            call = NULL;
    }
    const struct body *body = step->body;
    if (!map_add(seen, body))
        return true;
    if (body->has_unseen_callers || body->callers.count + body->spawners.count == 0)
        return false;
    FOR_EACH (call, body->callers)
        if (!has_run_before(first, call, seen))
            return false;
    FOR_EACH (start, body->spawners)
        if (!has_run_before(first, start, seen))
            return false;
    return true;
}

// The part of a constant that lies at `offset`, if it has that type. Otherwise NULL.
static LLVMValueRef part_of(LLVMValueRef constant, uint64_t offset, LLVMTypeRef type)
{
    if (!constant || LLVMIsUndef(constant))
        return NULL;
    LLVMTypeRef whole = LLVMTypeOf(constant);
    if (offset + ir_size_of(type) > ir_size_of(whole))
        return NULL;
    if (LLVMIsNull(constant))
        return LLVMConstNull(type);
    if (LLVMGetTypeKind(whole) == LLVMStructTypeKind) {
        unsigned member = LLVMElementAtOffset(target_layout(), whole, offset);
        return part_of(LLVMGetAggregateElement(constant, member),
                       offset - LLVMOffsetOfElement(target_layout(), whole, member), type);
    }
    if (LLVMGetTypeKind(whole) == LLVMArrayTypeKind) {
        uint64_t size = ir_size_of(LLVMGetElementType(whole));
        return part_of(LLVMGetAggregateElement(constant, offset / size), offset % size, type);
    }
    return whole == type ? constant : NULL;
}

static LLVMValueRef value_at_birth(const struct code *code, const struct place *variable,
                                   LLVMTypeRef type)
{
    LLVMValueRef site = variable->object->site;
    if (variable->object->kind == OBJECT_GLOBAL)
        return part_of(LLVMGetInitializer(site), variable->shape.offset, type);
    const struct step *allocation = code_step(code, site);
    return allocation && step_calls(allocation, "calloc") ? LLVMConstNull(type) : NULL;
}

static LLVMValueRef value_set_by(const struct code *code, const struct step *setter,
                                 const struct place *variable, LLVMTypeRef type)
{
    LLVMValueRef write = setter->instruction;
    if (LLVMIsAStoreInst(write))
        return variable_of(code, setter) == variable && type_accessed(write) == type
                   ? LLVMGetOperand(write, 0)
                   : NULL;
    if (!library_call_is(write, ROLE_FILL) || LLVMGetNumArgOperands(write) < 3 ||
        !LLVMIsNull(LLVMGetOperand(write, 1)))
        return NULL;
    const struct place *start = code_only_address(code, LLVMGetOperand(write, 0));
    int64_t bytes;
    bool covers = start && start->object == variable->object &&
                  ir_constant(LLVMGetOperand(write, 2), &bytes) &&
                  start->shape.offset <= variable->shape.offset &&
                  variable->shape.offset + (int64_t)ir_size_of(type) <= start->shape.offset + bytes;
    return covers ? LLVMConstNull(type) : NULL;
}

LLVMValueRef variable_first_value(const struct threads *threads, const struct step *use,
                                  step_list setters)
{
    const struct code *code = threads->code;
    const struct place *variable = variable_of(code, use);
    LLVMTypeRef type = type_accessed(use->instruction);
    if (!setters.count)
        return value_at_birth(code, variable, type);
    const struct step *last = setters.items[0];
    FOR_EACH (setter, setters)
        if (threads_always_before(threads, last, setter))
            last = setter;
    FOR_EACH (setter, setters)
        if (setter != last && !threads_always_before(threads, setter, last))
            return NULL;
    struct map seen = {0};
    bool is_set = step_runs_once(last) && has_run_before(last, use, &seen);
    map_free(&seen);
    return is_set ? value_set_by(code, last, variable, type) : NULL;
}

LLVMValueRef variable_origin(const struct threads *threads, LLVMValueRef value)
{
    const struct code *code = threads->code;
    if (LLVMIsAArgument(value)) {
        const struct body *body = map_get(&code->body_of, LLVMGetParamParent(value));
        LLVMValueRef call = body->callers.count ? body->callers.items[0]->instruction : NULL;
        unsigned index = ir_parameter_index(value);
        return call && body->runs_once && index < LLVMGetNumArgOperands(call)
                   ? LLVMGetOperand(call, index)
                   : NULL;
    }
    const struct step *load = LLVMIsALoadInst(value) ? code_step(code, value) : NULL;
    if (!load || !variable_of(code, load))
        return NULL;
    step_list writers = variable_writers(code, load->accesses.items[0]);
    LLVMValueRef stored = variable_first_value(threads, load, writers);
    free(writers.items);
    return stored;
}
