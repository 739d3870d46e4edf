// The points-to rules for calls. The call graph grows as function pointers find their targets.
#include "analysis/assembly.h"
#include "analysis/constraints.h"
#include "analysis/library.h"

// A longer copy mixes the fields that it moves.
#define MAX_COPY_BY_WORD 128

// A call, or a library function's call back into the program.
struct call {
    struct call_targets targets;
    LLVMValueRef instruction;
    VECTOR(struct node *) arguments;
    struct node *result; // NULL if nobody takes it
};

static void call_unseen_code(struct points_to *analysis, struct call *call)
{
    struct solver *solver = &analysis->solver;
    if (call->targets.unknown)
        return;
    call->targets.unknown = true;
    analysis->has_unseen_threads |= call->targets.spawns;
    FOR_EACH (argument, call->arguments)
        solver_copy(solver, &solver->outside, argument);
    if (call->result)
        solver_copy(solver, call->result, &solver->outside);
}

static void on_call(struct solver *solver, void *context, struct object *callee)
{
    struct points_to *analysis = (struct points_to *)solver;
    struct call *call = context;
    LLVMValueRef function = callee->site;
    if (callee->kind != OBJECT_FUNCTION || LLVMIsDeclaration(function)) {
        analysis->is_open |= callee->kind != OBJECT_FUNCTION || !LLVMGetIntrinsicID(function);
        call_unseen_code(analysis, call);
        return;
    }
    // The body may not be the one that runs, or may not show how it takes arguments and returns.
    if (ir_may_be_replaced(function) || ir_has_attribute(function, "naked"))
        call_unseen_code(analysis, call);

    FOR_EACH (known, call->targets.functions)
        if (known == function)
            return;
    struct routine *routine = routine_of(analysis, function);
    PUSH(call->targets.functions, function);
    PUSH(routine->callers, call->instruction);
    // Variable arguments go outside, and missing ones come from there.
    unsigned parameters = LLVMCountParams(function);
    for (unsigned i = 0; i < MAX(parameters, call->arguments.count); i++)
        solver_copy(solver,
                    i < parameters ? node_of(analysis, LLVMGetParam(function, i))
                                   : &solver->outside,
                    i < call->arguments.count ? call->arguments.items[i] : &solver->outside);
    if (call->result)
        solver_copy(solver, call->result, &routine->result);
}

static void on_external_function(struct solver *solver, struct object *function)
{
    struct points_to *analysis = (struct points_to *)solver;
    if (LLVMIsDeclaration(function->site))
        return;
    analysis->is_open = true;
    for (LLVMValueRef p = LLVMGetFirstParam(function->site); p; p = LLVMGetNextParam(p))
        solver_copy(solver, node_of(analysis, p), &solver->outside);
    solver_copy(solver, &solver->outside, &routine_of(analysis, function->site)->result);
}

void calls_start(struct points_to *analysis)
{
    analysis->solver.on_call = on_call;
    analysis->solver.on_external_function = on_external_function;
}

static struct node *argument(struct points_to *analysis, LLVMValueRef call, unsigned index)
{
    return node_of(analysis, LLVMGetOperand(call, index));
}

static struct node *moved(struct points_to *analysis, struct node *pointer, struct shape step)
{
    struct node *result = NEW(struct node);
    solver_offset(&analysis->solver, result, pointer, step);
    return result;
}

static void copy_as_one(struct points_to *analysis, struct node *to, struct node *from,
                        uint32_t size)
{
    struct node *contents = NEW(struct node);
    solver_load(&analysis->solver, contents, from, size);
    solver_store(&analysis->solver, to, size, contents);
}

static void copy_bytes(struct points_to *analysis, struct node *to, struct node *from,
                       LLVMValueRef count)
{
    int64_t size;
    if (!ir_constant(count, &size))
        size = ACCESS_UNBOUNDED;
    if (size < 0 || size > MAX_COPY_BY_WORD) {
        copy_as_one(analysis, to, from, size);
        return;
    }
    for (uint32_t offset = 0; offset < size; offset += POINTER_SIZE) {
        struct shape step = {.offset = offset};
        copy_as_one(analysis, moved(analysis, to, step), moved(analysis, from, step),
                    MIN(size - offset, POINTER_SIZE));
    }
}

static struct node *new_memory(struct points_to *analysis, LLVMValueRef call)
{
    struct node *memory = NEW(struct node);
    solver_add(&analysis->solver, memory, place_made_by(analysis, OBJECT_HEAP, call));
    return memory;
}

// Any element of the array that argument `array` points to; argument `size` is an element's.
static struct node *element_of(struct points_to *analysis, LLVMValueRef call, unsigned array,
                               unsigned size)
{
    int64_t bytes;
    if (!ir_constant(LLVMGetOperand(call, size), &bytes) || bytes < 1)
        bytes = 1;
    return moved(analysis, argument(analysis, call, array), (struct shape){.period = bytes});
}

static void call_back(struct points_to *analysis, struct call *call, unsigned function,
                      struct node *first, struct node *second)
{
    if (first)
        PUSH(call->arguments, first);
    if (second)
        PUSH(call->arguments, second);
    solver_call(&analysis->solver, argument(analysis, call->instruction, function), call);
}

static void spawn(struct points_to *analysis, struct call *call, unsigned function)
{
    struct node *handed_over = argument(analysis, call->instruction, function + 1);
    call->targets.spawns = true;
    solver_copy(&analysis->solver, &analysis->thread_arguments, handed_over);
    call_back(analysis, call, function, handed_over, NULL);
}

// Returns what the call's result may point to.
static struct node *constrain_role(struct points_to *analysis, struct call *call,
                                   enum library_role role)
{
    struct solver *solver = &analysis->solver;
    LLVMValueRef site = call->instruction;
    // Every role that uses it has a first argument.
    struct node *first = LLVMGetNumArgOperands(site) ? argument(analysis, site, 0) : NULL, *node;
    switch (role) {
    case ROLE_INTERIOR:
        return moved(analysis, first, SHAPE_ANYWHERE);
    case ROLE_PARSE:
        solver_store(solver, argument(analysis, site, 1), POINTER_SIZE,
                     moved(analysis, first, SHAPE_ANYWHERE));
        break;
    case ROLE_COPY:
        copy_bytes(analysis, first, argument(analysis, site, 1), LLVMGetOperand(site, 2));
        return first;
    case ROLE_FILL:
        // A byte that the program computes may be part of an address.
        if (!LLVMIsAConstantInt(LLVMGetOperand(site, 1)))
            solver_store(solver, first, ACCESS_UNBOUNDED, &solver->outside);
        return first;
    case ROLE_ALLOCATE:
        return new_memory(analysis, site);
    case ROLE_REALLOCATE:
        // The old object lives on under the new pointer, contents and all.
        node = new_memory(analysis, site);
        solver_copy(solver, node, first);
        return node;
    case ROLE_ALLOCATE_INTO:
        solver_store(solver, first, POINTER_SIZE, new_memory(analysis, site));
        break;
    case ROLE_SORT:
        node = element_of(analysis, site, 0, 2);
        copy_bytes(analysis, node, node, LLVMGetOperand(site, 2));
        call_back(analysis, call, 3, node, node);
        break;
    case ROLE_SEARCH:
        node = element_of(analysis, site, 1, 3);
        call_back(analysis, call, 4, first, node);
        return node;
    case ROLE_ONCE:
        call_back(analysis, call, 1, NULL, NULL);
        break;
    case ROLE_SPAWN:
        call->result = &analysis->thread_results;
        spawn(analysis, call, 2);
        break;
    case ROLE_TASK:
        spawn(analysis, call, 0);
        break;
    case ROLE_JOIN:
        solver_store(solver, argument(analysis, site, 1), POINTER_SIZE, &analysis->thread_results);
        break;
    case ROLE_THREAD_EXIT:
        solver_copy(solver, &analysis->thread_results, first);
        break;
    case ROLE_SET_SPECIFIC:
        solver_copy(solver, &analysis->thread_specific, argument(analysis, site, 1));
        break;
    case ROLE_GET_SPECIFIC:
        return &analysis->thread_specific;
    case ROLE_START_LIST:
        node = NEW(struct node);
        solver_add(solver, node, place_made_by(analysis, OBJECT_ARGUMENTS, site));
        solver_store(solver, node, ACCESS_UNBOUNDED, &solver->outside);
        solver_store(solver, first, POINTER_SIZE, node);
        break;
    case ROLE_COPY_LIST:
        copy_as_one(analysis, first, argument(analysis, site, 1), POINTER_SIZE);
        break;
    case ROLE_PLAIN:
    case ROLE_LOCK:
    case ROLE_UNLOCK:
        break;
    }
    return &solver->outside;
}

static void constrain_library_call(struct points_to *analysis, struct call *call,
                                   const struct library_function *function)
{
    struct solver *solver = &analysis->solver;
    LLVMValueRef site = call->instruction;
    for (unsigned i = 0; i < LLVMGetNumArgOperands(site); i++) {
        struct node *pointer = argument(analysis, site, i);
        enum library_use use = library_use_of(site, i);
        uint32_t size = function->role == ROLE_START_LIST ? POINTER_SIZE : ACCESS_UNBOUNDED;
        if (use == USE_KEEPS)
            solver_copy(solver, &solver->outside, pointer);
        if (use == USE_EXPORTS || use == USE_SWAPS)
            solver_load(solver, &solver->outside, pointer, size);
        if (use == USE_IMPORTS || use == USE_SWAPS)
            solver_store(solver, pointer, size, &solver->outside);
    }
    if (function->traits & MAY_BE_TIED)
        PUSH(analysis->tied_calls, call);
    struct node *result = constrain_role(analysis, call, function->role);
    if (LLVMGetFirstUse(site))
        solver_copy(solver, node_of(analysis, site), result);
}

void calls_constrain(struct points_to *analysis, LLVMValueRef instruction)
{
    struct solver *solver = &analysis->solver;
    LLVMValueRef callee = ir_callee(instruction);
    if (ir_calls(instruction, "llvm.threadlocal.address")) {
        solver_copy(solver, node_of(analysis, instruction), argument(analysis, instruction, 0));
        return;
    }
    struct call *call = NEW(struct call);
    call->instruction = instruction;
    map_put(&analysis->calls, instruction, call);
    const struct library_function *function = library_call(instruction);
    if (function && (!analysis->assumes_worst || LLVMGetIntrinsicID(callee))) {
        constrain_library_call(analysis, call, function);
        return;
    }

    bool has_pointers = type_holds_pointers(LLVMTypeOf(instruction));
    for (unsigned i = 0; i < LLVMGetNumArgOperands(instruction); i++) {
        PUSH(call->arguments, argument(analysis, instruction, i));
        has_pointers |= type_holds_pointers(LLVMTypeOf(LLVMGetOperand(instruction, i)));
    }
    if (LLVMGetFirstUse(instruction))
        call->result = node_of(analysis, instruction);
    if (ir_is_asm(instruction)) {
        analysis->is_open |= assembly_may_call(instruction);
        analysis->has_unseen_threads |=
            assembly_may_call(instruction) || assembly_may_set_trap_handler(instruction);
        call_unseen_code(analysis, call);
    } else if (has_pointers || !callee || !LLVMGetIntrinsicID(callee)) {
        solver_call(solver, node_of(analysis, LLVMGetCalledValue(instruction)), call);
    }
}

static void exchange_with_outside(struct solver *solver, struct node *node)
{
    solver_copy(solver, &solver->outside, node);
    solver_copy(solver, node, &solver->outside);
}

void calls_open(struct points_to *analysis)
{
    // Unknown code may join or end a thread, and get, set or destroy its specific values.
    exchange_with_outside(&analysis->solver, &analysis->thread_results);
    exchange_with_outside(&analysis->solver, &analysis->thread_specific);
    FOR_EACH (call, analysis->tied_calls)
        call->targets.unknown = true;
}

const struct call_targets *points_to_targets(const struct points_to *analysis, LLVMValueRef call)
{
    static const struct call_targets none;
    const struct call *known = map_get(&analysis->calls, call);
    return known ? &known->targets : &none;
}
