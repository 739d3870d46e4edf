// A serial line and a USB adapter, between a simulated board and the descriptor on standard input.
// Like real ones they never wait for the host, and the adapter holds back a short reply.
//
//   +damage=N   spoils about one byte in N each way: it is changed, lost or doubled, or an overrun
//               loses many
//   +seed=N     for that
#ifndef SERIAL_LINE_H
#define SERIAL_LINE_H

#include "verilated.h"

#include <cerrno>
#include <chrono>
#include <deque>
#include <fcntl.h>
#include <optional>
#include <random>
#include <string>
#include <unistd.h>

// The text of +NAME=TEXT, or an empty one.
inline std::string plus_text(VerilatedContext &context, const std::string &name)
{
    std::string word = context.commandArgsPlusMatch((name + "=").c_str());
    return word.empty() ? word : word.substr(name.size() + 2);
}

inline uint64_t plus_number(VerilatedContext &context, const std::string &name)
{
    return strtoull(plus_text(context, name).c_str(), nullptr, 0);
}

class serial_line
{
  public:
    explicit serial_line(VerilatedContext &context)
        : damage(plus_number(context, "damage")), random(plus_number(context, "seed"))
    {
        fcntl(STDIN_FILENO, F_SETFL, fcntl(STDIN_FILENO, F_GETFL) | O_NONBLOCK);
    }

    bool is_open = true; // until the host closes its side

    // Call it once for each byte's time on the line.
    std::optional<uint8_t> to_board()
    {
        clock::time_point now = clock::now();
        if (now >= release_at)
            release();
        if (downward.bytes.empty() && now >= look_at)
            look(now);
        if (downward.bytes.empty())
            return {};
        uint8_t byte = downward.bytes.front();
        downward.bytes.pop_front();
        return byte;
    }

    void from_board(uint8_t byte)
    {
        if (upward.bytes.empty())
            release_at = clock::now() + LATENCY;
        carry(upward, byte);
        if (upward.bytes.size() >= USB_PACKET_BYTES)
            release();
    }

  private:
    using clock = std::chrono::steady_clock;

    // As in an FTDI chip. Times are the host's, however slow the simulation is.
    static constexpr size_t USB_PACKET_BYTES = 62, LONGEST_OVERRUN = 512;
    static constexpr std::chrono::microseconds LATENCY{16000}, BETWEEN_LOOKS{250};

    struct direction {
        std::deque<uint8_t> bytes;
        unsigned losing = 0;
    } upward, downward;

    uint64_t damage;
    std::mt19937_64 random;
    clock::time_point release_at, look_at;

    void carry(direction &way, uint8_t byte)
    {
        enum {
            CHANGED,
            LOST,
            DOUBLED,
            OVERRUN,
            KINDS
        };
        uint64_t kind = damage && random() % damage == 0 ? random() % KINDS : uint64_t{KINDS};
        if (kind == LOST || kind == OVERRUN)
            way.losing = kind == LOST ? 1 : 1 + random() % (1 + random() % LONGEST_OVERRUN);
        if (way.losing)
            way.losing--;
        else
            way.bytes.insert(way.bytes.end(), kind == DOUBLED ? 2 : 1,
                             kind == CHANGED ? byte ^ 1 << random() % 8 : byte);
    }

    // What the host's buffer has no room for is lost.
    void release()
    {
        std::string block(upward.bytes.begin(), upward.bytes.end());
        upward.bytes.clear();
        release_at = clock::time_point::max();
        if (!block.empty() && write(STDIN_FILENO, block.data(), block.size()) < 0)
            is_open = errno == EAGAIN;
    }

    void look(clock::time_point now)
    {
        uint8_t block[256];
        ssize_t size = read(STDIN_FILENO, block, sizeof block);
        for (ssize_t i = 0; i < size; i++)
            carry(downward, block[i]);
        if (size <= 0) {
            is_open = size < 0 && errno == EAGAIN;
            look_at = now + BETWEEN_LOOKS;
        }
    }
};

#endif
