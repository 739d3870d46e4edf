// The ULX3S's top with its SDRAM. clk_i is the PLL's output.
`include "bulk_machine.vh"

/* verilator lint_off DECLFILENAME */
/* verilator lint_off PINMISSING */
module bulk_bench (
    input  wire clk_i,
    input  wire rx_i,
    output wire tx_o
);
    wire        clock;
    wire [2:0]  command;
    wire [1:0]  bank, mask;
    wire [12:0] address;
    wire [15:0] dq;

    bulk_top top (
        .clk_25mhz(clk_i), .reset_n(1'b1), .serial_rx(rx_i), .serial_tx(tx_o), .wifi_gpio0(2'b11),
        .sdram_clk(clock), .sdram_ras_n(command[2]), .sdram_cas_n(command[1]),
        .sdram_we_n(command[0]), .sdram_ba(bank), .sdram_a(address), .sdram_dqm(mask), .sdram_dq(dq)
    );
    bulk_sdram_model #(.CLOCK_HZ(`BULK_CLOCK_HZ)) sdram (
        .clk_i(clock), .command_i(command), .bank_i(bank), .address_i(address), .mask_i(mask),
        .dq_io(dq)
    );
endmodule

// It stands in for boards/ecp5/bulk_clock.v.
module bulk_clock (input wire crystal_i, output wire clk_o, locked_o, output wire [31:0] clock_hz_o);
    assign clk_o      = crystal_i;
    assign locked_o   = 1'b1;
    assign clock_hz_o = `BULK_CLOCK_HZ;
endmodule
