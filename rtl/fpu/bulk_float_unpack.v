// Unpacks an f register as a double or as a single; see BULK_NUMBER_ in bulk_fpu.vh.
`include "bulk_fpu.vh"

module bulk_float_unpack (
    input  wire [63:0]               register_i,
    input  wire                      is_double_i,
    output wire [`BULK_NUMBER_W-1:0] number_o
);
    localparam signed [13:0] REBIAS = `BULK_FP_LEAST_SINGLE - `BULK_FP_LEAST_DOUBLE;

    // A single that is not boxed is the canonical NaN. Only its sign matters besides, to fsgnj.
    wire        is_valid    = is_double_i || register_i[63:32] == `BULK_FP_BOX;
    wire [10:0] field       = is_double_i ? register_i[62:52] : {3'd0, register_i[30:23]};
    wire [51:0] fraction    = is_double_i ? register_i[51:0] : {register_i[22:0], 29'd0};
    wire        field_zero  = field == 0;
    wire        field_ones  = is_double_i ? &field : &field[7:0];
    wire        is_infinite = field_ones && fraction == 0;
    wire        is_nan      = field_ones && fraction != 0;

    assign number_o[`BULK_NUMBER_SIGNIFICAND] = {!field_zero, fraction};
    assign number_o[`BULK_NUMBER_EXPONENT]    = {1'b0, field[10:1], field[0] || field_zero}
                                                + (is_double_i ? 12'd0 : REBIAS[11:0]);
    assign number_o[`BULK_NUMBER_SIGN]        = is_valid && (is_double_i ? register_i[63] : register_i[31]);
    assign number_o[`BULK_NUMBER_ZERO]        = is_valid && field_zero && fraction == 0;
    assign number_o[`BULK_NUMBER_INFINITE]    = is_valid && is_infinite;
    assign number_o[`BULK_NUMBER_NAN]         = !is_valid || is_nan;
    assign number_o[`BULK_NUMBER_SIGNALLING]  = is_valid && is_nan && !fraction[51];
endmodule
