// Ticks RATE times a second on average, by a phase accumulator. The clock's frequency is an input,
// so that it can be chosen after routing; a constant there costs nothing.
module bulk_ticker #(
    parameter [31:0] RATE    = 115_200,
    parameter        HALFWAY = 0         // the first tick comes after half a period
) (
    input  wire        clk_i,
    input  wire [31:0] clock_hz_i,   // less than 2^29
    input  wire        run_i,        // while it is low, the phase waits at its start
    output wire        tick_o
);
    // The phase counts in units of 256 Hz.
    localparam [31:0] STEP = (RATE + 128) / 256;

    reg [20:0] phase_q;

    wire [21:0] period  = {1'b0, clock_hz_i[28:8]};
    wire [21:0] phase   = {1'b0, phase_q} + STEP[21:0];
    wire [21:0] wrapped = phase - period;

    assign tick_o = run_i && !wrapped[21];

    always @(posedge clk_i)
        phase_q <= !run_i ? (HALFWAY ? period[21:1] : 21'd0) : tick_o ? wrapped[20:0] : phase[20:0];

    wire unused = &{1'b0, clock_hz_i[31:29], clock_hz_i[7:0]};
endmodule
