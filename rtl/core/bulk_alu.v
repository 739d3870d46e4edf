// The operations of OP and OP-IMM, and the comparison of a branch.
`include "bulk_riscv.vh"

module bulk_alu (
    input  wire [2:0]  funct3_i,
    input  wire        right_i,       // for a shift
    input  wire        alternate_i,   // subtract, or shift in the sign
    input  wire        signed_i,      // for the comparison
    input  wire [31:0] a_i,
    input  wire [31:0] b_i,
    output reg  [31:0] result_o,
    output wire        less_o
);
    wire [32:0] difference = {signed_i && a_i[31], a_i} - {signed_i && b_i[31], b_i};

    assign less_o = difference[32];

    // One rotator serves all three shifts. Left by n is right by 1 and then by 31 - n, which is ~n.
    // A mask tells which bits have not gone around.
    wire        left     = !right_i;
    wire [4:0]  amount   = b_i[4:0] ^ {5{left}};
    wire [31:0] first    = left ? {a_i[0], a_i[31:1]} : a_i;
    wire [63:0] rotated  = {first, first} >> amount;
    wire [31:0] low_bits = 32'hffff_ffff >> amount;
    wire [31:0] kept     = left ? ~(low_bits >> 1) : low_bits;
    wire [31:0] shifted  = rotated[31:0] & kept | (alternate_i && a_i[31] ? ~kept : 32'd0);

    always @*
        case (funct3_i)
            `BULK_RV_ADD:                result_o = alternate_i ? difference[31:0] : a_i + b_i;
            `BULK_RV_SLL, `BULK_RV_SRL:  result_o = shifted;
            `BULK_RV_SLT, `BULK_RV_SLTU: result_o = {31'd0, less_o};
            `BULK_RV_XOR:                result_o = a_i ^ b_i;
            `BULK_RV_OR:                 result_o = a_i | b_i;
            `BULK_RV_AND:                result_o = a_i & b_i;
        endcase

    wire unused = &{1'b0, rotated[63:32]};
endmodule
