// Normalises, rounds and packs a sum, in two stages: memory moves it by whole groups of 16 bits,
// and retire does the rest.
//
// `room` is how far the sum may move left before its exponent is the least of a normal number. So
// what is left of it in the end is the exponent's field, less the leading one.
`include "bulk_fpu.vh"

module bulk_float_round (
    input  wire                   clk_i,
    input  wire                   m_advances_i,

    input  wire [`BULK_SUM_W-1:0] m_magnitude_i,
    input  wire [11:0]            m_room_i,

    input  wire                   ret_is_double_i,
    input  wire                   ret_negative_i,
    input  wire [2:0]             ret_mode_i,
    output wire [62:0]            ret_magnitude_o,   // packed; a single's is in the low 31 bits
    output wire                   ret_is_zero_o,     // exactly
    output wire [4:0]             ret_flags_o
);
    // The window has 15 bits to spare, a significand, and two more bits for rounding.
    localparam GROUPS = 11, PADDED_W = 16 * GROUPS, WINDOW_W = 15 + 53 + 2;

    // ---- Memory
    wire [PADDED_W-1:0] padded = {m_magnitude_i, {PADDED_W-`BULK_SUM_W{1'b0}}};

    reg [3:0]          groups;   // that it moves by
    reg [WINDOW_W-1:0] window;
    reg                sticky;
    reg [PADDED_W-1:0] moved;
    integer g;
    always @* begin
        {groups, window, sticky} = 0;
        for (g = GROUPS - 1; g >= 0; g = g - 1) begin
            moved = padded << 16 * g;
            if (moved[PADDED_W-1 -: 16] != 0 || m_room_i[11:4] == g[7:0]) begin
                groups = g[3:0];
                window = moved[PADDED_W-1 -: WINDOW_W];
                sticky = moved[PADDED_W-WINDOW_W-1:0] != 0;
            end
        end
    end

    reg [WINDOW_W-1:0] ret_window_q;
    reg                ret_sticky_q;
    reg [11:0]         ret_room_q;

    always @(posedge clk_i)
        if (m_advances_i) begin
            ret_window_q <= window;
            ret_sticky_q <= sticky;
            ret_room_q   <= m_room_i - {4'd0, groups, 4'd0};
        end

    // ---- Retire
    reg [3:0] shift;
    integer i;
    always @* begin
        shift = 4'd15;
        for (i = 14; i >= 0; i = i - 1)
            if (ret_window_q[WINDOW_W-1-i] || ret_room_q == i[11:0])
                shift = i[3:0];
    end

    wire [WINDOW_W-1:0] normal    = ret_window_q << shift;
    wire                is_normal = normal[WINDOW_W-1];
    wire [11:0]         field     = is_normal ? ret_room_q + 12'd1 - {8'd0, shift} : 12'd0;

    // Below the fraction: the bit that weighs half of its last place, the next, and all others.
    wire [51:0] fraction = normal[WINDOW_W-2 -: 52];
    wire        is_odd   = ret_is_double_i ? fraction[0] : fraction[29];
    wire        half     = ret_is_double_i ? normal[16] : fraction[28];
    wire        quarter  = ret_is_double_i ? normal[15] : fraction[27];
    wire        rest     = ret_sticky_q || (ret_is_double_i ? normal[14:0] != 0 : normal[43:0] != 0);
    wire        inexact  = half || quarter || rest;

    wire increments, finer_increments, may_reach_infinity;

    bulk_float_increment rounding (
        .mode_i(ret_mode_i), .negative_i(ret_negative_i), .is_odd_i(is_odd), .half_i(half),
        .rest_i(quarter || rest), .increments_o(increments)
    );
    bulk_float_increment finer_rounding (
        .mode_i(ret_mode_i), .negative_i(ret_negative_i), .is_odd_i(1'b1), .half_i(quarter),
        .rest_i(rest), .increments_o(finer_increments)
    );
    bulk_float_increment overflow_rounding (
        .mode_i(ret_mode_i), .negative_i(ret_negative_i), .is_odd_i(1'b1), .half_i(1'b1),
        .rest_i(1'b1), .increments_o(may_reach_infinity)
    );

    // Ones below a single's fraction pass the increment on to it. A carry goes on into the field.
    wire [51:0] filled  = fraction | {23'd0, {29{!ret_is_double_i}}};
    wire [63:0] rounded = {field, filled} + {63'd0, increments};

    // Tininess is detected after rounding: a subnormal is not tiny if, rounded with one more bit of
    // precision, it would still reach the least normal number.
    wire tiny = !is_normal && !(&filled && half && finer_increments);

    wire [11:0] infinite_field = ret_is_double_i ? 12'd2047 : 12'd255;
    wire        overflows      = field >= infinite_field
                                 || field == infinite_field - 12'd1 && &filled && increments;

    // Infinity, or else the largest finite number.
    wire [62:0] limit  = {10'h3ff, may_reach_infinity, {52{!may_reach_infinity}}};
    wire [62:0] result = overflows ? limit : rounded[62:0];

    assign ret_magnitude_o = ret_is_double_i ? result : {32'd0, result[59:29]};
    assign ret_is_zero_o   = ret_window_q == 0 && !ret_sticky_q;
    assign ret_flags_o     = overflows ? `BULK_FFLAG_OVERFLOW | `BULK_FFLAG_INEXACT
                           : !inexact  ? 5'd0
                           : tiny      ? `BULK_FFLAG_UNDERFLOW | `BULK_FFLAG_INEXACT : `BULK_FFLAG_INEXACT;

    wire unused = rounded[63];
endmodule
