// The points-to rules for calls. The call graph grows as function pointers find their targets.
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
        call_unseen_code(analysis, call);
        return;
    }
    // The linker may choose another definition of a weak function.
    if (!ir_is_local_symbol(function) && LLVMGetLinkage(function) != LLVMExternalLinkage)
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
    struct node *first = argument(analysis, site, 0), *node;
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
    case ROLE_KEY_CREATE:
        if (!LLVMIsNull(LLVMGetOperand(site, 1)) &&
            !equal(ir_name(LLVMGetOperand(site, 1)), "free"))
            solver_copy(solver, &solver->outside, &analysis->thread_specific);
        break;
    case ROLE_PLAIN:
    case ROLE_LOCK:
    case ROLE_UNLOCK:
        break;
    }
    return &solver->outside;
}

// An address that is printed with %p can be read back as a number.
static bool may_print_addresses(LLVMValueRef call)
{
    LLVMTypeRef type = LLVMGetCalledFunctionType(call);
    unsigned fixed = LLVMCountParamTypes(type);
    if (!LLVMIsFunctionVarArg(type) || !fixed || !strstr(ir_name(ir_callee(call)), "printf"))
        return false;
    LLVMValueRef pattern = LLVMIsAGlobalVariable(LLVMGetOperand(call, fixed - 1));
    LLVMValueRef bytes =
        pattern && LLVMIsGlobalConstant(pattern) ? LLVMGetInitializer(pattern) : NULL;
    if (!bytes || !LLVMIsAConstantDataArray(bytes) || !LLVMIsConstantString(bytes))
        return true;
    size_t length;
    const char *text = LLVMGetAsString(bytes, &length);
    bool in_conversion = false;
    for (size_t i = 0; i < length; i++) {
        if (in_conversion && text[i] == 'p')
            return true;
        in_conversion =
            in_conversion ? strchr("0123456789$#+-*. ", text[i]) != NULL : text[i] == '%';
    }
    return false;
}

static void constrain_library_call(struct points_to *analysis, struct call *call,
                                   const struct library_function *function)
{
    struct solver *solver = &analysis->solver;
    LLVMValueRef site = call->instruction;
    for (unsigned i = 0; i < LLVMGetNumArgOperands(site); i++) {
        struct node *pointer = argument(analysis, site, i);
        enum library_use use = library_use_of(function, i);
        if (use == USE_KEEPS || (may_print_addresses(site) &&
                                 i >= LLVMCountParamTypes(LLVMGetCalledFunctionType(site))))
            solver_copy(solver, &solver->outside, pointer);
        else if (use == USE_EXPORTS)
            solver_load(solver, &solver->outside, pointer, ACCESS_UNBOUNDED);
        else if (use == USE_IMPORTS)
            solver_store(solver, pointer, ACCESS_UNBOUNDED, &solver->outside);
    }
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
    if (function) {
        constrain_library_call(analysis, call, function);
        return;
    }

    bool has_pointers = type_holds_pointers(LLVMTypeOf(instruction));
    for (unsigned i = 0; i < LLVMGetNumArgOperands(instruction); i++) {
        PUSH(call->arguments, argument(analysis, instruction, i));
        has_pointers |= LAST(call->arguments) != &solver->outside;
    }
    if (LLVMGetFirstUse(instruction))
        call->result = node_of(analysis, instruction);
    if (ir_is_asm(instruction))
        call_unseen_code(analysis, call);
    else if (has_pointers || !callee || !LLVMGetIntrinsicID(callee))
        solver_call(solver, node_of(analysis, LLVMGetCalledValue(instruction)), call);
}

const struct call_targets *points_to_targets(const struct points_to *analysis, LLVMValueRef call)
{
    static const struct call_targets none;
    const struct call *known = map_get(&analysis->calls, call);
    return known ? &known->targets : &none;
}
