// The host's FPU as an oracle.
#ifndef HOST_H
#define HOST_H

#include "cases.h"

// Computes an addition, multiplication, division, root, fused multiply-add or change of format, and
// adapts NaNs to RISC-V. Returns false for what the host cannot judge.
bool compute_on_host(uint32_t instruction, unsigned mode, const struct registers *before,
                     struct registers *after);

#endif
