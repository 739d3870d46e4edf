// Puts a program into the RAM of a board that has been greeted, and starts it.
#ifndef BULKBOARD_LOAD_H
#define BULKBOARD_LOAD_H

#include "link.h"

#include <bulk/program.h>

bool load_and_start(struct link *link, const struct bulk_machine *machine,
                    const struct bulk_program *program, const struct bulk_boot *boot, FILE *output,
                    struct bulk_error *error);

#endif
