// The build for --audit and -fsanitize=thread. docs/audit.md describes it.
#ifndef BULKCC_AUDIT_AUDIT_H
#define BULKCC_AUDIT_AUDIT_H

#include "job/program.h"

// Records what the analyses claim, puts a probe before each access and call, and keeps them all in
// place. It must see the IR that the analyses saw, so it comes before the transforms.
void audit_instrument(struct program *program);

#endif
