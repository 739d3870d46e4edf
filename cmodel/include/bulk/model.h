// The whole machine in C, for 1 to 64 harts. Its BDMs, arbiters, directories and fence units are
// the twins that lockstep verifies. Its caches and links follow the RTL's cycle by cycle, and its
// cores are the interpreter with the pipeline's delays.
#ifndef BULK_MODEL_H
#define BULK_MODEL_H

#include <bulk/engine.h>

// With `checked`, the replay check runs too.
struct bulk_engine *bulk_model_new(const struct bulk_machine *machine, bool checked);

#endif
