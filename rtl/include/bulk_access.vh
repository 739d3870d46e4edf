// A data access, from the core to the ordering unit and the L1, and the run-time options.
`ifndef BULK_ACCESS_VH
`define BULK_ACCESS_VH

`define BULK_OP_LOAD     4'd0
`define BULK_OP_STORE    4'd1
`define BULK_OP_LR       4'd2
`define BULK_OP_SC       4'd3
// Seen only by the fence unit.
`define BULK_OP_FENCE    4'd4
// From AMOADD on, the low three bits are the top three of the instruction.
`define BULK_OP_AMOSWAP  4'd7
`define BULK_OP_AMOADD   4'd8
`define BULK_OP_AMOXOR   4'd9
`define BULK_OP_AMOOR    4'd10
`define BULK_OP_AMOAND   4'd11
`define BULK_OP_AMOMIN   4'd12
`define BULK_OP_AMOMAX   4'd13
`define BULK_OP_AMOMINU  4'd14
`define BULK_OP_AMOMAXU  4'd15

// Only these tests depend on the order of the codes.
`define BULK_OP_IS_LOAD_OR_STORE(op) ((op) <= `BULK_OP_STORE)
`define BULK_OP_IS_AMO(op)           ((op) >= `BULK_OP_AMOSWAP)
`define BULK_OP_IS_MIN_OR_MAX(op)    ((op) >= `BULK_OP_AMOMIN)
`define BULK_OP_ONLY_READS(op)       ((op) == `BULK_OP_LOAD || (op) == `BULK_OP_LR)
// The bits that tell the four MIN and MAX codes apart.
`define BULK_OP_MAX_BIT      0
`define BULK_OP_UNSIGNED_BIT 1

// What can change without a new build, packed into one bus. docs/machines.md explains each.
`define BULK_OPTIONS_W            50
`define BULK_OPTION_CHUNK_SIZE    19:0
`define BULK_OPTION_TWO_CHUNKS    20:20
`define BULK_OPTION_PRIVATE       22:21
`define BULK_OPTION_PRIVATE_LINES 28:23
`define BULK_OPTION_RSIG          29:29
`define BULK_OPTION_FENCE         32:30
`define BULK_OPTION_LINGER        40:33
`define BULK_OPTION_JITTER        48:41
`define BULK_OPTION_HANDOVER      49:49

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

// What the L1 asks of the BDM, one in a cycle. bulk_bundles.vh gives the timing of each.
`define BULK_ASK_NOTHING      4'd0
// The running chunk's accesses.
`define BULK_ASK_READ         4'd1
`define BULK_ASK_WRITE        4'd2
// A fill has completed a posted store of the running chunk, or of the closed one.
`define BULK_ASK_MERGE        4'd3
`define BULK_ASK_MERGE_CLOSED 4'd4
// Another cache has been given the committed version of a speculative line.
`define BULK_ASK_SHARE        4'd5
// Has a chunk used this line? EVICT also squashes it.
`define BULK_ASK_PROBE        4'd6
`define BULK_ASK_EVICT        4'd7
// A remote W: its start, its slices, whether a line is a member, and its expansion.
`define BULK_ASK_BEGIN        4'd8
`define BULK_ASK_SLICE        4'd9
`define BULK_ASK_LAST_SLICE   4'd10
`define BULK_ASK_MEMBER       4'd11
`define BULK_ASK_EXPAND       4'd12
`define BULK_ASK_NEXT_SET     4'd13

`endif
