// bulkboard's readers of what a board says: the packets, and the stream inside them.
#include "fuzz.h"
#include "line.h"

#include "bulkboard/transport.h"

enum {
    UNACKNOWLEDGED_BYTES = 1000
};

static void receive(void *context, uint8_t byte)
{
    struct transport *transport = context;
    uint16_t received = transport->received;
    transport_take(transport, byte);
    REQUIRE((uint16_t)(transport->received - received) <=
            (byte == BULK_PACKET_MARK ? BULK_PACKET_MOST_BYTES : 0));
    // The board can neither acknowledge nor ask again for bytes that were never sent.
    REQUIRE(transport->acked <= transport->sent && transport->sent <= UNACKNOWLEDGED_BYTES);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct port port;
    static struct transport transport;
    struct replies replies = {.output = stdout};
    transport_init(&transport, &port, &replies, 1);
    transport.acked = 0;
    transport.sent = transport.tail = UNACKNOWLEDGED_BYTES;
    send_input(data, size, receive, &transport);
    REQUIRE(replies.output_size <= transport.received);

    // Under the first protocol, the line's bytes are the stream.
    replies = (struct replies){.output = stdout};
    for (size_t i = 0; i < size; i++)
        replies_take(&replies, data[i]);
    REQUIRE(replies.output_size <= size);
    return 0;
}
