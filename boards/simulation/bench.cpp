// Clocks the simulated board, and joins its serial pins to the line.
#include "Vbulk_bench.h"
#include "serial_line.h"

int main(int argc, char **argv)
{
    enum {
        BIT_CYCLES = 4,
        BYTE_CYCLES = 10 * BIT_CYCLES,
        POWER_UP_CYCLES = 64
    };
    VerilatedContext context;
    context.threads(1);
    context.commandArgs(argc, argv);
    Vbulk_bench board(&context);
    serial_line line(context);
    unsigned sending = ~0U, received = 0, receiving = 0;

    for (uint64_t cycle = 0; line.is_open; cycle++) {
        if (cycle % BYTE_CYCLES == 0)
            if (std::optional<uint8_t> byte = line.to_board())
                sending = ~0U << 9 | *byte << 1;
        board.rx_i = sending & 1;
        if (cycle % BIT_CYCLES == BIT_CYCLES - 1)
            sending = sending >> 1 | 1U << 31;
        for (bool level : {false, true}) {
            board.clk_i = level;
            board.eval();
        }

        receiving += receiving || (!board.tx_o && cycle > POWER_UP_CYCLES);
        if (receiving % BIT_CYCLES == BIT_CYCLES / 2)
            received = received >> 1 | board.tx_o << 9;
        if (receiving == BYTE_CYCLES - 1) {
            receiving = 0;
            line.from_board(received >> 1);
        }
    }
}
