// Pins keep accesses in program order while LLVM optimises everything else.
//
// Every access is pinned before any of LLVM's passes runs, and stays so until something frees it:
// the proof that its local never leaves the function, an analysis, or an atomic region. So whatever
// bulkcc overlooks makes the program slower, and not wrong.
#ifndef BULKCC_TRANSFORM_PINS_H
#define BULKCC_TRANSFORM_PINS_H

#include "job/program.h"

// Pins every access, but those of constants and of locals whose address stays in the function.
void pins_place(struct program *program);
// Turns such locals into values. That may show of further locals that they stay.
void pins_promote_locals(LLVMModuleRef module);
// For an access that a pass has added.
void pins_pin(LLVMValueRef access);
// Lets LLVM move, merge or drop an access. One that the source made volatile stays so.
void pins_free(LLVMValueRef instruction);
// For --sc=off.
void pins_free_all(struct program *program);
// Pins the calls in program->racy, which cannot be volatile, for LLVM's full pipeline.
void pins_finish(struct program *program);

#endif
