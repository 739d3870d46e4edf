// The operations of OP and OP-IMM.
module bulk_alu (
    input  wire [2:0]  funct3_i,
    input  wire        alternate_i,   // subtract, or shift in the sign
    input  wire [31:0] a_i,
    input  wire [31:0] b_i,
    output reg  [31:0] result_o
);
    // One adder serves sums, differences and both comparisons.
    wire        subtracts = alternate_i || funct3_i[1];
    wire [32:0] sum = {1'b0, a_i} + {1'b0, subtracts ? ~b_i : b_i} + {32'd0, subtracts};
    wire        below = !sum[32];

    always @*
        case (funct3_i)
            3'd0: result_o = sum[31:0];
            3'd1: result_o = a_i << b_i[4:0];
            3'd2: result_o = {31'd0, below ^ a_i[31] ^ b_i[31]};
            3'd3: result_o = {31'd0, below};
            3'd4: result_o = a_i ^ b_i;
            3'd5: result_o = a_i >> b_i[4:0]
                             | (alternate_i && a_i[31] ? ~(32'hffff_ffff >> b_i[4:0]) : 32'd0);
            3'd6: result_o = a_i | b_i;
            3'd7: result_o = a_i & b_i;
        endcase
endmodule
