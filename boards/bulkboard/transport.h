// The host's end of the packets that carry a stream each way. bulk_packet.vh has the rules.
#ifndef BULKBOARD_TRANSPORT_H
#define BULKBOARD_TRANSPORT_H

#include "port.h"
#include "replies.h"

#include "packet.h"

enum {
    TRANSPORT_RING_BYTES = 16384,
    TRANSPORT_PACKET_BYTES =
        BULK_PACKET_HEADER_BYTES + BULK_PACKET_MOST_BYTES + BULK_PACKET_CRC_BYTES,
};

struct transport {
    struct port *port;
    struct replies *replies;
    int patience_ms;
    bool is_open, was_reset;

    // Our stream. The ring holds it from `acked` to `tail`.
    uint8_t ring[TRANSPORT_RING_BYTES];
    uint16_t acked, sent, tail, limit;
    bool round;

    // The board's, and the packet that is coming in.
    uint16_t received;
    bool wanted, owes_answer, escaped;
    uint8_t packet[TRANSPORT_PACKET_BYTES];
    size_t packet_size;

    // By the port's clock. Only an intact packet is heard. Progress is a stream's moving on.
    int64_t byte_at, heard_at, progress_at, probe_at;
    unsigned repeats, repeats_since_progress;
};

// Forgets both streams. The transport is open once the board has answered a greeting.
void transport_init(struct transport *transport, struct port *port, struct replies *replies,
                    int patience_ms);
void transport_greet(struct transport *transport);

// Takes a byte from the line.
void transport_take(struct transport *transport, uint8_t byte);

size_t transport_room(const struct transport *transport);
void transport_put(struct transport *transport, const void *bytes, size_t size);

// Sends what it may, waits as port_wait() does, and passes what has come to the replies.
bool transport_step(struct transport *transport, int *input, struct bulk_error *error);

// When to try again, if nothing has come since `byte_at`.
int64_t transport_next_probe(const struct transport *transport);

#endif
