// The standard encodings of RV32IMA_Zicsr_Zifencei that the core needs, named as in the RISC-V
// instruction set manual. bulk_isa.vh has what OpenBulk adds.
`ifndef BULK_RISCV_VH
`define BULK_RISCV_VH

// The fields of an instruction.
`define BULK_RV_OPCODE 6:0
`define BULK_RV_RD     11:7
`define BULK_RV_FUNCT3 14:12
`define BULK_RV_RS1    19:15
`define BULK_RV_RS2    24:20
`define BULK_RV_FUNCT7 31:25
`define BULK_RV_IMM12  31:20
`define BULK_RV_CSR    31:20
`define BULK_RV_SIGN   31

`define BULK_RV_LOAD     7'h03
`define BULK_RV_MISC_MEM 7'h0f
`define BULK_RV_OP_IMM   7'h13
`define BULK_RV_AUIPC    7'h17
`define BULK_RV_STORE    7'h23
`define BULK_RV_AMO      7'h2f
`define BULK_RV_OP       7'h33
`define BULK_RV_LUI      7'h37
`define BULK_RV_BRANCH   7'h63
`define BULK_RV_JALR     7'h67
`define BULK_RV_JAL      7'h6f
`define BULK_RV_SYSTEM   7'h73

// Single bits that are enough where the instruction's class is known already. This one is set in
// JAL, and clear in JALR and in branches.
`define BULK_RV_JAL_BIT       3
// Set in OP and in all else that has an rs2; clear in OP-IMM.
`define BULK_RV_OP_BIT        5
// Set in SUB, SRA and SRAI.
`define BULK_RV_ALTERNATE_BIT 30

// The immediates, sign-extended to 32 bits. `insn` must be a name.
`define BULK_RV_I_IMMEDIATE(insn) {{21{insn[31]}}, insn[30:20]}
`define BULK_RV_S_IMMEDIATE(insn) {{21{insn[31]}}, insn[30:25], insn[11:7]}
`define BULK_RV_B_IMMEDIATE(insn) {{20{insn[31]}}, insn[7], insn[30:25], insn[11:8], 1'b0}
`define BULK_RV_U_IMMEDIATE(insn) {insn[31:12], 12'd0}
`define BULK_RV_J_IMMEDIATE(insn) {{12{insn[31]}}, insn[19:12], insn[20], insn[30:21], 1'b0}

// funct3 of OP and OP-IMM. ADD is also SUB, and SRL also SRA.
`define BULK_RV_ADD  3'd0
`define BULK_RV_SLL  3'd1
`define BULK_RV_SLT  3'd2
`define BULK_RV_SLTU 3'd3
`define BULK_RV_XOR  3'd4
`define BULK_RV_SRL  3'd5
`define BULK_RV_OR   3'd6
`define BULK_RV_AND  3'd7
// Bits of the instruction: SRL and SRA, not SLL; SLTU, not SLT.
`define BULK_RV_RIGHT_BIT 14
`define BULK_RV_SLTU_BIT  12

`define BULK_RV_FUNCT7_BASE      7'h00
`define BULK_RV_FUNCT7_MULDIV    7'h01
`define BULK_RV_FUNCT7_ALTERNATE 7'h20

// The M extension.
`define BULK_RV_DIVIDE_BIT          14
`define BULK_RV_REMAINDER_BIT       13
`define BULK_RV_DIVIDE_UNSIGNED_BIT 12
`define BULK_RV_MUL_KIND            13:12
`define BULK_RV_MUL                 2'd0
`define BULK_RV_MULH                2'd1
`define BULK_RV_MULHU               2'd3

// A branch tests "less than" or else "equal", and may negate the test.
`define BULK_RV_BRANCH_LESS_BIT     14
`define BULK_RV_BRANCH_UNSIGNED_BIT 13
`define BULK_RV_BRANCH_NEGATE_BIT   12

// The width of an access: a word, a halfword, or with neither bit a byte.
`define BULK_RV_ZERO_EXTEND_BIT 14
`define BULK_RV_WORD_BIT        13
`define BULK_RV_HALF_BIT        12

// The A extension. In group ARITHMETIC, AMO_FUNCTION is ADD, XOR, OR, AND, MIN, MAX, MINU or MAXU.
// In the other groups it is zero.
`define BULK_RV_AMO_FUNCTION   31:29
`define BULK_RV_AMO_GROUP      28:27
`define BULK_RV_AMO_ARITHMETIC 2'd0
`define BULK_RV_AMO_SWAP       2'd1
`define BULK_RV_AMO_LR         2'd2
`define BULK_RV_AMO_SC         2'd3
`define BULK_RV_RELEASE_BIT    25

// funct3 of MISC-MEM, and the fields of a fence.
`define BULK_RV_FENCE               3'd0
`define BULK_RV_FENCE_I             3'd1
`define BULK_RV_FENCE_MODE          31:28
`define BULK_RV_FENCE_MODE_TSO      4'b1000
`define BULK_RV_AFTER_READS_BIT     25
`define BULK_RV_AFTER_WRITES_BIT    24
`define BULK_RV_BEFORE_READS_BIT    21
`define BULK_RV_BEFORE_WRITES_BIT   20

// SYSTEM.
`define BULK_RV_ECALL             32'h0000_0073
`define BULK_RV_EBREAK            32'h0010_0073
`define BULK_RV_WFI               32'h1050_0073
`define BULK_RV_MRET              32'h3020_0073
`define BULK_RV_CSR_IMMEDIATE_BIT 14
`define BULK_RV_CSR_OP            13:12
`define BULK_RV_CSR_OP_NONE       2'd0
`define BULK_RV_CSRRW             2'd1
`define BULK_RV_CSRRS             2'd2
`define BULK_RV_CSRRC             2'd3

`define BULK_RV_MSTATUS       12'h300
`define BULK_RV_MISA          12'h301
`define BULK_RV_MIE           12'h304
`define BULK_RV_MTVEC         12'h305
`define BULK_RV_MCOUNTEREN    12'h306
`define BULK_RV_MENVCFG       12'h30a
`define BULK_RV_MSTATUSH      12'h310
`define BULK_RV_MENVCFGH      12'h31a
`define BULK_RV_MCOUNTINHIBIT 12'h320
`define BULK_RV_MHPMEVENT3    12'h323
`define BULK_RV_MSCRATCH      12'h340
`define BULK_RV_MEPC          12'h341
`define BULK_RV_MCAUSE        12'h342
`define BULK_RV_MTVAL         12'h343
`define BULK_RV_MIP           12'h344
`define BULK_RV_MCYCLE        12'hb00
`define BULK_RV_MINSTRET      12'hb02
`define BULK_RV_MCYCLEH       12'hb80
`define BULK_RV_MINSTRETH     12'hb82
`define BULK_RV_MVENDORID     12'hf11
`define BULK_RV_MHARTID       12'hf14
`define BULK_RV_MCONFIGPTR    12'hf15

// The parts of a CSR's number. There are 32 machine counters, each with a high half and with a
// read-only shadow. Counter TIME has only the shadow.
`define BULK_RV_CSR_ACCESS       11:10
`define BULK_RV_CSR_READ_ONLY    2'b11
`define BULK_RV_CSR_MODE         9:8
`define BULK_RV_CSR_PAGE         11:8
`define BULK_RV_PAGE_COUNTERS    4'hb
`define BULK_RV_PAGE_SHADOWS     4'hc
`define BULK_RV_COUNTER_HIGH_BIT 7
`define BULK_RV_COUNTER_RESERVED 6:5
`define BULK_RV_COUNTER_INDEX    4:0
`define BULK_RV_COUNTER_TIME     5'd1

// Bits of mstatus, and the causes of interrupts, which are also their bits in mie and mip.
`define BULK_RV_MSTATUS_MIE        3
`define BULK_RV_MSTATUS_MPIE       7
`define BULK_RV_MSTATUS_MPP        12:11
`define BULK_RV_MSTATUS_MPRV       17
`define BULK_RV_MSTATUS_TW         21
`define BULK_RV_USER_MODE          2'b00
`define BULK_RV_MACHINE_MODE       2'b11
`define BULK_RV_SOFTWARE_INTERRUPT 5'd3
`define BULK_RV_TIMER_INTERRUPT    5'd7
`define BULK_RV_EXTERNAL_INTERRUPT 5'd11

// Registers.
`define BULK_RV_ZERO 5'd0
`define BULK_RV_RA   5'd1
`define BULK_RV_SP   5'd2
`define BULK_RV_A0   5'd10
`define BULK_RV_A1   5'd11

`endif
