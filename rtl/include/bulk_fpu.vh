// The F and D extensions: their encodings, named as in the RISC-V instruction set manual, and the
// forms in which the FPU's parts hand numbers on.
`ifndef BULK_FPU_VH
`define BULK_FPU_VH

`define BULK_FP_LOAD   7'h07
`define BULK_FP_STORE  7'h27
`define BULK_FP_FMADD  7'h43
`define BULK_FP_FMSUB  7'h47
`define BULK_FP_FNMSUB 7'h4b
`define BULK_FP_FNMADD 7'h4f
`define BULK_FP_OP     7'h53

// The fields that an integer instruction lacks.
`define BULK_FP_RS3    31:27
`define BULK_FP_FUNCT5 31:27
`define BULK_FP_FORMAT 26:25
`define BULK_FP_SINGLE 2'd0
`define BULK_FP_DOUBLE 2'd1
// Bits of a fused multiply-add's opcode.
`define BULK_FP_NEGATE_ADDEND_BIT  2
`define BULK_FP_NEGATE_PRODUCT_BIT 3
// Of a conversion to or from an integer.
`define BULK_FP_UNSIGNED_BIT 20

// funct3 of a load or a store.
`define BULK_FP_WORD       3'd2
`define BULK_FP_DOUBLEWORD 3'd3

// funct5 of OP-FP. CONVERT is between the two formats, and FMV_X is also fclass.
`define BULK_FP_ADD      5'h00
`define BULK_FP_SUB      5'h01
`define BULK_FP_MUL      5'h02
`define BULK_FP_DIV      5'h03
`define BULK_FP_SIGN     5'h04
`define BULK_FP_MIN_MAX  5'h05
`define BULK_FP_CONVERT  5'h08
`define BULK_FP_SQRT     5'h0b
`define BULK_FP_COMPARE  5'h14
`define BULK_FP_TO_INT   5'h18
`define BULK_FP_FROM_INT 5'h1a
`define BULK_FP_FMV_X    5'h1c
`define BULK_FP_FMV_F    5'h1e

// funct3 of the instructions that do not round.
`define BULK_FP_FSGNJ  3'd0
`define BULK_FP_FSGNJN 3'd1
`define BULK_FP_FSGNJX 3'd2
`define BULK_FP_FMIN   3'd0
`define BULK_FP_FMAX   3'd1
`define BULK_FP_FLE    3'd0
`define BULK_FP_FLT    3'd1
`define BULK_FP_FEQ    3'd2
`define BULK_FP_FMV    3'd0
`define BULK_FP_FCLASS 3'd1

// funct3 of the others, and frm. DYNAMIC, in an instruction, means the mode in frm.
`define BULK_ROUND_NEAREST_EVEN 3'd0
`define BULK_ROUND_TO_ZERO      3'd1
`define BULK_ROUND_DOWN         3'd2
`define BULK_ROUND_UP           3'd3
`define BULK_ROUND_NEAREST_MAX  3'd4
`define BULK_ROUND_DYNAMIC      3'd7

// The exception flags, as masks of fflags.
`define BULK_FFLAG_INEXACT        5'h01
`define BULK_FFLAG_UNDERFLOW      5'h02
`define BULK_FFLAG_OVERFLOW       5'h04
`define BULK_FFLAG_DIVIDE_BY_ZERO 5'h08
`define BULK_FFLAG_INVALID        5'h10

`define BULK_FP_FFLAGS  12'h001
`define BULK_FP_FRM     12'h002
`define BULK_FP_FCSR    12'h003
`define BULK_FCSR_FLAGS 4:0
`define BULK_FCSR_MODE  7:5

// mstatus.FS. Its other two values, Initial and Clean, mean something only to software.
`define BULK_MSTATUS_FS 14:13
`define BULK_MSTATUS_SD 31:31
`define BULK_FS_OFF     2'd0
`define BULK_FS_INITIAL 2'd1
`define BULK_FS_CLEAN   2'd2
`define BULK_FS_DIRTY   2'd3

// A single lies in the low half of an f register, under this NaN box.
`define BULK_FP_BOX        32'hffff_ffff
`define BULK_FP_SINGLE_NAN 32'h7fc0_0000
`define BULK_FP_DOUBLE_NAN 64'h7ff8_0000_0000_0000

// An operand of either format, unpacked. Its magnitude is SIGNIFICAND * 2^(EXPONENT - BIAS - 52).
// Zero and the subnormals have their format's least exponent, and are not normalised.
`define BULK_NUMBER_W           70
`define BULK_NUMBER_SIGNIFICAND 52:0
`define BULK_NUMBER_EXPONENT    64:53
`define BULK_NUMBER_SIGN        65:65
`define BULK_NUMBER_ZERO        66:66
`define BULK_NUMBER_INFINITE    67:67
`define BULK_NUMBER_NAN         68:68
`define BULK_NUMBER_SIGNALLING  69:69

// Inside the FPU every exponent has a double's bias. Results in the making need 13 bits and a sign.
`define BULK_FP_BIAS         14'sd1023
`define BULK_FP_LEAST_DOUBLE 14'sd1
`define BULK_FP_LEAST_SINGLE 14'sd897

// The exact result that is rounded, in bits. bulk_fma has a picture.
`define BULK_SUM_W 164

// ---- What bulk_fpu holds besides its registers. The first eight bits are fcsr.
`define BULK_FSTATE_W              11
`define BULK_FSTATE_FCSR           7:0
`define BULK_FSTATE_FLAGS          4:0
`define BULK_FSTATE_MODE           7:5
`define BULK_FSTATE_FS             9:8
// The last step was the first half of an fld or an fsd.
`define BULK_FSTATE_BETWEEN_HALVES 10:10

// ---- An instruction in one of bulk_fpu's stages.
`define BULK_FWORK_W           13
`define BULK_FWORK_RD          4:0
// An f register; an x register; fcsr or a part of it.
`define BULK_FWORK_WRITES      5:5
`define BULK_FWORK_WRITES_X    6:6
`define BULK_FWORK_WRITES_CSR  7:7
`define BULK_FWORK_COMPUTES    8:8
`define BULK_FWORK_STORES      9:9
`define BULK_FWORK_FIRST_HALF  10:10
`define BULK_FWORK_SECOND_HALF 11:11
// The second pass of a queued load, for an f register. Only RD and SECOND_HALF go with it.
`define BULK_FWORK_LATE        12:12

// ---- What bulk_fpu tells bulk_pipeline of the instructions in decode, execute and memory. No field
// depends on a stall in the same cycle. Without an FPU, all are zero.
`define BULK_FLOAT_W              78
// These four only for a legal instruction.
`define BULK_FLOAT_D_LOADS        0:0
`define BULK_FLOAT_D_STORES       1:1
`define BULK_FLOAT_D_COMPUTES     2:2
`define BULK_FLOAT_D_ACCESSES_CSR 3:3
// rs1 is an x register; the rd field names none.
`define BULK_FLOAT_D_READS_X      4:4
`define BULK_FLOAT_D_LACKS_X_RD   5:5
// For an operand, or for the divider.
`define BULK_FLOAT_D_WAITS        6:6
// The instruction stays in decode when this half has issued.
`define BULK_FLOAT_D_FIRST_HALF   7:7
// Like a product, such a result is ready at the end of the memory stage, in M_RESULT.
`define BULK_FLOAT_X_WRITES_X     8:8
// The word to store is X_DATA.
`define BULK_FLOAT_X_STORES       9:9
`define BULK_FLOAT_X_FIRST_HALF   10:10
`define BULK_FLOAT_X_SECOND_HALF  11:11
`define BULK_FLOAT_X_DATA         43:12
`define BULK_FLOAT_M_WRITES_X     44:44
`define BULK_FLOAT_M_FIRST_HALF   45:45
`define BULK_FLOAT_M_RESULT       77:46

// ---- What it tells of the instruction in the retire stage. All but FIRST_HALF is for the trace.
`define BULK_RETIRING_W          72
`define BULK_RETIRING_FIRST_HALF 0:0
`define BULK_RETIRING_COMPUTES   1:1
// The result, or the loaded word, is for an f register.
`define BULK_RETIRING_WRITES     2:2
`define BULK_RETIRING_FLAGS      7:3
`define BULK_RETIRING_RESULT     71:8

`endif
