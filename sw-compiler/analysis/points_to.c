// Turns the program's values and instructions into rules, and answers questions from the result.
#include "analysis/constraints.h"

#include "analysis/library.h"
#include "ir/target.h"

static bool type_holds(LLVMTypeRef type, bool pointers)
{
    switch (LLVMGetTypeKind(type)) {
    case LLVMArrayTypeKind:
    case LLVMVectorTypeKind:
        return type_holds(LLVMGetElementType(type), pointers);
    case LLVMStructTypeKind:
        for (unsigned i = 0; i < LLVMCountStructElementTypes(type); i++)
            if (type_holds(LLVMStructGetTypeAtIndex(type, i), pointers))
                return true;
        return false;
    default:
        return (LLVMGetTypeKind(type) == LLVMPointerTypeKind) == pointers;
    }
}

bool type_holds_pointers(LLVMTypeRef type)
{
    return type_holds(type, true);
}

struct place *place_made_by(struct points_to *analysis, enum object_kind kind, LLVMValueRef site)
{
    struct object *object = map_get(&analysis->objects, site);
    if (!object) {
        object = solver_new_object(&analysis->solver, kind, site);
        map_put(&analysis->objects, site, object);
    }
    return solver_place(&analysis->solver, object, (struct shape){0});
}

struct routine *routine_of(struct points_to *analysis, LLVMValueRef function)
{
    struct routine *routine = map_get(&analysis->routines, function);
    if (!routine)
        map_put(&analysis->routines, function, routine = NEW(struct routine));
    return routine;
}

// An operation that neither touches memory nor calls: an instruction, or a constant.
static void constrain_operation(struct points_to *analysis, LLVMValueRef value)
{
    struct solver *solver = &analysis->solver;
    struct node *result = node_of(analysis, value);
    LLVMOpcode opcode = ir_opcode(value);
    if (opcode == LLVMGetElementPtr && !LLVMIsNull(LLVMGetOperand(value, 0))) {
        solver_offset(solver, result, node_of(analysis, LLVMGetOperand(value, 0)),
                      shape_of_gep(value));
    } else if (opcode == LLVMGetElementPtr || opcode == LLVMIntToPtr || opcode == LLVMVAArg) {
        solver_copy(solver, result, &solver->outside);
    } else if (opcode == LLVMPtrToInt) {
        numbers_constrain_cast(analysis, value);
    } else if (result != &solver->outside) {
        for (int i = 0; i < LLVMGetNumOperands(value); i++)
            if (type_holds_pointers(LLVMTypeOf(LLVMGetOperand(value, i))))
                solver_copy(solver, result, node_of(analysis, LLVMGetOperand(value, i)));
    }
}

static void visit_constant_operands(struct points_to *analysis, LLVMValueRef user)
{
    for (int i = 0; i < LLVMGetNumOperands(user); i++)
        if (LLVMIsAConstant(LLVMGetOperand(user, i)))
            node_of(analysis, LLVMGetOperand(user, i));
}

static void constrain_constant(struct points_to *analysis, LLVMValueRef value, struct node *node)
{
    struct solver *solver = &analysis->solver;
    if (LLVMIsAFunction(value)) {
        solver_add(solver, node, place_made_by(analysis, OBJECT_FUNCTION, value));
    } else if (LLVMIsAGlobalVariable(value)) {
        solver_add(solver, node, place_made_by(analysis, OBJECT_GLOBAL, value));
    } else if (!LLVMIsABlockAddress(value)) {
        visit_constant_operands(analysis, value);
        constrain_operation(analysis, value);
    }
}

struct node *node_of(struct points_to *analysis, LLVMValueRef value)
{
    // At worst, pointers are followed no better than numbers. Direct calls still find their callee.
    bool is_pointer = analysis->assumes_worst ? LLVMIsAFunction(value) != NULL
                                              : type_holds_pointers(LLVMTypeOf(value));
    bool is_compound_constant = LLVMIsAConstant(value) && LLVMGetNumOperands(value) > 0;
    if (!is_pointer && !is_compound_constant)
        return &analysis->solver.outside;
    struct node *node = map_get(&analysis->nodes, value);
    if (node)
        return node;
    node = is_pointer ? NEW(struct node) : &analysis->solver.outside;
    map_put(&analysis->nodes, value, node);
    if (LLVMIsAConstant(value))
        constrain_constant(analysis, value, node);
    return node;
}

static void constrain_access(struct points_to *analysis, LLVMValueRef instruction)
{
    struct solver *solver = &analysis->solver;
    struct node *address = node_of(analysis, ir_address_of(instruction));
    LLVMOpcode opcode = LLVMGetInstructionOpcode(instruction);
    unsigned operand = opcode == LLVMAtomicCmpXchg ? 2 : opcode == LLVMAtomicRMW;
    LLVMValueRef value = opcode == LLVMLoad ? instruction : LLVMGetOperand(instruction, operand);
    uint32_t size = ir_size_of(LLVMTypeOf(value));
    bool has_numbers = type_holds(LLVMTypeOf(value), false);
    bool has_pointers = type_holds_pointers(LLVMTypeOf(value));

    if (opcode != LLVMStore && has_numbers)
        solver_load(solver, &solver->outside, address, size);
    if (opcode != LLVMStore && has_pointers)
        solver_load(solver, node_of(analysis, instruction), address, size);
    if (opcode != LLVMLoad && has_numbers && !LLVMIsNull(value))
        solver_store(solver, address, size, &solver->outside);
    if (opcode != LLVMLoad && has_pointers)
        solver_store(solver, address, size, node_of(analysis, value));
}

static void constrain_instruction(struct points_to *analysis, LLVMValueRef instruction)
{
    struct solver *solver = &analysis->solver;
    visit_constant_operands(analysis, instruction);
    if (ir_address_of(instruction)) {
        constrain_access(analysis, instruction);
    } else if (ir_is_call(instruction)) {
        calls_constrain(analysis, instruction);
    } else if (LLVMIsAAllocaInst(instruction)) {
        solver_add(solver, node_of(analysis, instruction),
                   place_made_by(analysis, OBJECT_LOCAL, instruction));
    } else if (LLVMIsAReturnInst(instruction) && LLVMGetNumOperands(instruction)) {
        solver_copy(solver, &routine_of(analysis, ir_function_of(instruction))->result,
                    node_of(analysis, LLVMGetOperand(instruction, 0)));
    } else {
        constrain_operation(analysis, instruction);
    }
}

static void constrain_initializer(struct points_to *analysis, struct object *object,
                                  struct shape where, LLVMValueRef value)
{
    LLVMTypeRef type = LLVMTypeOf(value);
    if (LLVMIsNull(value) || LLVMIsUndef(value))
        return;
    if (!LLVMIsAConstantStruct(value) && !LLVMIsAConstantArray(value)) {
        struct node *address = NEW(struct node);
        solver_add(&analysis->solver, address, solver_place(&analysis->solver, object, where));
        solver_store(&analysis->solver, address, ir_size_of(type), node_of(analysis, value));
        return;
    }
    // The elements of a long array share their places.
    enum {
        SHORT_ARRAY = 8
    };
    unsigned count = LLVMGetNumOperands(value);
    for (unsigned i = 0; i < count; i++) {
        LLVMValueRef element = LLVMGetOperand(value, i);
        uint32_t size = ir_size_of(LLVMTypeOf(element));
        struct shape step = {.stride = size, .span = (count - 1) * size};
        if (LLVMIsAConstantStruct(value))
            step = (struct shape){.offset = LLVMOffsetOfElement(target_layout(), type, i)};
        else if (count <= SHORT_ARRAY)
            step = (struct shape){.offset = i * size};
        constrain_initializer(analysis, object, shape_add(where, step), element);
    }
}

// A variable in a section of its own can be found through the linker's symbols for that section.
static bool has_own_section(LLVMValueRef symbol)
{
    const char *section = LLVMIsAGlobalVariable(symbol) ? LLVMGetSection(symbol) : NULL;
    return section && *section;
}

static bool is_visible_outside(LLVMValueRef symbol)
{
    bool is_naked = LLVMIsAFunction(symbol) && ir_has_attribute(symbol, "naked");
    return !ir_is_local_symbol(symbol) || has_own_section(symbol) || is_naked;
}

static bool is_address_taken(LLVMValueRef function)
{
    FOR_EACH_USE (use, function) {
        LLVMValueRef user = LLVMGetUser(use);
        if (!ir_is_call(user) || use != LLVMGetOperandUse(user, LLVMGetNumOperands(user) - 1))
            return true;
    }
    return false;
}

static void constrain_symbol(struct points_to *analysis, LLVMValueRef symbol,
                             bool main_has_other_callers)
{
    struct solver *solver = &analysis->solver;
    struct node *node = node_of(analysis, symbol);
    bool is_function = LLVMIsAFunction(symbol);
    bool is_pointed_to = is_function && is_address_taken(symbol);
    bool is_main = is_function && equal(ir_name(symbol), "main") && !main_has_other_callers;
    if (is_main)
        for (LLVMValueRef p = LLVMGetFirstParam(symbol); p; p = LLVMGetNextParam(p))
            solver_copy(solver, node_of(analysis, p), &solver->outside);
    if ((is_visible_outside(symbol) && !is_main) || (analysis->assumes_worst && is_pointed_to))
        solver_copy(solver, &solver->outside, node);
    // The table describes direct calls only, and the library itself may call through the pointer.
    analysis->is_open |= is_pointed_to && LLVMIsDeclaration(symbol);
    analysis->has_unseen_threads |= is_function && library_may_start_unseen_code(symbol);
    // Another definition may take the place of a weak alias.
    if (LLVMIsAGlobalAlias(symbol) && ir_may_be_replaced(symbol))
        solver_copy(solver, node, &solver->outside);
    if (LLVMIsAGlobalVariable(symbol)) {
        struct place *place = place_made_by(analysis, OBJECT_GLOBAL, symbol);
        solver_add(solver, node, place);
        place->object->is_landmark = has_own_section(symbol);
    }
}

static void solve(struct points_to *analysis, LLVMModuleRef module, bool main_has_other_callers)
{
    struct solver *solver = &analysis->solver;
    solver_start(solver);
    calls_start(analysis);

    value_list symbols = ir_symbols(module);
    FOR_EACH (symbol, symbols)
        constrain_symbol(analysis, symbol, main_has_other_callers);
    free(symbols.items);
    FOR_EACH_GLOBAL (global, module)
        if (LLVMGetInitializer(global))
            constrain_initializer(analysis, points_to_object(analysis, global), (struct shape){0},
                                  LLVMGetInitializer(global));
    FOR_EACH_FUNCTION (function, module)
        FOR_EACH_INSTRUCTION (instruction, function)
            constrain_instruction(analysis, instruction);

    // These two kinds of rule depend on the solution, and add to it.
    for (bool was_opened = false, again = true; again;) {
        solver_run(solver);
        again = numbers_check_differences(analysis);
        if (analysis->is_open && !was_opened) {
            calls_open(analysis);
            was_opened = again = true;
        }
    }
    numbers_find_landmarks(analysis);
}

struct points_to *points_to_solve(LLVMModuleRef module, struct surroundings surroundings)
{
    struct points_to *analysis = NEW(struct points_to);
    analysis->is_open = analysis->has_unseen_threads = surroundings.has_foreign_code;
    solve(analysis, module, surroundings.main_has_other_callers);
    return analysis;
}

struct points_to *points_to_assume_worst(LLVMModuleRef module)
{
    struct points_to *analysis = NEW(struct points_to);
    analysis->assumes_worst = analysis->is_open = analysis->has_unseen_threads = true;
    solve(analysis, module, true);
    return analysis;
}

bool points_to_is_open(const struct points_to *analysis)
{
    return analysis->is_open;
}

bool points_to_has_unseen_threads(const struct points_to *analysis)
{
    return analysis->has_unseen_threads;
}

place_list points_to_places(const struct points_to *analysis, LLVMValueRef pointer)
{
    const struct node *node = pointer ? map_get(&analysis->nodes, pointer) : NULL;
    return node && node->places.count ? node->places : analysis->solver.outside.places;
}

object_list points_to_objects(const struct points_to *analysis)
{
    return analysis->solver.objects;
}

struct object *points_to_object(const struct points_to *analysis, LLVMValueRef site)
{
    return map_get(&analysis->objects, site);
}

static void append_objects(const struct node *node, object_list *objects)
{
    FOR_EACH (place, node->places)
        PUSH(*objects, place->object);
}

void points_to_contents(const struct points_to *analysis, const struct object *object,
                        object_list *contents)
{
    (void)analysis;
    FOR_EACH (cell, object->cells)
        append_objects(&cell->stored, contents);
}

void points_to_handed_over(const struct points_to *analysis, object_list *objects)
{
    append_objects(&analysis->thread_arguments, objects);
    append_objects(&analysis->thread_results, objects);
}

bool points_to_may_overlap(const struct points_to *analysis, struct access a, struct access b)
{
    place_list first = points_to_places(analysis, a.pointer);
    place_list second = points_to_places(analysis, b.pointer);
    FOR_EACH (one, first)
        FOR_EACH (other, second)
            if (places_overlap(one, a.size, other, b.size))
                return true;
    return false;
}

value_list points_to_callers(const struct points_to *analysis, LLVMValueRef function)
{
    const struct routine *routine = map_get(&analysis->routines, function);
    return routine ? routine->callers : (value_list){0};
}

bool points_to_has_unseen_callers(const struct points_to *analysis, LLVMValueRef function)
{
    const struct object *object = points_to_object(analysis, function);
    return !object || object->external;
}
