// The host's end of the loader's protocol; see bulk_loader.vh.
#ifndef BULKBOARD_LINK_H
#define BULKBOARD_LINK_H

#include <bulk/error.h>
#include <bulk/spec/map.h>

#include <stddef.h>
#include <stdint.h>

#include "loader.h"

struct frame {
    uint8_t command;
    uint32_t address;
    uint8_t data[BULK_LINE_BYTES];
};

struct link {
    int port;
    int patience_ms; // for one byte of an answer
    bool is_console; // other bytes are the program's output, not leftovers
    bool has_mark;   // it came inside a record that had lost a byte
    bool exited;
    uint32_t board[4], result[4];
    unsigned repeats;
    struct recording *recording; // NULL unless the run is recorded
    bool ram_is_zero;
};

// With a NULL path, finds the only USB serial port.
bool link_open(struct link *link, const char *path, unsigned baud, struct bulk_error *error);

// Returns the next reply, 0 after a record or a byte of the program's, or -1 if nothing came in
// time.
int link_receive(struct link *link, int milliseconds);

// Sends frames until the board has taken each whole. Returns the last reply, or -1.
int link_exchange(struct link *link, const struct frame *frames, size_t count,
                  struct bulk_error *error);

#endif
