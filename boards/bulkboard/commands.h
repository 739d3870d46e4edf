// The loader's commands, over the transport. See bulk_loader.vh.
#ifndef BULKBOARD_COMMANDS_H
#define BULKBOARD_COMMANDS_H

#include "link.h"

extern const struct protocol command_protocol;

// A pseudo-random pattern in lines of RAM.
struct pattern {
    uint32_t line, lines, seed;
    bool inverted;
};

// These two wait for the report, which is then in the link's replies.
bool command_describe(struct link *link, struct bulk_error *error);
bool command_check(struct link *link, struct pattern pattern, struct bulk_error *error);

bool command_fill(struct link *link, struct pattern pattern, struct bulk_error *error);

// Waits until as many bytes have come back, as the replies' output.
bool command_echo(struct link *link, const uint8_t *bytes, uint32_t size, struct bulk_error *error);

#endif
