// Runs clang, and keeps in its bitcode what the link must know about how it was compiled.
#ifndef BULKCC_DRIVER_FRONT_END_H
#define BULKCC_DRIVER_FRONT_END_H

#include "ir/ir.h"
#include "job/options.h"

// In these, `target` is the file that the user asked for, which -MD names.
LLVMModuleRef front_end_compile(const struct options *options, struct input input,
                                const char *target);
// Returns the path of a temporary object.
const char *front_end_assemble(const struct options *options, struct input input,
                               const char *target);
// -E and its like, to a temporary file whose path is returned.
const char *front_end_preprocess(const struct options *options, struct input input);
void front_end_ask(const struct options *options);

// Fills in the settings that `options` lacks from those of the objects linked into `module`.
void front_end_recall_settings(LLVMModuleRef module, struct options *options);

#endif
