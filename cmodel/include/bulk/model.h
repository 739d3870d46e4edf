// The whole machine in C, for 1 to 64 harts. Its caches, BDMs, arbiters, directories and fence
// units are the twins that lockstep checks, and its cores are the interpreter in a copy of the
// RTL's pipeline. A run takes the same cycles as on the RTL, with the same seed and jitter.
#ifndef BULK_MODEL_H
#define BULK_MODEL_H

#include <bulk/engine.h>

// With `checked`, the replay check runs too.
struct bulk_engine *bulk_model_new(const struct bulk_machine *machine, bool checked);

// For tests of the model's shortcuts. It normally leaves out the units that rest, and hastens the
// BDMs. After this it steps every unit in full in every cycle.
void bulk_model_take_every_step(struct bulk_engine *engine);

#endif
