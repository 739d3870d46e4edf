// Whole-program points-to analysis, and the call graph that comes with it.
//
// It is inclusion-based, by field, and blind to flow and context. Symbols that are not internal
// belong to the outside, `main` excepted. The results describe the module as it was: ask only about
// values that existed then.
#ifndef BULKCC_ANALYSIS_POINTS_TO_H
#define BULKCC_ANALYSIS_POINTS_TO_H

#include "analysis/access.h"
#include "analysis/place.h"

struct points_to;

// What one call instruction may run.
struct call_targets {
    value_list functions; // defined ones: its callees, or what a library function calls back
    bool spawns;          // they run in a new thread or as a task
    bool unknown;         // it may also run code that the analysis cannot see
};

// What lies around the module.
struct surroundings {
    bool main_has_other_callers; // than the firmware, which calls it once
    bool has_foreign_code;       // native code other than the firmware and the C library
};

struct points_to *points_to_solve(LLVMModuleRef module, struct surroundings surroundings);
// For --analysis=none. Every object is external, every pointer is unknown, and every call runs
// unseen code unless it names a function of the program.
struct points_to *points_to_assume_worst(LLVMModuleRef module);

// Whether code may run of which nothing is known: a function that the library's table does not
// list, native code, or whatever calls the program's functions from outside.
bool points_to_is_open(const struct points_to *analysis);
// Whether code may run at the same time as the program's, other than in the threads and tasks that
// points_to_targets() shows: a signal handler, a timer's thread, or whatever native code starts.
bool points_to_has_unseen_threads(const struct points_to *analysis);

// Never empty: a pointer for which nothing was found has the unknown place, as has the NULL
// `pointer` of an access.
place_list points_to_places(const struct points_to *analysis, LLVMValueRef pointer);
// Indexed by id.
object_list points_to_objects(const struct points_to *analysis);
// The object that a global, function, alloca or allocating call makes, or NULL.
struct object *points_to_object(const struct points_to *analysis, LLVMValueRef site);
// Appends the objects that pointers stored in `object` may point to.
void points_to_contents(const struct points_to *analysis, const struct object *object,
                        object_list *contents);
// Appends the objects that pass between threads as their arguments and results.
void points_to_handed_over(const struct points_to *analysis, object_list *objects);
bool points_to_may_overlap(const struct points_to *analysis, struct access a, struct access b);

// Never NULL.
const struct call_targets *points_to_targets(const struct points_to *analysis, LLVMValueRef call);
// The calls that have `function` among their targets.
value_list points_to_callers(const struct points_to *analysis, LLVMValueRef function);
// Whether unseen code may call it, at any time and in any thread.
bool points_to_has_unseen_callers(const struct points_to *analysis, LLVMValueRef function);

#endif
