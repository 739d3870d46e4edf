// The serial protocol between bulkboard and the board.
`ifndef BULK_LOADER_VH
`define BULK_LOADER_VH

// To the board go frames: a command, a 4-byte address, 32 bytes of data and a CRC-16/CCITT, high
// byte first. MARK ends a frame. Inside one, ESCAPE stands before MARK or ESCAPE, with bit 5 flipped.
`define BULK_LOADER_FRAME_BYTES 39
`define BULK_LOADER_MARK        8'hc0
`define BULK_LOADER_ESCAPE      8'hdb

// Stops the program, if there is one.
`define BULK_LOADER_HELLO 8'h01
`define BULK_LOADER_WRITE 8'h02
// The data's first word counts the lines.
`define BULK_LOADER_ZERO  8'h03
// The address is the entry, and the data's first word the devicetree.
`define BULK_LOADER_RUN   8'h04
// One byte for the UART. The address's low bit alternates, so that a repeat is recognised.
`define BULK_LOADER_INPUT 8'h05
// RUN, with the recorder on. A board without one answers DAMAGED.
`define BULK_LOADER_RECORD 8'h06

// From the board come the program's bytes, and MARK followed by one of these. Each frame gets one.
`define BULK_LOADER_LITERAL 8'h00
`define BULK_LOADER_DONE    8'h41
`define BULK_LOADER_DAMAGED 8'h42
`define BULK_LOADER_OUTSIDE 8'h43
`define BULK_LOADER_BUSY    8'h44
// These have four words after them: harts, ordering, clock and RAM size; then the exit status,
// cycles / 256, commits and squashes.
`define BULK_LOADER_BOARD   8'h48
`define BULK_LOADER_EXIT    8'h58
// Plus the hart's number. A record follows (bulk_recorder.vh), seven bits in a byte, so never MARK.
`define BULK_LOADER_COMMIT  8'h80
`define BULK_LOADER_NOTE    8'h88

`endif
