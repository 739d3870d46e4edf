// Whether an instruction of F or D is legal, and which registers it uses. For any other instruction
// every output but mode_o is zero.
`include "bulk_fpu.vh"
`include "bulk_riscv.vh"

module bulk_float_decode (
    input  wire [31:0] insn_i,
    input  wire        enabled_i,        // mstatus.FS is not Off
    input  wire [2:0]  frm_i,

    // These only if it is legal.
    output wire        loads_o,
    output wire        stores_o,
    output wire        has_halves_o,     // an fld or an fsd
    output wire        computes_o,
    output wire        accesses_csr_o,   // fflags, frm or fcsr
    output wire        writes_csr_o,
    output wire [2:0]  mode_o,           // of rounding

    // These go by the opcode and funct5 alone.
    output wire        is_float_o,
    output wire [2:0]  reads_o,          // f registers: {rs3, rs2, rs1}
    output wire        writes_o,         // rd is an f register
    output wire        reads_x_o,        // rs1 is an x register
    output wire        writes_x_o
);
    wire [6:0] opcode = insn_i[`BULK_RV_OPCODE];
    wire [2:0] funct3 = insn_i[`BULK_RV_FUNCT3];
    wire [4:0] rs2    = insn_i[`BULK_RV_RS2];
    wire [4:0] funct5 = insn_i[`BULK_FP_FUNCT5];
    wire [1:0] format = insn_i[`BULK_FP_FORMAT];

    wire is_op    = opcode == `BULK_FP_OP;
    wire is_fused = opcode == `BULK_FP_FMADD || opcode == `BULK_FP_FMSUB
                    || opcode == `BULK_FP_FNMSUB || opcode == `BULK_FP_FNMADD;
    wire is_move  = funct3 == `BULK_FP_FMV && format == `BULK_FP_SINGLE;   // RV32 moves no double

    // For OP-FP. Where rs2 is not read, it is zero or names the other type of a conversion.
    reg legal_op, op_reads_rs2;
    always @* begin
        op_reads_rs2 = 1'b0;
        case (funct5)
            `BULK_FP_ADD, `BULK_FP_SUB, `BULK_FP_MUL, `BULK_FP_DIV:
                              {op_reads_rs2, legal_op} = 2'b11;
            `BULK_FP_SIGN:    {op_reads_rs2, legal_op} = {1'b1, funct3 <= `BULK_FP_FSGNJX};
            `BULK_FP_MIN_MAX: {op_reads_rs2, legal_op} = {1'b1, funct3 <= `BULK_FP_FMAX};
            `BULK_FP_COMPARE: {op_reads_rs2, legal_op} = {1'b1, funct3 <= `BULK_FP_FEQ};
            `BULK_FP_SQRT:    legal_op = rs2 == 0;
            `BULK_FP_CONVERT: legal_op = rs2 == {4'd0, format == `BULK_FP_SINGLE};
            `BULK_FP_FMV_X:   legal_op = rs2 == 0 && (is_move || funct3 == `BULK_FP_FCLASS);
            `BULK_FP_FMV_F:   legal_op = rs2 == 0 && is_move;
            `BULK_FP_TO_INT, `BULK_FP_FROM_INT:
                              legal_op = rs2[4:1] == 0;
            default:          legal_op = 1'b0;
        endcase
    end

    wire op_reads_x  = funct5 == `BULK_FP_FROM_INT || funct5 == `BULK_FP_FMV_F;
    wire op_writes_x = funct5 == `BULK_FP_TO_INT || funct5 == `BULK_FP_FMV_X || funct5 == `BULK_FP_COMPARE;
    wire may_access  = enabled_i && (funct3 == `BULK_FP_WORD || funct3 == `BULK_FP_DOUBLEWORD);

    // Where funct3 is no rounding mode, its legal values are all legal modes too.
    assign mode_o     = funct3 == `BULK_ROUND_DYNAMIC ? frm_i : funct3;
    assign computes_o = enabled_i && (is_fused || is_op && legal_op) && format <= `BULK_FP_DOUBLE
                        && mode_o <= `BULK_ROUND_NEAREST_MAX;
    assign loads_o    = may_access && opcode == `BULK_FP_LOAD;
    assign stores_o   = may_access && opcode == `BULK_FP_STORE;

    assign has_halves_o = (loads_o || stores_o) && funct3 == `BULK_FP_DOUBLEWORD;

    wire [11:0] csr    = insn_i[`BULK_RV_CSR];
    wire [1:0]  csr_op = insn_i[`BULK_RV_CSR_OP];

    assign accesses_csr_o = enabled_i && opcode == `BULK_RV_SYSTEM && csr_op != `BULK_RV_CSR_OP_NONE
                            && (csr == `BULK_FP_FFLAGS || csr == `BULK_FP_FRM || csr == `BULK_FP_FCSR);
    assign writes_csr_o   = accesses_csr_o && (csr_op == `BULK_RV_CSRRW || insn_i[`BULK_RV_RS1] != `BULK_RV_ZERO);

    assign is_float_o = is_op || is_fused || opcode == `BULK_FP_LOAD || opcode == `BULK_FP_STORE;
    assign reads_o[0] = is_fused || is_op && !op_reads_x;
    assign reads_o[1] = is_fused || is_op && op_reads_rs2 || opcode == `BULK_FP_STORE;
    assign reads_o[2] = is_fused;
    assign writes_o   = is_fused || is_op && !op_writes_x || opcode == `BULK_FP_LOAD;
    assign reads_x_o  = is_op && op_reads_x || opcode == `BULK_FP_LOAD || opcode == `BULK_FP_STORE;
    assign writes_x_o = is_op && op_writes_x;

    wire unused = &{1'b0, insn_i[`BULK_RV_RD]};
endmodule
