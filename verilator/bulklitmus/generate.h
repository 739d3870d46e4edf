// The project's own tests: the classic cycles that SC forbids, with each way to order a thread.
#ifndef BULKLITMUS_GENERATE_H
#define BULKLITMUS_GENERATE_H

#include <bulk/error.h>

bool generate(const char *folder, struct bulk_error *error);

#endif
