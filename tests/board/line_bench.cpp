// line_bench.v behind the simulated line, at no more than 3,000,000 baud. It takes the line's
// options.
//
// Whatever program is loaded, one here runs. It copies its input to its output, up to the byte
// 0x04.
//   +copies=N    of each byte           +says=TEXT   prints this instead, and never ends
//   +dump=FILE   gets RAM at the start  +chatters    prints on after its end
//   +reset=N     resets the board after that many bytes of output
//
// RAM can have faults:
//   +stuck=MASK  data bits that read as 1   +weak=N   a beat with a cell that reads as 0
//   +open=MASK   address bits that are 0    +dead, +error   it never answers; it reports an error
#include "Vline_bench.h"
#include "serial_line.h"

#include <fstream>
#include <thread>
#include <utility>
#include <vector>

namespace
{

constexpr unsigned BEATS = 4, LINES = 1 << 16, CYCLES_IN_A_BYTE = 8;
constexpr uint8_t END_OF_INPUT = 0x04;

struct ram {
    std::vector<uint64_t> beats = std::vector<uint64_t>(BEATS * LINES, 0xeeeeeeeeeeeeeeee);
    uint64_t stuck, weak, open;
    bool is_dead, errs;
    unsigned writing = 0, reading = 0, read_at = 0;

    explicit ram(VerilatedContext &context)
        : stuck(plus_number(context, "stuck") * 0x0001000100010001),
          weak(plus_number(context, "weak")), open(plus_number(context, "open")),
          is_dead(*context.commandArgsPlusMatch("dead")),
          errs(*context.commandArgsPlusMatch("error"))
    {
    }

    void drive(Vline_bench &board)
    {
        board.ram_ready_i = !is_dead;
        board.ram_error_i = errs && writing;
        board.ram_beat_i = reading != 0;
        if (reading)
            board.ram_data_i = (beats[read_at] | stuck) & ~uint64_t{weak && read_at == weak};
    }

    void sample(const Vline_bench &board)
    {
        if (reading)
            reading--, read_at++;
        unsigned first = BEATS * (board.ram_line_o & ~open);
        if (board.ram_valid_o && board.ram_ready_i && board.ram_write_o)
            beats[first + writing++ % BEATS] = board.ram_data_o;
        else if (board.ram_valid_o && board.ram_ready_i)
            reading = BEATS, read_at = first;
        if (board.stops_o)
            writing = 0;
    }
};

struct program {
    std::string says;
    uint64_t copies, printed = 0;
    bool chatters, has_ended = false;
    std::string unprinted = says;

    explicit program(VerilatedContext &context)
        : says(plus_text(context, "says")),
          copies(std::max<uint64_t>(1, plus_number(context, "copies"))),
          chatters(*context.commandArgsPlusMatch("chatters"))
    {
    }

    void drive(Vline_bench &board) const
    {
        board.tx_valid_i = !unprinted.empty() || (has_ended && chatters);
        board.tx_data_i = unprinted.empty() ? '.' : unprinted.front();
        board.rx_ready_i = unprinted.empty() && says.empty() && !has_ended;
        board.finished_i = has_ended;
    }

    void sample(const Vline_bench &board)
    {
        if (board.tx_valid_i && board.tx_ready_o)
            unprinted.erase(0, 1), printed++;
        if (board.rx_valid_o && board.rx_ready_i && !(has_ended = board.rx_data_o == END_OF_INPUT))
            unprinted.assign(copies, board.rx_data_o);
        if (!board.running_o)
            unprinted = says, has_ended = false, printed = 0;
    }
};

// A bench that has fallen behind catches up only a little, as a line would never run faster.
void keep_pace()
{
    using namespace std::chrono;
    static steady_clock::time_point due;
    static unsigned bytes;
    if (++bytes % 300)
        return;
    due = std::max(due + milliseconds(1), steady_clock::now() - milliseconds(4));
    std::this_thread::sleep_until(due);
}

} // namespace

int main(int argc, char **argv)
{
    VerilatedContext context;
    context.threads(1);
    context.commandArgs(argc, argv);
    Vline_bench board(&context);
    serial_line line(context);
    ram ram(context);
    program program(context);
    std::string dump = plus_text(context, "dump");
    uint64_t reset_at = plus_number(context, "reset");

    for (uint64_t cycle = 0; line.is_open; cycle++) {
        board.rst_i = cycle < 2 || (reset_at && program.printed >= reset_at);
        board.ready_i = cycle % CYCLES_IN_A_BYTE == CYCLES_IN_A_BYTE - 1;
        std::optional<uint8_t> byte = board.ready_i ? (keep_pace(), line.to_board()) : std::nullopt;
        board.received_i = byte.has_value();
        board.byte_i = byte.value_or(0);
        ram.drive(board);
        program.drive(board);
        board.clk_i = 0;
        board.eval();

        if (board.send_o && board.ready_i)
            line.from_board(board.byte_o);
        ram.sample(board);
        program.sample(board);
        if (board.running_o && !dump.empty())
            std::ofstream(std::exchange(dump, ""))
                .write(reinterpret_cast<char *>(ram.beats.data()),
                       ram.beats.size() * sizeof(uint64_t));
        board.clk_i = 1;
        board.eval();
    }
}
