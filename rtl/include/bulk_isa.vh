// What OpenBulk adds to RV32IMA_Zicsr_Zifencei.
`ifndef BULK_ISA_VH
`define BULK_ISA_VH

// beginAtomic is J-type in custom-0, with rd = x0; its target is the Safe Version.
`define BULK_OPCODE_BEGIN_ATOMIC 7'h0b

// The other chunk instructions are I-type in custom-1, with every field but funct3 zero.
`define BULK_OPCODE_CHUNK          7'h2b
`define BULK_FUNCT3_END_ATOMIC     3'd0
`define BULK_FUNCT3_END_ATOMIC_CUT 3'd1
`define BULK_FUNCT3_SQUASH_CHUNK   3'd2
`define BULK_FUNCT3_CUT_CHUNK      3'd3

// Zihintpause's hint, a no-op on any RISC-V. Here it publishes the hart's stores soon.
`define BULK_INSN_PAUSE 32'h0100_000f

// An ebreak between these two is a semihosting call.
`define BULK_INSN_SEMIHOST_ENTRY 32'h01f0_1013
`define BULK_INSN_SEMIHOST_EXIT  32'h4070_5013

// Each line in [mprivbase, mprivlimit) is used by one thread only. Both reset to zero, and their
// low five bits read as zero.
`define BULK_CSR_MPRIVBASE  12'h7c0
`define BULK_CSR_MPRIVLIMIT 12'h7c1

// An OP or OP-IMM instruction that would set sp below mstacklimit (unsigned; resets to zero)
// traps instead, with the refused value in mtval.
`define BULK_CSR_MSTACKLIMIT      12'h7c2
`define BULK_CAUSE_STACK_OVERFLOW 5'd24

// The hart's chunk and fence counters are mhpmcounter3 and up, with the usual read-only shadows.
`define BULK_CSR_COMMITS               12'hb03
`define BULK_CSR_SQUASHES              12'hb04
`define BULK_CSR_SQUASHED_INSTRUCTIONS 12'hb05
`define BULK_CSR_REGIONS_COMMITTED     12'hb06
`define BULK_CSR_SAFE_VERSION_RUNS     12'hb07
`define BULK_CSR_FENCE_STALL_CYCLES    12'hb08

// The bits of mcounteren and of mcountinhibit: the counters up to the last of those. `time` runs on.
`define BULK_COUNTERS_KEPT        9'h1ff
`define BULK_COUNTERS_INHIBITABLE 9'h1fd

// The orderings.
`define BULK_ORDERING_BULK 0
`define BULK_ORDERING_SC   1
`define BULK_ORDERING_RC   2

// An ELF note of this type, owned by "OpenBulk", holds two words: the note's version, and a mask
// with a bit for each ordering that the program may run on.
`define BULK_NOTE_ORDERING 1
`define BULK_NOTE_VERSION  1

`endif
