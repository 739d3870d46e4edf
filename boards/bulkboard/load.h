// Puts a program into the board's RAM, and starts it.
#ifndef BULKBOARD_LOAD_H
#define BULKBOARD_LOAD_H

#include "link.h"

#include <bulk/program.h>

bool load_and_start(struct link *link, const struct bulk_program *program,
                    const struct bulk_boot *boot, struct bulk_error *error);

#endif
