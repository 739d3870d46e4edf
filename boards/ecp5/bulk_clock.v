// The PLL, and its frequency as a number. synthesis/clock.py chooses the dividers in bulk_pll.vh.
//
// Nothing else in the netlist depends on the frequency. Each of its bits is a LUT of its own, which
// clock.py can rewrite in a routed design, together with the dividers.
`include "bulk_machine.vh"
`include "bulk_pll.vh"

module bulk_clock (
    input  wire        crystal_i,
    output wire        clk_o,
    output wire        locked_o,
    output wire [31:0] clock_hz_o
);
    localparam [31:0] CLOCK_HZ = `BULK_CLOCK_HZ;
    localparam        BITS     = 27;

    // CLKOP only closes the loop, so CLKOS can be any fraction of the oscillator's frequency.
    // The loop filter is the one that Project Trellis's ecppll sets.
    wire feedback;

    (* ICP_CURRENT = "12", LPF_RESISTOR = "8", MFG_ENABLE_FILTEROPAMP = "1", MFG_GMCREF_SEL = "2" *)
    EHXPLLL #(
        .FEEDBK_PATH("CLKOP"), .CLKI_DIV(`BULK_PLL_CLKI_DIV), .CLKFB_DIV(1),
        .CLKOP_ENABLE("ENABLED"), .CLKOP_DIV(`BULK_PLL_CLKOP_DIV), .CLKOP_CPHASE(`BULK_PLL_CLKOP_CPHASE),
        .CLKOS_ENABLE("ENABLED"), .CLKOS_DIV(`BULK_PLL_CLKOS_DIV), .CLKOS_CPHASE(`BULK_PLL_CLKOS_CPHASE)
    ) pll (
        .CLKI(crystal_i), .CLKFB(feedback), .CLKOP(feedback), .CLKOS(clk_o), .LOCK(locked_o),
        .RST(1'b0), .STDBY(1'b0), .PHASESEL0(1'b0), .PHASESEL1(1'b0), .PHASEDIR(1'b1),
        .PHASESTEP(1'b1), .PHASELOADREG(1'b1), .PLLWAKESYNC(1'b0), .ENCLKOP(1'b0)
    );

    // Synthesis sees only a black box here, so it cannot fold the constant into the logic behind it.
    genvar i;
    generate for (i = 0; i < BITS; i = i + 1) begin : hertz
        (* keep, bulk_hertz_bit = i *) bulk_constant #(.INIT({16{CLOCK_HZ[i]}})) lut (.Z(clock_hz_o[i]));
    end endgenerate

    assign clock_hz_o[31:BITS] = 0;
endmodule

// ecp5.ys turns it into a LUT4.
(* blackbox *)
module bulk_constant #(parameter [15:0] INIT = 0) (output wire Z);
endmodule
