// The memory map: that of QEMU's `virt` board. Every other address gives an access fault.
`ifndef BULK_MAP_VH
`define BULK_MAP_VH

`define BULK_FINISHER_BASE 32'h0010_0000
`define BULK_FINISHER_SIZE 32'h0000_1000
`define BULK_CLINT_BASE    32'h0200_0000
`define BULK_CLINT_SIZE    32'h0001_0000
`define BULK_UART_BASE     32'h1000_0000
`define BULK_UART_SIZE     32'h0000_0100
`define BULK_RAM_BASE      32'h8000_0000

// Offsets in the CLINT.
`define BULK_CLINT_MSIP     16'h0000
`define BULK_CLINT_MTIMECMP 16'h4000
`define BULK_CLINT_MTIME    16'hbff8

// The low half of a word written to the finisher; with FAIL, the high half is the exit status.
`define BULK_FINISHER_PASS 16'h5555
`define BULK_FINISHER_FAIL 16'h3333

// A cache line is also the unit of conflicts and of LR/SC reservations.
`define BULK_LINE_BYTES 32

`endif
