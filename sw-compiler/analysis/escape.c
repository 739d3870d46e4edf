// A thread gets its first pointers from its argument, from the globals that its code names, from
// threads that it joins, and from outside. Shared is whatever those lead to. So a global that only
// the main thread's code can reach is private, as is memory that a thread allocates and keeps.
//
// A function that unseen code calls may be a signal handler, which runs between any two accesses of
// a thread. So the thread-local variables that it names are shared too.
//
// A program that can start neither a thread nor a handler shares nothing.
#include "analysis/escape.h"

#include "analysis/library.h"
#include "support/map.h"

struct search {
    const struct points_to *points_to;
    value_list functions; // that may run beside the main thread's own code
    bool may_interrupt;   // the functions that are being searched may be signal handlers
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
    if (LLVMIsAGlobalVariable(value) && (!LLVMIsThreadLocal(value) || search->may_interrupt))
        PUSH(search->reached, points_to_object(search->points_to, value));
    else
        for (int i = 0; i < LLVMGetNumOperands(value); i++)
            add_named_globals(search, LLVMGetOperand(value, i));
}

// Searches the functions from the `first` on, and those that they call.
static void search_functions(struct search *search, unsigned first)
{
    for (unsigned at = first; at < search->functions.count; at++) {
        FOR_EACH_INSTRUCTION (instruction, search->functions.items[at]) {
            for (int i = 0; i < LLVMGetNumOperands(instruction); i++)
                add_named_globals(search, LLVMGetOperand(instruction, i));
            FOR_EACH (callee, points_to_targets(search->points_to, instruction)->functions)
                add_function(search, callee);
        }
    }
}

bool escape_starts_thread(const struct points_to *points_to, LLVMValueRef function)
{
    value_list callers = points_to_callers(points_to, function);
    FOR_EACH (call, callers)
        if (points_to_targets(points_to, call)->spawns)
            return true;
    return false;
}

// Handlers come first: nothing is searched twice, and more is shared with them than with threads.
static void search_concurrent_code(struct search *search, LLVMModuleRef module)
{
    FOR_EACH_FUNCTION (function, module)
        if (points_to_has_unseen_callers(search->points_to, function))
            add_function(search, function);
    search->may_interrupt = points_to_has_unseen_threads(search->points_to);
    search_functions(search, 0);

    unsigned first = search->functions.count;
    FOR_EACH_FUNCTION (function, module)
        if (escape_starts_thread(search->points_to, function))
            add_function(search, function);
    search->may_interrupt = false;
    search_functions(search, first);
}

bool escape_may_abandon_code(LLVMModuleRef module)
{
    return ir_uses_any(module, "pthread_setcanceltype") ||
           (ir_uses_any(module, "signal sigaction") &&
            ir_uses_any(module, "longjmp _longjmp siglongjmp"));
}

void escape_analyse(LLVMModuleRef module, const struct points_to *points_to)
{
    if (!points_to_has_unseen_threads(points_to) && !ir_uses_any(module, library_starters))
        return;
    struct search search = {.points_to = points_to};
    search_concurrent_code(&search, module);
    if (escape_may_abandon_code(module))
        FOR_EACH_GLOBAL (global, module)
            PUSH(search.reached, points_to_object(points_to, global));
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
