// The operations of OP and OP-IMM, and the comparison of a branch.
module bulk_alu (
    input  wire [2:0]  funct3_i,
    input  wire        alternate_i,   // subtract, or shift in the sign
    input  wire        signed_i,      // for the comparison
    input  wire [31:0] a_i,
    input  wire [31:0] b_i,
    output reg  [31:0] result_o,
    output wire        less_o
);
    wire [32:0] difference = {signed_i && a_i[31], a_i} - {signed_i && b_i[31], b_i};

    assign less_o = difference[32];

    // One rotator serves all three shifts. A mask tells which bits have not gone around.
    wire        left     = !funct3_i[2];
    wire [4:0]  amount   = b_i[4:0] ^ {5{left}};
    wire [31:0] first    = left ? {a_i[0], a_i[31:1]} : a_i;
    wire [63:0] rotated  = {first, first} >> amount;
    wire [31:0] low_bits = 32'hffff_ffff >> amount;
    wire [31:0] kept     = left ? ~(low_bits >> 1) : low_bits;
    wire [31:0] shifted  = rotated[31:0] & kept | (alternate_i && a_i[31] ? ~kept : 32'd0);

    always @*
        case (funct3_i)
            3'd0:       result_o = alternate_i ? difference[31:0] : a_i + b_i;
            3'd1, 3'd5: result_o = shifted;
            3'd2, 3'd3: result_o = {31'd0, less_o};
            3'd4:       result_o = a_i ^ b_i;
            3'd6:       result_o = a_i | b_i;
            3'd7:       result_o = a_i & b_i;
        endcase

    wire unused = &{1'b0, rotated[63:32]};
endmodule
