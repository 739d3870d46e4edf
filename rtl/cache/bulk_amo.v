// The word that a store or an AMO leaves in memory.
`include "bulk_access.vh"

module bulk_amo (
    input  wire [3:0]  op_i,
    input  wire [3:0]  strobe_i,
    input  wire [31:0] old_i,
    input  wire [31:0] data_i,
    output reg  [31:0] new_o
);
    wire        is_signed = !op_i[1];
    wire        less = {old_i[31] ^ is_signed, old_i[30:0]} < {data_i[31] ^ is_signed, data_i[30:0]};
    wire [31:0] mask = {{8{strobe_i[3]}}, {8{strobe_i[2]}}, {8{strobe_i[1]}}, {8{strobe_i[0]}}};

    always @*
        case (op_i)
            `BULK_OP_AMOADD: new_o = old_i + data_i;
            `BULK_OP_AMOXOR: new_o = old_i ^ data_i;
            `BULK_OP_AMOOR:  new_o = old_i | data_i;
            `BULK_OP_AMOAND: new_o = old_i & data_i;
            `BULK_OP_AMOMIN, `BULK_OP_AMOMINU: new_o = less ? old_i : data_i;
            `BULK_OP_AMOMAX, `BULK_OP_AMOMAXU: new_o = less ? data_i : old_i;
            default:         new_o = old_i & ~mask | data_i & mask;
        endcase
endmodule
