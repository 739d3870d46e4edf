// What the streams between bulkboard and the board hold. bulk_packet.vh carries them.
`ifndef BULK_LOADER_VH
`define BULK_LOADER_VH

// To the board go commands: an opcode and three words, low byte first. Lines of RAM count from 0.
`define BULK_COMMAND_BYTES    13
`define BULK_COMMAND_W        104
`define BULK_COMMAND_OPCODE   6:0
// For FILL and CHECK: every bit of the pattern is flipped.
`define BULK_COMMAND_INVERTED 7:7
`define BULK_COMMAND_FIRST    39:8
`define BULK_COMMAND_COUNT    71:40
`define BULK_COMMAND_SEED     103:72

// The board reports BOARD.
`define BULK_LOADER_DESCRIBE 7'h01
// The bytes of COUNT lines follow.
`define BULK_LOADER_WRITE    7'h02
// COUNT lines get a pseudo-random pattern; from a SEED of 0 it is all zeros.
`define BULK_LOADER_FILL     7'h03
// They are compared with that pattern, and the board reports CHECKED.
`define BULK_LOADER_CHECK    7'h04
// COUNT bytes follow, and come back as output. It is at most the number of lines in RAM.
`define BULK_LOADER_ECHO     7'h05
// FIRST is the entry and COUNT the devicetree's address. The rest of the stream is the program's input.
`define BULK_LOADER_RUN      7'h06
// RUN, with the recorder on.
`define BULK_LOADER_RECORD   7'h07

// From the board comes the program's output, and MARK followed by one of the codes below.
`define BULK_LOADER_MARK    8'hc0
// The program's byte was MARK.
`define BULK_LOADER_LITERAL 8'h00

// A report has four words after its code.
`define BULK_REPORT_BYTES   16
// Harts, the BULK_BOARD fields, the clock in hertz, and the bytes of RAM.
`define BULK_LOADER_BOARD    8'h48
`define BULK_BOARD_ORDERING  7:0
`define BULK_BOARD_RECORDS   8:8
`define BULK_BOARD_USER_MODE 9:9
`define BULK_BOARD_FPU       10:10
// The recorder's digest takes loads in any order.
`define BULK_BOARD_LATE_LOADS 11:11
`define BULK_BOARD_SPARE     31:12
// The bits, of 16, that were wrong anywhere; the first line with a wrong one; and two zeros.
`define BULK_LOADER_CHECKED 8'h4b
// The exit status, cycles / 256, commits and squashes.
`define BULK_LOADER_EXIT    8'h58
// RAM has answered with an error: the line, whether it was being written, and two zeros. Nothing follows.
`define BULK_LOADER_RAM_ERROR 8'h45

// Plus the hart's number. A record follows (bulk_recorder.vh), seven bits in a byte, so never MARK.
`define BULK_LOADER_COMMIT  8'h80
`define BULK_LOADER_NOTE    8'h88

`endif
