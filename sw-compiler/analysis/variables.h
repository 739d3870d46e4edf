// A variable is a number or a pointer that has one address for the whole run, and that no unseen
// code can reach. What does it hold once the program has set it up?
#ifndef BULKCC_ANALYSIS_VARIABLES_H
#define BULKCC_ANALYSIS_VARIABLES_H

#include "analysis/threads.h"

// The variable that the step loads or stores. NULL for any other step.
const struct place *variable_of(const struct code *code, const struct step *step);
// The steps that may write what `access` touches, but for the allocator's. The caller frees them.
step_list variable_writers(const struct code *code, struct access access);
// What the variable of `use` holds after `setters`, which are some of its writers. NULL if that is
// not known, or unless all of them happen before `use`.
LLVMValueRef variable_first_value(const struct threads *threads, const struct step *use,
                                  step_list setters);
// A value that `value` always equals: what was stored in the variable that it loads, or the
// argument of its function's only call. Otherwise NULL.
LLVMValueRef variable_origin(const struct threads *threads, LLVMValueRef value);

#endif
