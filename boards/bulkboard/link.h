// A connection to a board, by whichever protocol its bitstream speaks.
#ifndef BULKBOARD_LINK_H
#define BULKBOARD_LINK_H

#include "frames.h"
#include "transport.h"

#include <bulk/machine.h>

enum {
    LINK_TRIES = 3, // waits of --patience before a silent board is given up
};

struct link {
    struct port port;
    struct replies replies;
    int patience_ms;
    bool ram_is_zero;

    const struct protocol *protocol;
    struct transport transport; // of command_protocol
    struct frames frames;       // of frame_protocol
};

// Lines of RAM count from 0.
struct protocol {
    bool (*write)(struct link *link, uint32_t line, uint32_t lines, const uint8_t *bytes,
                  struct bulk_error *error);
    bool (*clear)(struct link *link, uint32_t line, uint32_t lines, struct bulk_error *error);
    bool (*start)(struct link *link, uint32_t entry, uint32_t devicetree, FILE *output,
                  struct bulk_error *error);

    // While the program runs. `serve` waits as port_wait() does.
    size_t (*input_room)(const struct link *link);
    void (*give_input)(struct link *link, const uint8_t *bytes, size_t size);
    bool (*serve)(struct link *link, int *input, struct bulk_error *error);
};

// Stops any program, chooses the protocol, and learns what machine the board holds.
bool link_greet(struct link *link, struct bulk_machine *machine, struct bulk_error *error);

// How often either end had to send something again.
unsigned link_repeats(const struct link *link);

#endif
