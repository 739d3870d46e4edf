// The SDRAM's pins. Each has its registers in its own I/O cell, so their timing does not depend on
// placement and routing; bulk_sdram_timing.vh has the figures.
//
// The chip's clock is clk_i inverted. So it samples our outputs half a cycle after they change, and
// we sample its data on the falling edge, a whole cycle after it was told to drive them.
module bulk_sdram_pins (
    input  wire        clk_i,

    input  wire [2:0]  command_i,
    input  wire [1:0]  bank_i,
    input  wire [12:0] address_i,
    input  wire        mask_i,
    input  wire        drive_i,
    input  wire [15:0] dq_i,
    output reg  [15:0] dq_o,

    output wire        sdram_clk_o,
    output wire [2:0]  sdram_command_o,
    output wire [1:0]  sdram_bank_o,
    output wire [12:0] sdram_address_o,
    output wire [1:0]  sdram_dqm_o,
    inout  wire [15:0] sdram_dq_io
);
    localparam OUTPUTS = 3 + 2 + 13 + 2 + 16 + 16;

    wire [15:0]        driven, floats, arriving, sampled;
    wire [OUTPUTS-1:0] next = {command_i, bank_i, address_i, {2{mask_i}}, dq_i, {16{!drive_i}}};
    wire [OUTPUTS-1:0] held;

    assign {sdram_command_o, sdram_bank_o, sdram_address_o, sdram_dqm_o, driven, floats} = held;

    ODDRX1F inverted_clock (.SCLK(clk_i), .RST(1'b0), .D0(1'b0), .D1(1'b1), .Q(sdram_clk_o));

    // nextpnr fails unless it can put a register with syn_useioff into an I/O cell. The outputs
    // start as ones: NOP, with DQM high and DQ floating.
    genvar i;
    generate for (i = 0; i < OUTPUTS; i = i + 1) begin : outputs
        (* keep, syn_useioff, ioff_dir = "output" *)
        TRELLIS_FF #(.CEMUX("1"), .REGSET("SET")) register (
            .CLK(clk_i), .LSR(1'b0), .DI(next[i]), .Q(held[i])
        );
    end

    for (i = 0; i < 16; i = i + 1) begin : data
        BB pad (.B(sdram_dq_io[i]), .I(driven[i]), .T(floats[i]), .O(arriving[i]));

        (* keep, syn_useioff, ioff_dir = "input" *)
        TRELLIS_FF #(.CEMUX("1"), .REGSET("SET"), .CLKMUX("INV")) register (
            .CLK(clk_i), .LSR(1'b0), .DI(arriving[i]), .Q(sampled[i])
        );
    end endgenerate

    // nextpnr takes every I/O register for one on the rising edge, and would give a path from these
    // to that edge twice the time that it has. This register's edge it does know.
    always @(negedge clk_i)
        dq_o <= sampled;
endmodule
