// What the concurrency analyses need to know of numbers and addresses: when two are the same, and
// which ones a loop counts through.
#ifndef BULKCC_ANALYSIS_VALUES_H
#define BULKCC_ANALYSIS_VALUES_H

#include "analysis/code.h"

// A loop whose `counter` starts at `start`, and goes on by `step` for as long as that leaves it
// below `bound`.
struct count {
    const struct loop *loop;
    LLVMValueRef counter, start, step, bound;
    LLVMValueRef next;                         // the counter after its step
    const struct block *before, *latch, *done; // `done` follows the latch's last round
    const struct block *guard, *skipped;       // the edge taken unless start < bound; may be NULL
    bool is_checked;                           // even `start` is below `bound`
    bool is_signed;
};

// `base + scale * variable + offset`. For a constant, `base` is NULL.
struct linear {
    LLVMValueRef base;
    int64_t scale, offset;
};

// Equal wherever the instructions that they are computed from have not run again in between. Loads
// of a variable are equal once all writes to it lie behind.
bool values_same(const struct code *code, LLVMValueRef a, LLVMValueRef b);
// Whether it has one value for the whole run; or, if `per_call`, for each call of its function.
bool value_is_fixed(const struct code *code, LLVMValueRef value, bool per_call);
// `variable` may be NULL.
struct linear value_as_linear(LLVMValueRef value, LLVMValueRef variable);
// Looks through phis of one input.
LLVMValueRef value_plain(LLVMValueRef value);

// False unless `counter` is a phi that counts its loop.
bool count_of_counter(const struct code *code, LLVMValueRef counter, struct count *count);
bool count_of_loop(const struct code *code, const struct loop *loop, struct count *count);
// False unless `counter` is a phi that each round of its loop adds to, whatever ends the loop. It
// leaves out the bound, `done` and the guard.
bool count_of_tally(const struct code *code, LLVMValueRef counter, struct count *count);

// The bytes that each unit of a getelementptr's operand adds, or for a structure's field, its
// offset. `type` follows the walk: pass the source element type with operand 1.
struct gep_term {
    int64_t scale, offset;
};
struct gep_term gep_term(LLVMValueRef gep, int operand, LLVMTypeRef *type);

#endif
