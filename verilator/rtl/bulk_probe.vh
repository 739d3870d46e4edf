// How the harness and the simulated SoC exchange one cycle.
`ifndef BULK_PROBE_VH
`define BULK_PROBE_VH

// The words that go in. The SoC sees them a cycle later.
`define BULK_DRIVE_WORDS      17
`define BULK_DRIVE_RESET      0
`define BULK_DRIVE_LOCKSTEP   1
`define BULK_DRIVE_OPTIONS    2
`define BULK_DRIVE_SEED       3
`define BULK_DRIVE_ENTRY      4
`define BULK_DRIVE_DEVICETREE 5
`define BULK_DRIVE_RAM_SIZE   6
`define BULK_DRIVE_INTERRUPTS 7
`define BULK_DRIVE_SKIP       8
`define BULK_DRIVE_RAM_BEAT   9
`define BULK_DRIVE_RAM_DATA   10
`define BULK_DRIVE_FLUSH      11
`define BULK_DRIVE_FLUSH_LINE 12
// Bit 8 says that there is a byte.
`define BULK_DRIVE_RX         13
`define BULK_DRIVE_DONE       14
`define BULK_DRIVE_FAULT      15
`define BULK_DRIVE_DATA       16

// The first block of 64 words that each kind of sample comes out in.
`define BULK_BLOCKS          56
`define BULK_BLOCK_SOC       0
`define BULK_BLOCK_TILE      1
`define BULK_BLOCK_ORDERING  9
`define BULK_BLOCK_UNIT      17
`define BULK_BLOCK_RANGE     25
`define BULK_BLOCK_DIRECTORY 29
`define BULK_BLOCK_ARBITER   33
`define BULK_BLOCK_GLOBAL    37
// Its two words: the G-arbiter denied early, and it granted.
`define BULK_BLOCK_SPANNING  38
`define BULK_BLOCK_NETWORK   39
// Two blocks for each.
`define BULK_BLOCK_CACHE     40

`endif
