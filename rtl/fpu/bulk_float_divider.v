// Restoring division and square root of significands, two bits in each cycle.
//
// One cycle takes the operands, and one more for each leading zero normalises a subnormal. Then a
// double takes 28 cycles and a single 14. Zeros, infinities and NaNs go through the same steps, and
// the result is meaningless.
`include "bulk_fpu.vh"

module bulk_float_divider (
    input  wire                      clk_i,
    input  wire                      run_i,           // held until done_o; low abandons the work
    input  wire                      is_root_i,
    input  wire                      is_double_i,
    input  wire [`BULK_NUMBER_W-1:0] a_i,
    input  wire [`BULK_NUMBER_W-1:0] b_i,
    output wire                      done_o,          // for as long as run_i stays high
    output wire [55:0]               significand_o,   // the top bit weighs 1; the lowest is sticky
    output wire signed [13:0]        exponent_o
);
    // Numbers here have 55 fraction bits. The remainder stays below 8.
    localparam [55:0] ONE = {1'b1, 55'd0};
    localparam SINGLE_LAST_BIT = 28;

    reg               busy_q;
    reg [55:0]        weight_q;   // of the next bit of the result; zero after the last
    reg [55:0]        result_q;
    reg [57:0]        remainder_q;
    reg [52:0]        divisor_q;
    reg signed [13:0] exponent_q;

    // Finds one bit, and gives {result, remainder}. A root's remainder is (x - root^2) / weight.
    function [113:0] step(input [55:0] so_far, input [57:0] remainder, input [55:0] weight);
        reg [57:0] trial;
        reg [58:0] difference;
        begin
            trial      = is_root_i ? {1'b0, so_far, 1'b0} | {2'd0, weight} : {2'd0, divisor_q, 3'd0};
            difference = {1'b0, remainder} - {1'b0, trial};
            step       = difference[58] ? {so_far, remainder << 1} : {so_far | weight, difference[57:0] << 1};
        end
    endfunction

    function [113:0] two_steps(input [55:0] so_far, input [57:0] remainder, input [55:0] weight);
        reg [113:0] first;
        begin
            first     = step(so_far, remainder, weight);
            two_steps = step(first[113:58], first[57:0], weight >> 1);
        end
    endfunction

    wire is_first = weight_q[55];
    wire shifts_a = is_first && !remainder_q[55] && remainder_q != 0;
    wire shifts_b = is_first && !divisor_q[52] && divisor_q != 0 && !is_root_i;

    // The bias is odd. So if the biased exponent is even, a factor of two goes under the root.
    wire [57:0] remainder = is_first && is_root_i && !exponent_q[0] ? remainder_q << 1 : remainder_q;

    wire signed [13:0] a_exponent = {2'd0, a_i[`BULK_NUMBER_EXPONENT]};
    wire signed [13:0] b_exponent = {2'd0, b_i[`BULK_NUMBER_EXPONENT]};

    always @(posedge clk_i) begin
        busy_q <= run_i;
        if (run_i && !busy_q) begin
            weight_q    <= ONE;
            result_q    <= 0;
            remainder_q <= {2'd0, a_i[`BULK_NUMBER_SIGNIFICAND], 3'd0};
            divisor_q   <= b_i[`BULK_NUMBER_SIGNIFICAND];
            exponent_q  <= is_root_i ? a_exponent : a_exponent - b_exponent + `BULK_FP_BIAS;
        end else if (busy_q && (shifts_a || shifts_b)) begin
            if (shifts_a)
                remainder_q <= remainder_q << 1;
            if (shifts_b)
                divisor_q <= divisor_q << 1;
            exponent_q <= exponent_q - {13'd0, shifts_a} + {13'd0, shifts_b};
        end else if (busy_q && !done_o) begin
            {result_q, remainder_q} <= two_steps(result_q, remainder, weight_q);
            weight_q <= !is_double_i && weight_q[SINGLE_LAST_BIT + 1] ? 56'd0 : weight_q >> 2;
            if (is_first && is_root_i)
                exponent_q <= (exponent_q + `BULK_FP_BIAS) >>> 1;
        end
    end

    assign done_o        = busy_q && weight_q == 0;
    assign significand_o = {result_q[55:1], result_q[0] || remainder_q != 0};
    assign exponent_o    = exponent_q;

    wire unused = &{1'b0, a_i, b_i};
endmodule
