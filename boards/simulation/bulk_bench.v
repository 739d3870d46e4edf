// The ULX3S's top with its SDRAM, and stand-ins for the two vendor cells. clk_i is the PLL's output.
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
    wire [1:0]  bank;
    wire [12:0] address;
    wire [15:0] dq;

    bulk_top top (
        .clk_25mhz(clk_i), .reset_n(1'b1), .serial_rx(rx_i), .serial_tx(tx_o), .sdram_clk(clock),
        .sdram_ras_n(command[2]), .sdram_cas_n(command[1]), .sdram_we_n(command[0]),
        .sdram_ba(bank), .sdram_a(address), .sdram_dq(dq)
    );
    bulk_sdram_model #(.CLOCK_HZ(`BULK_CLOCK_HZ)) sdram (
        .clk_i(clock), .command_i(command), .bank_i(bank), .address_i(address), .dq_io(dq)
    );
endmodule

module bulk_pll (input wire clkin, output wire clkout0, output wire locked);
    assign {clkout0, locked} = {clkin, 1'b1};
endmodule

module ODDRX1F (input wire SCLK, RST, D0, D1, output wire Q);
    assign Q = !RST && (SCLK ? D0 : D1);
endmodule
