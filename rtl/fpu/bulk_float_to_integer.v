// Rounds a number in fixed point to a 32-bit integer. What does not fit gives the nearer limit, and
// is invalid rather than inexact.
`include "bulk_fpu.vh"

module bulk_float_to_integer (
    input  wire [`BULK_SUM_W-1:0] magnitude_i,   // the top 32 bits are its whole part
    input  wire                   negative_i,    // low for a NaN, which gives the upper limit
    input  wire                   too_large_i,   // for 32 bits; or infinite, or a NaN
    input  wire                   is_unsigned_i,
    input  wire [2:0]             mode_i,
    output wire [31:0]            result_o,
    output wire [4:0]             flags_o
);
    wire [31:0] whole = magnitude_i[`BULK_SUM_W-1 -: 32];
    wire        half  = magnitude_i[`BULK_SUM_W-33];
    wire        rest  = magnitude_i[`BULK_SUM_W-34:0] != 0;
    wire        increments;

    bulk_float_increment rounding (
        .mode_i(mode_i), .negative_i(negative_i), .is_odd_i(whole[0]), .half_i(half), .rest_i(rest),
        .increments_o(increments)
    );

    // The rounded magnitude may be at most `most`, and the limit has the same bits.
    wire [31:0] most    = is_unsigned_i ? {32{!negative_i}} : {negative_i, {31{!negative_i}}};
    wire        invalid = too_large_i || whole > most || whole == most && increments;

    // -(whole + 1) is ~whole, and -whole is one more.
    wire [31:0] rounded = (whole ^ {32{negative_i}}) + {31'd0, increments != negative_i};

    assign result_o = invalid ? most : rounded;
    assign flags_o  = invalid ? `BULK_FFLAG_INVALID : half || rest ? `BULK_FFLAG_INEXACT : 5'd0;
endmodule
