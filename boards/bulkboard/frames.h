// The first protocol, which the bitstreams of version 0.1.0 speak. The host sends frames of one
// size, each with a CRC-16, and the board answers each with a code in its stream. That stream has
// neither flow control nor a check.
#ifndef BULKBOARD_FRAMES_H
#define BULKBOARD_FRAMES_H

#include "replies.h"

#include <bulk/error.h>
#include <bulk/spec/map.h>

enum {
    FRAMES_IN_A_BATCH = 32
};

struct frame {
    uint8_t command;
    uint32_t address;
    uint8_t data[BULK_LINE_BYTES];
};

struct frames {
    uint8_t latest[2 + BULK_REPORT_BYTES]; // from the line, while the greeting is awaited
    struct frame batch[FRAMES_IN_A_BATCH];
    size_t count;
    unsigned repeats;

    // One byte of input is offered until the board has room for it.
    bool has_input, input_turn;
    uint8_t input;
    int64_t offer_at;
};

struct link;

extern const struct protocol frame_protocol;

void frames_greet(struct link *link);

// Takes a byte from the line. Returns true if it ends the answer to a greeting.
bool frames_hear_greeting(struct link *link, uint8_t byte);

// Passes over the answers to any further greetings.
bool frames_settle(struct link *link, struct bulk_error *error);

#endif
