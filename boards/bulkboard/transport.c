#include "transport.h"
#include "field.h"

#include <assert.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>
#include <zlib.h>

enum {
    SHORTEST_PACKET = BULK_PACKET_HEADER_BYTES + BULK_PACKET_CRC_BYTES,
    // Longer than the 16 ms for which a USB adapter holds a short reply.
    LEAST_PROBE_MS = 25,
    PROBES_IN_PATIENCE = 16,
    MOST_REPEATS_IN_VAIN = 100,
};

void transport_init(struct transport *transport, struct port *port, struct replies *replies,
                    int patience_ms)
{
    // Our stream starts where an earlier one is unlikely to stand, so that packets which are left
    // in the adapter do not pass for answers.
    uint16_t start = getpid() * 251U + transport->tail + TRANSPORT_RING_BYTES + 1;
    *transport = (struct transport){.port = port, .replies = replies, .patience_ms = patience_ms};
    transport->acked = transport->sent = transport->tail = transport->limit = start;
    transport->heard_at = transport->byte_at = transport->progress_at = port->now;
}

// The wait grows with the silence, so that probes never swamp a slow line or a simulation.
int64_t transport_next_probe(const struct transport *transport)
{
    int64_t now = transport->port->now;
    return now + MAX(LEAST_PROBE_MS,
                     MIN(now - transport->byte_at, transport->patience_ms / PROBES_IN_PATIENCE));
}

static void send_packet(struct transport *transport, size_t size)
{
    uint64_t header =
        PLACE(transport->round, HEADER_ROUND) | PLACE(transport->wanted, HEADER_WANTED) |
        PLACE(!transport->is_open, HEADER_RESTART) | PLACE(BULK_PACKET_VERSION, HEADER_VERSION) |
        PLACE(transport->sent, HEADER_OFFSET) | PLACE(transport->received, HEADER_ACK) |
        PLACE((uint16_t)(transport->received + TRANSPORT_RING_BYTES), HEADER_LIMIT);
    uint8_t packet[TRANSPORT_PACKET_BYTES], *end = packet + BULK_PACKET_HEADER_BYTES;
    memcpy(packet, &header, BULK_PACKET_HEADER_BYTES);
    while (size--)
        *end++ = transport->ring[transport->sent++ % TRANSPORT_RING_BYTES];
    uint32_t crc = crc32(0, packet, end - packet);
    memcpy(end, &crc, sizeof crc);
    port_queue_frame(transport->port, packet, end - packet + sizeof crc);
    transport->owes_answer = false;
    transport->probe_at = transport_next_probe(transport);
}

void transport_greet(struct transport *transport)
{
    assert(!transport->is_open);
    send_packet(transport, 0);
}

static void note_progress(struct transport *transport)
{
    transport->progress_at = transport->port->now;
    transport->repeats_since_progress = 0;
}

static void note_repeat(struct transport *transport)
{
    transport->repeats++;
    transport->repeats_since_progress++;
    transport->owes_answer = true;
}

static void take_acknowledgement(struct transport *transport, uint64_t header)
{
    uint16_t ack = FIELD(header, HEADER_ACK), limit = FIELD(header, HEADER_LIMIT);
    if (ack != transport->acked || limit != transport->limit)
        note_progress(transport);
    transport->acked = ack;
    transport->limit = limit;
    if (FIELD(header, HEADER_WANTED) != transport->round) {
        transport->round = !transport->round;
        transport->sent = ack;
        note_repeat(transport);
    }
}

// An empty packet in order gets no answer, or the two ends would never fall silent.
static void take_payload(struct transport *transport, uint64_t header, size_t size)
{
    if (FIELD(header, HEADER_OFFSET) != transport->received) {
        if (FIELD(header, HEADER_ROUND) == transport->wanted) {
            transport->wanted = !transport->wanted;
            note_repeat(transport);
        }
    } else if (size) {
        for (size_t i = 0; i < size; i++)
            replies_take(transport->replies, transport->packet[BULK_PACKET_HEADER_BYTES + i]);
        transport->received += size;
        transport->owes_answer = true;
        note_progress(transport);
    }
}

static void take_packet(struct transport *transport)
{
    size_t size = transport->packet_size;
    if (size < SHORTEST_PACKET || size > sizeof transport->packet ||
        (uint32_t)~crc32(0, transport->packet, size) != BULK_PACKET_CRC_RESIDUE)
        return;
    uint64_t header = 0;
    memcpy(&header, transport->packet, BULK_PACKET_HEADER_BYTES);
    if (FIELD(header, HEADER_VERSION) != BULK_PACKET_VERSION)
        return;
    if (FIELD(header, HEADER_RESTART)) {
        transport->was_reset = transport->is_open;
        return;
    }

    uint16_t newly_acked = FIELD(header, HEADER_ACK) - transport->acked;
    bool is_ours = newly_acked <= (uint16_t)(transport->sent - transport->acked);
    if (!is_ours || (!transport->is_open && FIELD(header, HEADER_OFFSET) != 0))
        return;
    transport->is_open = true;
    transport->heard_at = transport->port->now;
    take_acknowledgement(transport, header);
    take_payload(transport, header, size - SHORTEST_PACKET);
}

void transport_take(struct transport *transport, uint8_t byte)
{
    // Even a damaged packet shows that the line is not slow. Until the board has answered, though,
    // what comes may be an earlier program's endless output.
    transport->byte_at = transport->port->now;
    if (transport->is_open)
        transport->probe_at = transport_next_probe(transport);
    if (byte == BULK_PACKET_MARK) {
        take_packet(transport);
        transport->packet_size = 0;
    } else if (byte != BULK_PACKET_ESCAPE) {
        if (transport->packet_size < sizeof transport->packet)
            transport->packet[transport->packet_size] =
                byte ^ (transport->escaped ? BULK_PACKET_FLIP : 0);
        transport->packet_size++;
    }
    transport->escaped = byte == BULK_PACKET_ESCAPE;
}

size_t transport_room(const struct transport *transport)
{
    return TRANSPORT_RING_BYTES - (uint16_t)(transport->tail - transport->acked);
}

void transport_put(struct transport *transport, const void *bytes, size_t size)
{
    assert(size <= transport_room(transport));
    for (size_t i = 0; i < size; i++)
        transport->ring[transport->tail++ % TRANSPORT_RING_BYTES] = ((const uint8_t *)bytes)[i];
}

// On a noisy line a long packet seldom arrives, so each repeat in vain halves the length.
static size_t sendable(const struct transport *transport)
{
    int waiting = (uint16_t)(transport->tail - transport->sent);
    int credit = (int16_t)(transport->limit - transport->sent);
    int longest = BULK_PACKET_MOST_BYTES >> MIN(transport->repeats_since_progress / 2, 4);
    return MAX(0, MIN(longest, MIN(waiting, credit)));
}

bool transport_step(struct transport *transport, int *input, struct bulk_error *error)
{
    struct port *port = transport->port;
    while (port_has_room(port, TRANSPORT_PACKET_BYTES) &&
           (sendable(transport) || transport->owes_answer || port->now >= transport->probe_at))
        send_packet(transport, sendable(transport));

    int wait = port->unsent_size ? PORT_LONGEST_WAIT_MS : (int)(transport->probe_at - port->now);
    if (!port_wait(port, wait, input, error))
        return false;
    for (int byte; (byte = port_take(port)) >= 0;)
        transport_take(transport, byte);

    if (transport->was_reset)
        return bulk_fail(error, "the board was reset");
    if (transport->repeats_since_progress > MOST_REPEATS_IN_VAIN)
        return bulk_fail(error, "the line damages nearly every packet; check the cable and --baud");
    return port->now - transport->heard_at <= transport->patience_ms ||
           bulk_fail(error, "the board has stopped answering");
}
