// Every computation of F and D, in step with the core's last four stages. One can start in each
// cycle, but a division or a root first iterates in decode.
//
//   Stage    Arithmetic                              Besides
//   decode   unpack, multiply, compare exponents     divide; find NaNs and infinities
//   execute  align and add                           whatever does not round; take an integer
//   memory   take the magnitude, normalise coarsely  round to an integer
//   retire   normalise, round and pack
//
// All that rounds is a * b + addend in bulk_fma, and is rounded once:
//
//   Instruction               a * b        addend
//   fused multiply-add        rs1 * rs2    rs3
//   fadd, fsub                rs1 * 1      rs2
//   fmul                      rs1 * rs2    0
//   fdiv, fsqrt               0            from bulk_float_divider
//   fcvt from a float         0            rs1
//   fcvt from an integer      it takes the place of the sum
`include "bulk_fpu.vh"
`include "bulk_riscv.vh"

module bulk_float_datapath (
    input  wire        clk_i,

    input  wire        d_ready_i,      // a legal computation is in decode, with its operands
    input  wire        d_advances_i,   // it, or a store, goes on to execute
    input  wire [31:0] d_insn_i,
    input  wire [2:0]  d_mode_i,
    input  wire [63:0] d_rs1_i,
    input  wire [63:0] d_rs2_i,
    input  wire [63:0] d_rs3_i,
    output wire        d_iterates_o,   // it must not advance yet

    input  wire        x_advances_i,
    input  wire [31:0] x_integer_i,    // rs1, if that is an x register
    output reg  [63:0] x_rs2_o,

    input  wire        m_advances_i,
    output wire [31:0] m_integer_o,    // the result, if it is for an x register

    output wire [63:0] ret_result_o,
    output wire [4:0]  ret_flags_o
);
    localparam W = `BULK_SUM_W;
    localparam [52:0] ONE = {1'b1, 52'd0};

    // The exponent of the sum's top bit: above a product's by the bits between, and for an integer.
    localparam signed [13:0] ABOVE_PRODUCT = 14'sd56, INTEGER_TOP = `BULK_FP_BIAS + 14'sd31;

    function signed [13:0] exponent(input [11:0] unsigned_exponent);
        exponent = {2'd0, unsigned_exponent};
    endfunction

    function signed [13:0] least_exponent(input is_double);
        least_exponent = is_double ? `BULK_FP_LEAST_DOUBLE : `BULK_FP_LEAST_SINGLE;
    endfunction

    // ---- Decode
    wire [4:0] d_funct5    = d_insn_i[`BULK_FP_FUNCT5];
    wire       d_is_double = d_insn_i[`BULK_FP_FORMAT] == `BULK_FP_DOUBLE;
    wire       d_is_op     = d_insn_i[`BULK_RV_OPCODE] == `BULK_FP_OP;

    wire d_fuses      = !d_is_op;
    wire d_subtracts  = d_is_op && d_funct5 == `BULK_FP_SUB;
    wire d_adds       = d_is_op && d_funct5 == `BULK_FP_ADD || d_subtracts;
    wire d_multiplies = d_is_op && d_funct5 == `BULK_FP_MUL || d_fuses;
    wire d_divides    = d_is_op && d_funct5 == `BULK_FP_DIV;
    wire d_roots      = d_is_op && d_funct5 == `BULK_FP_SQRT;
    wire d_converts   = d_is_op && d_funct5 == `BULK_FP_CONVERT;
    wire d_to_int     = d_is_op && d_funct5 == `BULK_FP_TO_INT;
    wire d_from_int   = d_is_op && d_funct5 == `BULK_FP_FROM_INT;

    wire d_has_product = d_adds || d_multiplies;
    wire d_is_slow     = d_divides || d_roots;
    wire d_rounds      = d_has_product || d_is_slow || d_converts || d_to_int || d_from_int;

    wire [`BULK_NUMBER_W-1:0] a, b, c;

    bulk_float_unpack unpack_a (.register_i(d_rs1_i), .is_double_i(d_is_double != d_converts), .number_o(a));
    bulk_float_unpack unpack_b (.register_i(d_rs2_i), .is_double_i(d_is_double), .number_o(b));
    bulk_float_unpack unpack_c (.register_i(d_rs3_i), .is_double_i(d_is_double), .number_o(c));

    wire a_zero = a[`BULK_NUMBER_ZERO], a_infinite = a[`BULK_NUMBER_INFINITE];
    wire b_zero = b[`BULK_NUMBER_ZERO], b_infinite = b[`BULK_NUMBER_INFINITE];

    wire               divider_done;
    wire [55:0]        quotient;
    wire signed [13:0] quotient_exponent;

    bulk_float_divider divider (
        .clk_i(clk_i), .run_i(d_ready_i && d_is_slow && !d_advances_i), .is_root_i(d_roots),
        .is_double_i(d_is_double), .a_i(a), .b_i(b),
        .done_o(divider_done), .significand_o(quotient), .exponent_o(quotient_exponent)
    );

    assign d_iterates_o = d_is_slow && !divider_done;

    // The signs. Where there is no addend or no product, it has the sign of the other.
    wire d_product_sign = a[`BULK_NUMBER_SIGN] ^ ((d_multiplies || d_divides) && b[`BULK_NUMBER_SIGN])
                          ^ (d_fuses && d_insn_i[`BULK_FP_NEGATE_PRODUCT_BIT]);
    wire d_addend_sign  = d_fuses ? c[`BULK_NUMBER_SIGN] ^ d_insn_i[`BULK_FP_NEGATE_ADDEND_BIT]
                        : d_adds  ? b[`BULK_NUMBER_SIGN] ^ d_subtracts : d_product_sign;
    wire d_signs_differ = d_product_sign != d_addend_sign;

    // Results that need no arithmetic.
    wire d_uses_b           = d_has_product || d_divides;
    wire d_nan_operand      = a[`BULK_NUMBER_NAN] || d_uses_b && b[`BULK_NUMBER_NAN] || d_fuses && c[`BULK_NUMBER_NAN];
    wire d_signalled        = a[`BULK_NUMBER_SIGNALLING] || d_uses_b && b[`BULK_NUMBER_SIGNALLING]
                              || d_fuses && c[`BULK_NUMBER_SIGNALLING];
    wire d_product_infinite = a_infinite || d_multiplies && b_infinite;
    wire d_addend_infinite  = d_adds && b_infinite || d_fuses && c[`BULK_NUMBER_INFINITE];
    wire d_undefined        = d_multiplies && (a_infinite && b_zero || a_zero && b_infinite)
                              || d_divides && (a_infinite && b_infinite || a_zero && b_zero)
                              || !d_nan_operand && (d_roots && a[`BULK_NUMBER_SIGN] && !a_zero
                                                    || d_product_infinite && d_addend_infinite && d_signs_differ);
    wire d_is_nan           = !d_from_int && (d_nan_operand || d_undefined);
    wire d_by_zero          = d_divides && b_zero && !a_infinite && !d_is_nan;
    wire d_is_infinite      = !d_from_int && (d_product_infinite || d_addend_infinite || d_by_zero);

    wire signed [13:0] d_least    = least_exponent(d_is_double);
    wire signed [13:0] d_b_weight = d_adds ? ABOVE_PRODUCT
                                           : exponent(b[`BULK_NUMBER_EXPONENT]) + (ABOVE_PRODUCT - `BULK_FP_BIAS);
    wire signed [13:0] d_top      = d_to_int || d_from_int                                ? INTEGER_TOP
                                  : !d_has_product || a_zero || d_multiplies && b_zero    ? d_least
                                  : exponent(a[`BULK_NUMBER_EXPONENT]) + d_b_weight;

    reg [55:0]        d_addend;
    reg signed [13:0] d_addend_exponent;
    always @*
        if (d_fuses)
            {d_addend, d_addend_exponent} = {c[`BULK_NUMBER_SIGNIFICAND], 3'd0, exponent(c[`BULK_NUMBER_EXPONENT])};
        else if (d_adds)
            {d_addend, d_addend_exponent} = {b[`BULK_NUMBER_SIGNIFICAND], 3'd0, exponent(b[`BULK_NUMBER_EXPONENT])};
        else if (d_converts || d_to_int)
            {d_addend, d_addend_exponent} = {a[`BULK_NUMBER_SIGNIFICAND], 3'd0, exponent(a[`BULK_NUMBER_EXPONENT])};
        else if (d_roots || d_divides && !b_infinite)
            {d_addend, d_addend_exponent} = {quotient, quotient_exponent};
        else
            {d_addend, d_addend_exponent} = {56'd0, d_least};

    wire [W:0]         x_sum;
    wire signed [13:0] x_top;
    wire               x_addend_raised;

    bulk_fma fma (
        .clk_i(clk_i), .d_advances_i(d_advances_i), .d_a_i(a[`BULK_NUMBER_SIGNIFICAND]),
        .d_b_i(d_multiplies ? b[`BULK_NUMBER_SIGNIFICAND] : d_adds ? ONE : 53'd0),
        .d_top_exponent_i(d_top), .d_addend_i(d_addend), .d_addend_exponent_i(d_addend_exponent),
        .d_subtracts_i(d_signs_differ),
        .x_sum_o(x_sum), .x_top_exponent_o(x_top), .x_addend_raised_o(x_addend_raised)
    );

    reg [63:0] x_rs1_q;
    reg [4:0]  x_funct5_q, x_flags_q;
    reg [2:0]  x_mode_q;   // also funct3 of what does not round
    reg        x_is_double_q, x_rounds_q, x_to_int_q, x_from_int_q, x_unsigned_q;
    reg        x_sign_q, x_signs_differ_q, x_is_nan_q, x_is_infinite_q;

    always @(posedge clk_i)
        if (d_advances_i) begin
            x_rs1_q          <= d_rs1_i;
            x_rs2_o          <= d_rs2_i;
            x_funct5_q       <= d_funct5;
            x_mode_q         <= d_mode_i;
            x_is_double_q    <= d_is_double;
            x_rounds_q       <= d_rounds;
            x_to_int_q       <= d_to_int;
            x_from_int_q     <= d_from_int;
            x_unsigned_q     <= d_insn_i[`BULK_FP_UNSIGNED_BIT];
            x_sign_q         <= !d_from_int && !d_is_nan && (d_addend_infinite ? d_addend_sign : d_product_sign);
            x_signs_differ_q <= d_signs_differ;
            x_is_nan_q       <= d_is_nan;
            x_is_infinite_q  <= d_is_infinite;
            x_flags_q        <= d_by_zero ? `BULK_FFLAG_DIVIDE_BY_ZERO
                              : d_signalled || d_undefined ? `BULK_FFLAG_INVALID : 5'd0;
        end

    // ---- Execute. A result that is not rounded is settled here, and passes the sum by.
    wire [63:0] x_selected;
    wire        x_select_invalid;

    bulk_float_select select (
        .funct5_i(x_funct5_q), .funct3_i(x_mode_q), .is_double_i(x_is_double_q), .a_i(x_rs1_q),
        .b_i(x_rs2_o), .integer_i(x_integer_i), .result_o(x_selected), .invalid_o(x_select_invalid)
    );

    // The canonical NaN is an infinity with the first bit of the fraction set.
    wire [63:0] x_special = x_is_double_q ? {x_sign_q, 11'h7ff, x_is_nan_q, 51'd0}
                                          : {`BULK_FP_BOX, x_sign_q, 8'hff, x_is_nan_q, 22'd0};

    wire signed [13:0] x_room = x_top - least_exponent(x_is_double_q);

    reg [W:0]  m_sum_q;
    reg [63:0] m_settled_q;
    reg [11:0] m_room_q;
    reg [4:0]  m_flags_q;
    reg [2:0]  m_mode_q;
    reg        m_is_double_q, m_is_settled_q, m_to_int_q, m_unsigned_q, m_too_large_q;
    reg        m_sign_q, m_signs_differ_q;

    always @(posedge clk_i)
        if (x_advances_i) begin
            m_sum_q          <= x_from_int_q ? {x_integer_i[31] && !x_unsigned_q, x_integer_i, {W-32{1'b0}}} : x_sum;
            m_room_q         <= x_room[11:0];
            m_is_settled_q   <= !x_rounds_q || x_is_nan_q || x_is_infinite_q;
            m_settled_q      <= x_rounds_q ? x_special : x_selected;
            m_flags_q        <= x_rounds_q ? x_flags_q : x_select_invalid ? `BULK_FFLAG_INVALID : 5'd0;
            m_too_large_q    <= x_addend_raised || x_is_nan_q;
            m_mode_q         <= x_mode_q;
            m_is_double_q    <= x_is_double_q;
            m_to_int_q       <= x_to_int_q;
            m_unsigned_q     <= x_unsigned_q;
            m_sign_q         <= x_sign_q;
            m_signs_differ_q <= x_signs_differ_q;
        end

    // ---- Memory
    wire [31:0] m_rounded_integer;
    wire [4:0]  m_integer_flags;

    bulk_float_to_integer to_integer (
        .magnitude_i(m_sum_q[W-1:0]), .negative_i(m_sign_q), .too_large_i(m_too_large_q),
        .is_unsigned_i(m_unsigned_q), .mode_i(m_mode_q),
        .result_o(m_rounded_integer), .flags_o(m_integer_flags)
    );

    assign m_integer_o = m_to_int_q ? m_rounded_integer : m_settled_q[31:0];

    reg [63:0] ret_settled_q;
    reg [4:0]  ret_flags_q;
    reg [2:0]  ret_mode_q;
    reg        ret_is_double_q, ret_is_settled_q, ret_negative_q, ret_signs_differ_q;

    always @(posedge clk_i)
        if (m_advances_i) begin
            ret_is_settled_q   <= m_is_settled_q || m_to_int_q;
            ret_settled_q      <= m_settled_q;
            ret_flags_q        <= m_to_int_q ? m_integer_flags : m_flags_q;
            ret_mode_q         <= m_mode_q;
            ret_is_double_q    <= m_is_double_q;
            ret_negative_q     <= m_sign_q != m_sum_q[W];
            ret_signs_differ_q <= m_signs_differ_q;
        end

    // ---- Retire
    wire [62:0] ret_magnitude;
    wire        ret_is_zero;
    wire [4:0]  ret_rounding_flags;

    bulk_float_round round (
        .clk_i(clk_i), .m_advances_i(m_advances_i),
        .m_magnitude_i((m_sum_q[W-1:0] ^ {W{m_sum_q[W]}}) + {{W-1{1'b0}}, m_sum_q[W]}), .m_room_i(m_room_q),
        .ret_is_double_i(ret_is_double_q), .ret_negative_i(ret_negative_q), .ret_mode_i(ret_mode_q),
        .ret_magnitude_o(ret_magnitude), .ret_is_zero_o(ret_is_zero), .ret_flags_o(ret_rounding_flags)
    );

    // Two terms that cancel exactly give +0, except when rounding down.
    wire ret_sign = ret_is_zero && ret_signs_differ_q ? ret_mode_q == `BULK_ROUND_DOWN : ret_negative_q;

    assign ret_result_o = ret_is_settled_q ? ret_settled_q
                        : ret_is_double_q  ? {ret_sign, ret_magnitude} : {`BULK_FP_BOX, ret_sign, ret_magnitude[30:0]};
    assign ret_flags_o  = ret_is_settled_q ? ret_flags_q : ret_rounding_flags;

    wire unused = &{1'b0, d_insn_i, c, x_room};
endmodule
