// Thread-escape analysis: which objects can more than one thread reach?
#ifndef BULKCC_ANALYSIS_ESCAPE_H
#define BULKCC_ANALYSIS_ESCAPE_H

#include "analysis/points_to.h"

// Sets `shared` in every object.
void escape_analyse(LLVMModuleRef module, const struct points_to *points_to);

// Whether code may be left between any two of its accesses, by asynchronous cancellation or by a
// handler's longjmp. What runs next then sees those accesses as another thread would.
bool escape_may_abandon_code(LLVMModuleRef module);

// Whether the access may touch a shared object that is not a constant.
bool escape_is_shared(const struct points_to *points_to, struct access access);

// Whether a thread or a task may start with this function.
bool escape_starts_thread(const struct points_to *points_to, LLVMValueRef function);

#endif
