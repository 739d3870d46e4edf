// The word that a store or an AMO leaves in memory.
`include "bulk_access.vh"

module bulk_amo (
    input  wire [3:0]  op_i,
    input  wire [3:0]  strobe_i,
    input  wire [31:0] old_i,
    input  wire [31:0] data_i,
    output wire [31:0] new_o
);
    wire        is_signed = !op_i[1];
    wire        less  = {old_i[31] ^ is_signed, old_i[30:0]} < {data_i[31] ^ is_signed, data_i[30:0]};
    wire        keeps = op_i >= `BULK_OP_AMOMIN && less != op_i[0];
    wire [3:0]  lanes = keeps ? 4'd0 : strobe_i;
    wire [31:0] mask  = {{8{lanes[3]}}, {8{lanes[2]}}, {8{lanes[1]}}, {8{lanes[0]}}};
    wire [1:0]  gate  = op_i[3:2] == 2 ? op_i[1:0] : 2'd0;   // none, XOR, OR, AND
    wire [31:0] gated = gate[1] ? (gate[0] ? old_i & data_i : old_i | data_i)
                                : (gate[0] ? old_i ^ data_i : data_i);

    assign new_o = old_i & ~mask | (op_i == `BULK_OP_AMOADD ? old_i + data_i : gated) & mask;
endmodule
