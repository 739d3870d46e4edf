// The board's reader of packets: bulk_packet_in under Verilator. It passes on the bytes of the
// intact packets that are in order and no others, and after any input it still takes a restart.
#include "fuzz.h"
#include "line.h"

#include "Vbulk_packet_in.h"
#include "bulkboard/field.h"

#include <vector>

namespace
{

using bytes = std::vector<uint8_t>;

struct bench {
    Vbulk_packet_in &reader;
    bytes packet, passed;
    uint16_t offset = 0;
    bool escaped = false, is_open = false;

    void tick()
    {
        reader.clk_i = 0;
        reader.eval();
        if (reader.valid_o)
            passed.push_back(reader.data_o);
        reader.clk_i = 1;
        reader.eval();
    }

    // Follows the rules for the packet that has just ended, and gives its part of the stream.
    bytes payload()
    {
        size_t size = packet.size();
        if (size < BULK_PACKET_HEADER_BYTES + BULK_PACKET_CRC_BYTES ||
            size > BULK_PACKET_HEADER_BYTES + BYTES ||
            uint32_t(~crc32(0, packet.data(), size)) != BULK_PACKET_CRC_RESIDUE)
            return {};
        uint64_t header = 0;
        memcpy(&header, packet.data(), BULK_PACKET_HEADER_BYTES);
        if (FIELD(header, HEADER_VERSION) != BULK_PACKET_VERSION)
            return {};
        if (FIELD(header, HEADER_RESTART)) {
            is_open = true;
            offset = FIELD(header, HEADER_OFFSET);
            return {};
        }
        if (!is_open || FIELD(header, HEADER_OFFSET) != offset)
            return {};
        bytes inner(packet.begin() + BULK_PACKET_HEADER_BYTES,
                    packet.end() - BULK_PACKET_CRC_BYTES);
        offset += inner.size();
        return inner;
    }

    void receive(uint8_t byte)
    {
        passed.clear();
        reader.byte_i = byte;
        reader.received_i = 1;
        tick();
        reader.received_i = 0;
        tick();
        if (byte == BULK_PACKET_MARK) {
            for (int cycle = 0; cycle < BYTES + 2; cycle++)
                tick();
            REQUIRE(passed == payload() && reader.ack_o == offset && reader.open_o == is_open);
            packet.clear();
        } else {
            REQUIRE(passed.empty());
            if (byte != BULK_PACKET_ESCAPE)
                packet.push_back(byte ^ (escaped ? BULK_PACKET_FLIP : 0));
        }
        escaped = byte == BULK_PACKET_ESCAPE;
    }
};

void receive(void *context, uint8_t byte)
{
    static_cast<bench *>(context)->receive(byte);
}

} // namespace

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static Vbulk_packet_in reader;
    bench bench{reader};
    reader.ready_i = reader.rst_i = 1;
    bench.tick();
    reader.rst_i = 0;
    send_input(data, size, receive, &bench);

    const uint8_t restart[BULK_PACKET_HEADER_BYTES] = {PLACE(BULK_PACKET_VERSION, HEADER_VERSION) |
                                                       PLACE(1, HEADER_RESTART)};
    send_sealed(restart, sizeof restart, receive, &bench);
    REQUIRE(reader.open_o && reader.ack_o == 0);
    return 0;
}
