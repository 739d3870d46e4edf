// Copies blocks of a function. Values that cross them go through locals, which SROA promotes again.
#ifndef BULKCC_IR_CLONE_H
#define BULKCC_IR_CLONE_H

#include "ir/ir.h"
#include "support/map.h"

// Replaces each phi of the function with a local.
void clone_demote_phis(LLVMValueRef function);
// Passes the block's values to other blocks through locals. The function has no phis.
void clone_demote_values(LLVMBasicBlockRef block);

// Copies a demoted block to just before `position`, and enters it and its instructions in `copies`.
// The copy still branches to the original's successors.
LLVMBasicBlockRef clone_block(LLVMBasicBlockRef block, LLVMBasicBlockRef position,
                              struct map *copies);

#endif
