// The records that the recorder sends to the host, which makes a log of them.
`ifndef BULK_RECORDER_VH
`define BULK_RECORDER_VH

// A commit: the chunk's length, and a digest of the values that it wrote to registers.
`define BULK_COMMITTED_W      28
`define BULK_COMMITTED_LENGTH 15:0
`define BULK_COMMITTED_DIGEST 27:16

// For each step, the digest shifts left as an LFSR and takes in the three parts of the value for an
// x register. A load may perform late, so the parts of its value are only XORed into the final digest.
`define BULK_DIGEST_W    12
`define BULK_DIGEST_TAPS 12'h053

// A note: a step that ran alone, or that a replay cannot work out, with its position in the
// running chunk. While a chunk has notes, its cut and its squash are noted too.
`define BULK_NOTE_W          56
`define BULK_NOTE_POSITION   15:0
`define BULK_NOTE_KIND       17:16
// An interrupt's number is four times this, plus three.
`define BULK_NOTE_INTERRUPT  19:18
`define BULK_NOTE_ALONE      20:20
`define BULK_NOTE_CUT        21:21
`define BULK_NOTE_SQUASH     22:22
`define BULK_NOTE_SQUASH_ALL 23:23
`define BULK_NOTE_VALUE      55:24

// Values of BULK_NOTE_KIND. cmodel/inspect/replay/log.h explains them.
`define BULK_NOTED_ORDINARY  2'd0
`define BULK_NOTED_VALUE     2'd1
`define BULK_NOTED_INTERRUPT 2'd2
`define BULK_NOTED_DETOUR    2'd3

// So that every chunk's length fits in its record.
`define BULK_RECORDER_MOST_CHUNK_SIZE 65000

`endif
