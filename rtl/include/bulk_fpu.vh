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

`endif
