// A serial port, read and written in blocks.
#ifndef BULKBOARD_PORT_H
#define BULKBOARD_PORT_H

#include <bulk/error.h>

#include <stddef.h>
#include <stdint.h>

enum {
    PORT_BLOCK = 4096,
    PORT_LONGEST_WAIT_MS = 100,
};

struct port {
    int descriptor;
    uint8_t received[PORT_BLOCK], unsent[PORT_BLOCK];
    size_t taken, received_size, unsent_size;

    // Milliseconds of listening. While the process is stopped, or blocked on its own output, this
    // clock nearly stands still, so that the board is not blamed for the silence.
    int64_t now, wall;
};

// With a NULL path, finds the only USB serial port.
bool port_open(struct port *port, const char *path, unsigned baud, struct bulk_error *error);

// Whether a frame of `size` bytes can be queued, even if all of them need an escape.
bool port_has_room(const struct port *port, size_t size);

// Queues bytes between two marks, with escapes. Both protocols delimit what they send in this way.
void port_queue_frame(struct port *port, const uint8_t *bytes, size_t size);

// Sends what is queued, and waits briefly for bytes or until `input` is readable. `input` may be
// NULL; it becomes -1 unless it is readable. Fails if the port has gone.
bool port_wait(struct port *port, int milliseconds, int *input, struct bulk_error *error);

// The next byte that has come, or -1.
int port_take(struct port *port);

#endif
