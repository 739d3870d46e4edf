// A data access, from the core to the ordering unit and the L1, and the run-time options.
`ifndef BULK_ACCESS_VH
`define BULK_ACCESS_VH

`define BULK_OP_LOAD     4'd0
`define BULK_OP_STORE    4'd1
`define BULK_OP_LR       4'd2
`define BULK_OP_SC       4'd3
// Seen only by the fence unit.
`define BULK_OP_FENCE    4'd4
// Sent only by the fence unit: fetch the line for writing. It is retried until the line is owned.
`define BULK_OP_PREFETCH 4'd5
// The AMOs are the codes from AMOSWAP up.
`define BULK_OP_AMOSWAP  4'd7
`define BULK_OP_AMOADD   4'd8
`define BULK_OP_AMOXOR   4'd9
`define BULK_OP_AMOOR    4'd10
`define BULK_OP_AMOAND   4'd11
`define BULK_OP_AMOMIN   4'd12
`define BULK_OP_AMOMAX   4'd13
`define BULK_OP_AMOMINU  4'd14
`define BULK_OP_AMOMAXU  4'd15

// Bits of the `private` option.
`define BULK_PRIVATE_STATIC  0
`define BULK_PRIVATE_DYNAMIC 1

// Values of the `fence` option. FREE orders nothing: it is the reference for a fence's cost.
`define BULK_FENCE_BASELINE   3'd0
`define BULK_FENCE_READSPEC   3'd1
`define BULK_FENCE_WRITEAHEAD 3'd2
`define BULK_FENCE_SELECTIVE  3'd3
`define BULK_FENCE_COMBINED   3'd4
`define BULK_FENCE_FREE       3'd5

`endif
