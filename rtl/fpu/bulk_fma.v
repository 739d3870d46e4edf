// The exact sum of a product and an addend, in two stages: decode multiplies and compares the
// exponents, and execute aligns and adds.
//
//    163        111   108                      3    0
//   | addend, 53  | 2 |      product, 106       | 3 |     the addend moves right from here
//
// The product stays in place. If the addend would have to move left, the product is less than a
// quarter of its last place, and its true distance cannot change the rounding. What moves out at the
// right is ORed into bit 0. The addend of a quotient or a root has 56 bits, and no product.
//
// The top bit's exponent is never below that of the format's least normal number, so a subnormal
// result only has to stop early when it is normalised.
`include "bulk_fpu.vh"

module bulk_fma (
    input  wire                   clk_i,
    input  wire                   d_advances_i,

    input  wire [52:0]            d_a_i,
    input  wire [52:0]            d_b_i,
    input  wire signed [13:0]     d_top_exponent_i,      // if the addend does not raise it
    input  wire [55:0]            d_addend_i,
    input  wire signed [13:0]     d_addend_exponent_i,
    input  wire                   d_subtracts_i,

    output wire [`BULK_SUM_W:0]   x_sum_o,               // in two's complement
    output reg  signed [13:0]     x_top_exponent_o,
    output reg                    x_addend_raised_o
);
    localparam W = `BULK_SUM_W;

    // ---- Decode. Nine products of 18 bits each fit an FPGA's multipliers.
    function [35:0] partial(input [1:0] i, input [1:0] j);
        reg [53:0] a, b;
        begin
            {a, b}  = {1'b0, d_a_i, 1'b0, d_b_i};
            partial = {18'd0, a[18*i +: 18]} * {18'd0, b[18*j +: 18]};
        end
    endfunction

    wire signed [13:0] distance = d_top_exponent_i - d_addend_exponent_i;

    // Partial products that do not overlap share a row.
    reg [107:0] x_diagonal_q;
    reg [71:0]  x_above_q, x_below_q;
    reg [35:0]  x_corner_above_q, x_corner_below_q;
    reg [55:0]  x_addend_q;
    reg [7:0]   x_shift_q;
    reg         x_subtracts_q;

    always @(posedge clk_i)
        if (d_advances_i) begin
            x_diagonal_q      <= {partial(2, 2), partial(1, 1), partial(0, 0)};
            x_above_q         <= {partial(1, 2), partial(0, 1)};
            x_below_q         <= {partial(2, 1), partial(1, 0)};
            x_corner_above_q  <= partial(0, 2);
            x_corner_below_q  <= partial(2, 0);
            x_addend_q        <= d_addend_i;
            x_shift_q         <= distance < 0 ? 8'd0 : distance > 255 ? 8'd255 : distance[7:0];
            x_top_exponent_o  <= distance < 0 ? d_addend_exponent_i : d_top_exponent_i;
            x_addend_raised_o <= distance < 0;
            x_subtracts_q     <= d_subtracts_i;
        end

    // ---- Execute
    wire [107:0] product = x_diagonal_q + {18'd0, x_above_q, 18'd0} + {18'd0, x_below_q, 18'd0}
                           + {36'd0, x_corner_above_q, 36'd0} + {36'd0, x_corner_below_q, 36'd0};

    // The addend's bit i ends in bit 0 or beyond it if the shift is at least W - 56 + i.
    wire [W-1:0] shifted = {x_addend_q, {W-56{1'b0}}} >> x_shift_q;
    wire [55:0]  lost    = x_shift_q > W - 56 ? x_addend_q & ~({56{1'b1}} << (x_shift_q - (W - 56))) : 56'd0;
    wire [W:0]   addend  = {1'b0, shifted[W-1:1], shifted[0] || lost != 0};

    // The product's low bits are zero, so they can bring in the carry that completes a negation.
    assign x_sum_o = {{W-108{1'b0}}, product[105:0], 2'd0, x_subtracts_q} + (addend ^ {W+1{x_subtracts_q}});

    wire unused = &{1'b0, product[107:106]};
endmodule
