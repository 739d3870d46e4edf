// The word that a store or an AMO leaves in memory.
`include "bulk_access.vh"

module bulk_amo (
    input  wire [3:0]  op_i,
    input  wire [3:0]  strobe_i,
    input  wire [31:0] old_i,
    input  wire [31:0] data_i,
    output wire [31:0] new_o
);
    // MIN and MAX are a store that writes no byte if the old word wins. Flipping both sign bits
    // turns a signed comparison into an unsigned one.
    wire is_signed = !op_i[`BULK_OP_UNSIGNED_BIT];
    wire old_less  = {old_i[31] ^ is_signed, old_i[30:0]} < {data_i[31] ^ is_signed, data_i[30:0]};
    wire old_wins  = `BULK_OP_IS_MIN_OR_MAX(op_i) && old_less != op_i[`BULK_OP_MAX_BIT];

    wire [3:0]  bytes = old_wins ? 4'd0 : strobe_i;
    wire [31:0] mask  = {{8{bytes[3]}}, {8{bytes[2]}}, {8{bytes[1]}}, {8{bytes[0]}}};

    // Two selects and two operands make each bit of `bitwise` one four-input LUT.
    wire        and_or_or  = op_i == `BULK_OP_AMOAND || op_i == `BULK_OP_AMOOR;
    wire        and_or_xor = op_i == `BULK_OP_AMOAND || op_i == `BULK_OP_AMOXOR;
    wire [31:0] bitwise    = and_or_or ? (and_or_xor ? old_i & data_i : old_i | data_i)
                                       : (and_or_xor ? old_i ^ data_i : data_i);

    assign new_o = old_i & ~mask | (op_i == `BULK_OP_AMOADD ? old_i + data_i : bitwise) & mask;
endmodule
