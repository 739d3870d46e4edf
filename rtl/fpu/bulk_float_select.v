// The instructions that do not round: sign injection, minimum and maximum, comparisons, fclass and
// the moves. A result for an x register is in the low half.
`include "bulk_fpu.vh"

module bulk_float_select (
    input  wire [4:0]  funct5_i,
    input  wire [2:0]  funct3_i,
    input  wire        is_double_i,
    input  wire [63:0] a_i,
    input  wire [63:0] b_i,
    input  wire [31:0] integer_i,
    output reg  [63:0] result_o,
    output wire        invalid_o
);
    wire [`BULK_NUMBER_W-1:0] a, b;

    bulk_float_unpack unpack_a (.register_i(a_i), .is_double_i(is_double_i), .number_o(a));
    bulk_float_unpack unpack_b (.register_i(b_i), .is_double_i(is_double_i), .number_o(b));

    wire a_sign = a[`BULK_NUMBER_SIGN], a_nan = a[`BULK_NUMBER_NAN];
    wire b_sign = b[`BULK_NUMBER_SIGN], b_nan = b[`BULK_NUMBER_NAN];

    wire [63:0] canonical_nan = is_double_i ? `BULK_FP_DOUBLE_NAN : {`BULK_FP_BOX, `BULK_FP_SINGLE_NAN};

    // Of two numbers with one sign, the one with the smaller bits is nearer to zero. That holds for
    // singles too, whose boxes are equal. Here -0 is below +0, as fmin needs.
    wire same  = a_i == b_i;
    wire below = a_sign != b_sign ? a_sign : !same && (a_i < b_i) != a_sign;

    wire zeros     = a[`BULK_NUMBER_ZERO] && b[`BULK_NUMBER_ZERO];
    wire unordered = a_nan || b_nan;
    wire holds     = !unordered && (same || zeros ? funct3_i != `BULK_FP_FLT : below && funct3_i != `BULK_FP_FEQ);

    wire takes_b = a_nan || !b_nan && below == (funct3_i == `BULK_FP_FMAX);

    wire [63:0] a_or_nan = is_double_i || a_i[63:32] == `BULK_FP_BOX ? a_i : canonical_nan;
    wire        new_sign = b_sign ^ (funct3_i == `BULK_FP_FSGNJX ? a_sign : funct3_i == `BULK_FP_FSGNJN);

    // fclass, from the zeros outwards: {infinite, normal, subnormal, zero}.
    wire [52:0] significand = a[`BULK_NUMBER_SIGNIFICAND];
    wire [3:0]  size        = a_nan                    ? 4'b0000
                            : a[`BULK_NUMBER_INFINITE] ? 4'b1000
                            : significand[52]          ? 4'b0100
                            : a[`BULK_NUMBER_ZERO]     ? 4'b0001 : 4'b0010;
    wire [9:0]  classes     = {a_nan && !a[`BULK_NUMBER_SIGNALLING], a[`BULK_NUMBER_SIGNALLING],
                               a_sign ? {4'd0, size[0], size[1], size[2], size[3]} : {size, 4'd0}};

    always @*
        case (funct5_i)
            `BULK_FP_SIGN:    result_o = is_double_i ? {new_sign, a_i[62:0]} : {`BULK_FP_BOX, new_sign, a_or_nan[30:0]};
            `BULK_FP_MIN_MAX: result_o = a_nan && b_nan ? canonical_nan : takes_b ? b_i : a_i;
            `BULK_FP_COMPARE: result_o = {`BULK_FP_BOX, 31'd0, holds};
            `BULK_FP_FMV_X:   result_o = {`BULK_FP_BOX, funct3_i == `BULK_FP_FCLASS ? {22'd0, classes} : a_i[31:0]};
            default:          result_o = {`BULK_FP_BOX, integer_i};
        endcase

    wire signals = a[`BULK_NUMBER_SIGNALLING] || b[`BULK_NUMBER_SIGNALLING];

    assign invalid_o = funct5_i == `BULK_FP_COMPARE ? signals || unordered && funct3_i != `BULK_FP_FEQ
                                                    : signals && funct5_i == `BULK_FP_MIN_MAX;

    wire unused = &{1'b0, a, b, significand, a_or_nan};
endmodule
