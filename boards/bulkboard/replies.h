// Takes apart the stream from the board: output, records and reports. See bulk_loader.vh.
#ifndef BULKBOARD_REPLIES_H
#define BULKBOARD_REPLIES_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "loader.h"

struct board_report {
    uint32_t harts, features, clock_hz, ram_bytes;
};

struct check_report {
    uint32_t wrong_bits, first_wrong_line, unused[2];
};

struct exit_report {
    uint32_t status, cycles_over_256, commits, squashes;
};

struct ram_error_report {
    uint32_t line, was_write, unused[2];
};

struct replies {
    FILE *output;                // NULL while what comes is an earlier program's
    struct recording *recording; // NULL unless the run is recorded
    uint64_t output_size;

    struct board_report board;
    struct check_report check;
    struct exit_report exit;
    struct ram_error_report ram_error;
    unsigned reports; // how many BOARD and CHECKED have come
    bool exited, ram_failed;

    // What is under way: a mark, or a code and `size` of the bytes that it carries.
    bool has_mark;
    uint8_t code, size, carried[BULK_REPORT_BYTES];
};

// Returns a code if this byte completes a reply that answers the host; else 0.
uint8_t replies_take(struct replies *replies, uint8_t byte);

#endif
