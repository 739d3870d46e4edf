// A thread gets its first pointers from its argument, from the globals that its code names, from
// threads that it joins, and from outside. Shared is whatever those lead to. So a global that only
// the main thread's code can reach is private, as is memory that a thread allocates and keeps.
#include "analysis/escape.h"

#include "support/map.h"

struct search {
    const struct points_to *points_to;
    value_list functions; // that may run in a thread other than main's
    struct map seen;
    object_list reached;
};

static void add_function(struct search *search, LLVMValueRef function)
{
    if (map_add(&search->seen, function))
        PUSH(search->functions, function);
}

static void add_named_globals(struct search *search, LLVMValueRef value)
{
    if (!LLVMIsAConstant(value) || LLVMIsAFunction(value) || LLVMIsABlockAddress(value) ||
        !(LLVMGetNumOperands(value) || LLVMIsAGlobalVariable(value)) ||
        !map_add(&search->seen, value))
        return;
    // Each thread has its own copy of a thread-local, but they all start with the same pointers.
    if (LLVMIsAGlobalVariable(value) && !LLVMIsThreadLocal(value))
        PUSH(search->reached, points_to_object(search->points_to, value));
    else
        for (int i = 0; i < LLVMGetNumOperands(value); i++)
            add_named_globals(search, LLVMGetOperand(value, i));
}

static void search_thread_code(struct search *search, LLVMModuleRef module)
{
    FOR_EACH_FUNCTION (function, module) {
        value_list callers = points_to_callers(search->points_to, function);
        FOR_EACH (call, callers)
            if (points_to_targets(search->points_to, call)->spawns)
                add_function(search, function);
        if (points_to_has_unseen_callers(search->points_to, function))
            add_function(search, function);
    }
    FOR_EACH (function, search->functions) {
        FOR_EACH_INSTRUCTION (instruction, function) {
            for (int i = 0; i < LLVMGetNumOperands(instruction); i++)
                add_named_globals(search, LLVMGetOperand(instruction, i));
            FOR_EACH (callee, points_to_targets(search->points_to, instruction)->functions)
                add_function(search, callee);
        }
    }
}

void escape_analyse(LLVMModuleRef module, const struct points_to *points_to)
{
    struct search search = {.points_to = points_to};
    search_thread_code(&search, module);
    points_to_handed_over(points_to, &search.reached);
    object_list objects = points_to_objects(points_to);
    FOR_EACH (object, objects)
        if (object->external)
            PUSH(search.reached, object);
    while (search.reached.count) {
        struct object *object = POP(search.reached);
        if (!object->shared)
            points_to_contents(points_to, object, &search.reached);
        object->shared = true;
    }
    free(search.functions.items);
    free(search.reached.items);
    map_free(&search.seen);
}

bool escape_is_shared(const struct points_to *points_to, struct access access)
{
    place_list places = points_to_places(points_to, access.pointer);
    FOR_EACH (place, places) {
        const struct object *object = place->object;
        bool is_constant = object->kind == OBJECT_GLOBAL && LLVMIsGlobalConstant(object->site);
        if (object->shared && !is_constant)
            return true;
    }
    return false;
}
