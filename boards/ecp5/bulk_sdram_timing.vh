// The delays at the SDRAM's pins, in picoseconds. synthesis/margins.py works out the margins from
// them, and the simulation's models apply and check them.
`ifndef BULK_SDRAM_TIMING_VH
`define BULK_SDRAM_TIMING_VH

// The chip, at CAS latency 2: the worse of ISSI's IS42S16160B-7 and Alliance's AS4C16M16SA-7.
`define BULK_SDRAM_SETUP       2000
`define BULK_SDRAM_HOLD        1000
`define BULK_SDRAM_ACCESS      6500
`define BULK_SDRAM_OUTPUT_HOLD 2500

// An ECP5 of speed grade 6 with LVCMOS33 pads, from Project Trellis's timing database. An output's
// delay runs from the clock at its register to the pad. The latest is that of a pad being enabled.
`define BULK_FPGA_CLOCK_EARLIEST  2971
`define BULK_FPGA_CLOCK_LATEST    3661
`define BULK_FPGA_OUTPUT_EARLIEST 3188
`define BULK_FPGA_OUTPUT_LATEST   4054
`define BULK_FPGA_INPUT_EARLIEST  990
`define BULK_FPGA_INPUT_LATEST    1140
`define BULK_FPGA_SETUP           439
`define BULK_FPGA_HOLD            311

// From Lattice's data sheet: the clock tree's skew, and in thousandths of a cycle the PLL's period
// jitter and the shortest half of its cycle.
`define BULK_FPGA_SKEW          505
`define BULK_FPGA_JITTER        25
`define BULK_FPGA_SHORTEST_HALF 450

// An allowance, not a measurement: a trace and its load add between nothing and this.
`define BULK_TRACE_LATEST 1000

`endif
