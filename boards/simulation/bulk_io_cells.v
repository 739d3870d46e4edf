// Stand-ins for the ECP5's cells, as far as bulk_sdram_pins uses them.
/* verilator lint_off DECLFILENAME */
/* verilator lint_off UNUSEDPARAM */
module ODDRX1F (input wire SCLK, RST, D0, D1, output wire Q);
    assign Q = !RST && (SCLK ? D0 : D1);
endmodule

// A netlist's simulation takes these two from Yosys's library.
`ifndef BULK_NETLIST
module TRELLIS_FF #(parameter CEMUX = "1", REGSET = "SET", CLKMUX = "CLK") (
    input  wire CLK, LSR, DI,
    output reg  Q = REGSET == "SET"
);
    generate if (CLKMUX == "INV") begin : falling
        always @(negedge CLK) Q <= DI;
    end else begin : rising
        always @(posedge CLK) Q <= DI;
    end endgenerate
endmodule

module BB (inout wire B, input wire I, T, output wire O);
    assign B = T ? 1'bz : I;
    assign O = B;
endmodule
`endif
