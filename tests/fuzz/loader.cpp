// The board's reader of frames: bulk_loader under Verilator. It may write only the lines that an
// intact frame names, all inside RAM, and after any input it must still answer HELLO.
//
// The input's bytes go to the loader as they are, except that SEAL makes a frame with a right CRC
// of the bytes after it. A fuzzer would hardly find one otherwise.
#include "fuzz.h"

#include "Vbulk_loader.h"
#include "loader.h"

#include <algorithm>
#include <vector>

namespace
{

using bytes = std::vector<uint8_t>;

constexpr uint8_t SEAL = 0xff;
constexpr unsigned LINE_BYTES = 32, RAM_LINES = RAM_BYTES / LINE_BYTES, BEATS = 4;
constexpr unsigned BODY_BYTES = BULK_LOADER_FRAME_BYTES - 2;

uint16_t crc_of(const bytes &frame)
{
    uint16_t crc = 0xffff;
    for (uint8_t byte : frame) {
        crc ^= byte << 8;
        for (int bit = 0; bit < 8; bit++)
            crc = crc << 1 ^ (crc & 0x8000 ? 0x1021 : 0);
    }
    return crc;
}

uint64_t number_at(const bytes &frame, size_t at, size_t size)
{
    uint64_t number = 0;
    memcpy(&number, &frame[at], size);
    return number;
}

struct bench {
    Vbulk_loader &loader;
    bytes frame, heard;
    bool escaped = false;

    void tick()
    {
        loader.clk_i = 0;
        loader.eval();
        if (loader.send_o)
            heard.push_back(loader.byte_o);
        loader.clk_i = 1;
        loader.eval();
    }

    void expect_writes(bool running)
    {
        if (running || frame.size() != BULK_LOADER_FRAME_BYTES || crc_of(frame) != 0)
            return;
        bool zeroes = frame[0] == BULK_LOADER_ZERO;
        uint64_t first = (number_at(frame, 1, 4) - 0x80000000) / LINE_BYTES;
        uint64_t lines = zeroes ? number_at(frame, 5, 4) : frame[0] == BULK_LOADER_WRITE;
        if (first + lines > RAM_LINES)
            return;
        for (unsigned beat = 0; beat < BEATS * lines; beat++, tick()) {
            REQUIRE(loader.ram_valid_o && loader.ram_line_o == first + beat / BEATS);
            REQUIRE(loader.ram_data_o == (zeroes ? 0 : number_at(frame, 5 + 8 * beat, 8)));
        }
    }

    void send(uint8_t byte)
    {
        bool running = loader.running_o;
        loader.byte_i = byte;
        loader.received_i = 1;
        tick();
        loader.received_i = 0;
        if (byte == BULK_LOADER_MARK) {
            expect_writes(running);
            frame.clear();
        } else if (byte != BULK_LOADER_ESCAPE) {
            frame.push_back(byte ^ escaped << 5);
        }
        escaped = byte == BULK_LOADER_ESCAPE;
        REQUIRE(!loader.ram_valid_o);
    }

    void send_sealed(bytes body)
    {
        body.resize(BODY_BYTES);
        uint16_t crc = crc_of(body);
        body.insert(body.end(), {uint8_t(crc >> 8), uint8_t(crc)});
        send(BULK_LOADER_MARK);
        for (uint8_t byte : body) {
            bool special = byte == BULK_LOADER_MARK || byte == BULK_LOADER_ESCAPE;
            if (special)
                send(BULK_LOADER_ESCAPE);
            send(byte ^ special << 5);
        }
        send(BULK_LOADER_MARK);
    }

    void listen()
    {
        heard.clear();
        for (int cycle = 0; cycle < 64; cycle++)
            tick();
    }
};

} // namespace

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static Vbulk_loader loader;
    bench bench{loader};
    loader.ready_i = loader.ram_ready_i = loader.rst_i = 1;
    bench.tick();
    loader.rst_i = 0;

    for (const uint8_t *at = data, *end = data + size; at < end;) {
        uint8_t byte = *at++;
        loader.rx_ready_i = byte & 1;
        if (byte == SEAL) {
            const uint8_t *body = at;
            at += std::min<size_t>(BODY_BYTES, end - at);
            bench.send_sealed(bytes(body, at));
        } else {
            bench.send(byte);
        }
    }

    bench.send(BULK_LOADER_MARK);
    bench.listen();
    bench.send_sealed({BULK_LOADER_HELLO});
    bench.listen();
    REQUIRE(bench.heard.size() > 2 && bench.heard[1] == BULK_LOADER_BOARD && !loader.running_o);
    return 0;
}
