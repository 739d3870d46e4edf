// The firmware's locks in the program: their table of sites, and their inline fast paths.
#ifndef BULKCC_TRANSFORM_LOCKS_H
#define BULKCC_TRANSFORM_LOCKS_H

#include "job/program.h"

// The name of the acquisition at `call` in bulksim's statistics: its file and line, then those of
// the calls that it was inlined through. Interned.
const char *lock_site_name(LLVMValueRef call);
// Lists the code just before `call`, a lock operation that may yet be elided, as a lock site.
void lock_site_mark(LLVMValueRef call);

// Marks the acquisitions that are left, and gives the lock operations bodies that inline.
void locks_link(struct program *program);

// Assembly that stays where it is, and touches no memory of the program's.
void build_marker(LLVMBuilderRef builder, const char *text, LLVMValueRef operand);

#endif
