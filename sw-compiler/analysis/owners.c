// A pointer is traced back through arithmetic, phis, arguments and results to where it was made.
// Such values never leave their thread, but as a new thread's argument. A pointer that was loaded
// from memory may come from any thread, unless it is a word that the creator handed over.
#include "analysis/owners.h"

#include "analysis/handover.h"
#include "analysis/library.h"

// How many values one trace may visit.
#define MAX_VISITS 200

struct owners {
    const struct threads *threads;
    struct map known; // by the base of a pointer, where the answer does not depend on the step
};

struct trace {
    const struct threads *threads;
    struct map seen;
    struct owner owner;
    bool has_owner, has_failed;
};

static void trace_pointer(struct trace *trace, const struct step *user, LLVMValueRef pointer);

static void add_origin(struct trace *trace, struct owner owner)
{
    trace->has_failed |=
        owner.kind == OWNER_UNKNOWN || (trace->has_owner && !owners_disjoint(owner, trace->owner));
    trace->owner = owner;
    trace->has_owner = true;
}

static struct owner handed_if_fresh(const struct code *code, LLVMValueRef pointer,
                                    const struct step *start)
{
    bool is_fresh =
        library_call_is(start->instruction, ROLE_SPAWN) && handover_is_fresh(code, pointer, start);
    return (struct owner){is_fresh ? OWNER_HANDED : OWNER_UNKNOWN, start};
}

// Until the creator starts the thread, it uses the new object on that thread's behalf. `user` is
// NULL if the pointer may be that of an earlier round.
static struct owner owner_of_allocation(const struct threads *threads, const struct step *user,
                                        LLVMValueRef call)
{
    const struct step *made = code_step(threads->code, call);
    FOR_EACH_BIT (n, user ? threads->all : 0) {
        const struct step *start = threads->teams[n].start;
        struct owner owner = handed_if_fresh(threads->code, call, start);
        if (owner.kind == OWNER_HANDED && user != start &&
            (user == made || !step_reaches(start, user, made)))
            return owner;
    }
    return (struct owner){OWNER_MAKER, NULL};
}

static void trace_parameter(struct trace *trace, LLVMValueRef parameter)
{
    const struct code *code = trace->threads->code;
    const struct body *body = map_get(&code->body_of, LLVMGetParamParent(parameter));
    unsigned index = ir_parameter_index(parameter);
    trace->has_failed |= body->has_unseen_callers || (index && body->spawners.count);
    FOR_EACH (start, body->spawners) {
        trace->has_failed |= !library_call_is(start->instruction, ROLE_SPAWN);
        if (!trace->has_failed)
            add_origin(trace, handed_if_fresh(
                                  code, LLVMGetOperand(start->instruction, SPAWN_ARGUMENT), start));
    }
    FOR_EACH (call, body->callers) {
        trace->has_failed |= call->calls_back || index >= LLVMGetNumArgOperands(call->instruction);
        if (!trace->has_failed)
            trace_pointer(trace, call, LLVMGetOperand(call->instruction, index));
    }
}

// Only what the thread has made itself is followed through a result, as from an allocator's
// wrapper.
static void trace_result(struct trace *trace, const struct step *call)
{
    add_origin(trace, (struct owner){OWNER_MAKER, NULL});
    trace->has_failed |= call->unknown || !call->callees.count;
    FOR_EACH (callee, call->callees) {
        FOR_EACH (step, callee->steps) {
            if (!LLVMIsAReturnInst(step->instruction))
                continue;
            if (LLVMGetNumOperands(step->instruction))
                trace_pointer(trace, NULL, LLVMGetOperand(step->instruction, 0));
            else
                trace->has_failed = true;
        }
    }
}

static void trace_load(struct trace *trace, LLVMValueRef load)
{
    struct handed_word word = handover_word_of(trace->threads, load);
    if (word.team)
        add_origin(trace, handed_if_fresh(trace->threads->code, word.value, word.team->start));
    else
        trace->has_failed = true;
}

static void trace_pointer(struct trace *trace, const struct step *user, LLVMValueRef pointer)
{
    const struct code *code = trace->threads->code;
    LLVMValueRef base = ir_base_of(pointer);
    // The owner of an allocation depends on its user, so each use of one is traced.
    bool is_allocation = library_call_is(base, ROLE_ALLOCATE) && code_step(code, base);
    if (trace->has_failed || LLVMIsNull(base) || (!map_add(&trace->seen, base) && !is_allocation))
        return;
    const struct step *step = LLVMIsAInstruction(base) ? code_step(code, base) : NULL;
    if (trace->seen.count > MAX_VISITS || !ir_is_pointer(base)) {
        trace->has_failed = true;
    } else if (is_allocation) {
        add_origin(trace, owner_of_allocation(trace->threads, user, base));
    } else if (LLVMIsAAllocaInst(base) ||
               (LLVMIsAGlobalVariable(base) && LLVMIsThreadLocal(base))) {
        add_origin(trace, (struct owner){OWNER_MAKER, NULL});
    } else if (LLVMIsAPHINode(base) || LLVMIsASelectInst(base)) {
        for (int i = LLVMIsASelectInst(base) != NULL; i < LLVMGetNumOperands(base); i++)
            trace_pointer(trace, NULL, LLVMGetOperand(base, i));
    } else if (LLVMIsAArgument(base)) {
        trace_parameter(trace, base);
    } else if (step && LLVMIsALoadInst(base)) {
        trace_load(trace, base);
    } else if (step && ir_is_call(base) && !library_call(base)) {
        trace_result(trace, step);
    } else {
        add_origin(trace, (struct owner){OWNER_UNKNOWN, NULL});
    }
}

struct owners *owners_start(const struct threads *threads)
{
    struct owners *owners = NEW(struct owners);
    owners->threads = threads;
    return owners;
}

// A pointer at a computed distance from a landmark may have left its object.
static bool stays_in_object(const struct code *code, LLVMValueRef pointer)
{
    place_list places = points_to_places(code->points_to, pointer);
    FOR_EACH (place, places)
        if (place->object->kind != OBJECT_UNKNOWN && place_is_vague(place))
            return false;
    return true;
}

struct owner owner_of(struct owners *owners, const struct step *step, LLVMValueRef pointer)
{
    const struct threads *threads = owners->threads;
    const struct owner unknown = {OWNER_UNKNOWN, NULL};
    // A signal handler would race with its own thread.
    if (!pointer || threads_of(threads, step) & ANY_THREAD ||
        !stays_in_object(threads->code, pointer))
        return unknown;
    LLVMValueRef base = ir_base_of(pointer);
    struct owner *known = map_get(&owners->known, base);
    if (known)
        return *known;
    struct trace trace = {.threads = threads};
    trace_pointer(&trace, step, pointer);
    map_free(&trace.seen);
    struct owner owner = trace.has_failed || !trace.has_owner ? unknown : trace.owner;
    if (!library_call_is(base, ROLE_ALLOCATE))
        map_put(&owners->known, base, memcpy(NEW(struct owner), &owner, sizeof owner));
    return owner;
}

bool owners_disjoint(struct owner a, struct owner b)
{
    return a.kind != OWNER_UNKNOWN && a.kind == b.kind && a.start == b.start;
}
