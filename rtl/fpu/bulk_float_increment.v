// The five rounding modes: whether a magnitude goes up by one in its last place.
`include "bulk_fpu.vh"

module bulk_float_increment (
    input  wire [2:0] mode_i,
    input  wire       negative_i,
    input  wire       is_odd_i,   // the last bit that is kept
    input  wire       half_i,     // the first that is not
    input  wire       rest_i,     // any below that
    output reg        increments_o
);
    always @*
        case (mode_i)
            `BULK_ROUND_NEAREST_EVEN: increments_o = half_i && (rest_i || is_odd_i);
            `BULK_ROUND_NEAREST_MAX:  increments_o = half_i;
            `BULK_ROUND_DOWN:         increments_o = negative_i && (half_i || rest_i);
            `BULK_ROUND_UP:           increments_o = !negative_i && (half_i || rest_i);
            default:                  increments_o = 1'b0;
        endcase
endmodule
