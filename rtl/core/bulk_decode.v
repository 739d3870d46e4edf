// Decodes RV32IMA_Zicsr_Zifencei and the chunk instructions. A register that is not used is x0.
`include "bulk_access.vh"
`include "bulk_core.vh"
`include "bulk_isa.vh"

module bulk_decode #(
    parameter ORDERING = `BULK_ORDERING_BULK
) (
    input  wire [31:0] insn_i,

    output reg  [3:0]  kind_o,
    output wire [4:0]  cause_o,      // if the kind is TRAP
    output wire [4:0]  rs1_o,
    output wire [4:0]  rs2_o,
    output wire [4:0]  rd_o,
    output reg  [31:0] immediate_o,
    output reg  [3:0]  op_o,         // if the kind is ACCESS

    // With none of these five, the result is rs1 + immediate.
    output wire        computes_o,
    output wire        multiplies_o,
    output wire        divides_o,
    output wire        links_o,
    output wire        relative_o,   // pc + immediate
    output wire        branches_o
);
    wire [6:0]  opcode = insn_i[6:0];
    wire [2:0]  funct3 = insn_i[14:12];
    wire [6:0]  funct7 = insn_i[31:25];
    wire [11:0] csr    = insn_i[31:20];

    wire is_load   = opcode == 7'h03;
    wire is_fence  = opcode == 7'h0f;
    wire is_op_imm = opcode == 7'h13;
    wire is_auipc  = opcode == 7'h17;
    wire is_store  = opcode == 7'h23;
    wire is_amo    = opcode == 7'h2f;
    wire is_op     = opcode == 7'h33;
    wire is_lui    = opcode == 7'h37;
    wire is_branch = opcode == 7'h63;
    wire is_jalr   = opcode == 7'h67;
    wire is_jal    = opcode == 7'h6f;
    wire is_csr    = opcode == 7'h73 && funct3[1:0] != 0;
    wire is_begin  = opcode == `BULK_OPCODE_BEGIN_ATOMIC && ORDERING == `BULK_ORDERING_BULK;
    wire is_chunk  = opcode == `BULK_OPCODE_CHUNK && ORDERING == `BULK_ORDERING_BULK;
    wire is_m      = is_op && funct7 == 7'h01;

    assign computes_o   = is_op_imm || is_op && !is_m;
    assign multiplies_o = is_m && !funct3[2];
    assign divides_o    = is_m && funct3[2];
    assign links_o      = is_jal || is_jalr;
    assign relative_o   = is_auipc || is_begin;
    assign branches_o   = is_branch;

    wire has_rs2 = is_op || is_store || is_amo || is_branch;
    wire has_rs1 = has_rs2 || is_op_imm || is_load || is_jalr || is_csr && !funct3[2];

    assign rs1_o   = has_rs1 ? insn_i[19:15] : 5'd0;
    assign rs2_o   = has_rs2 ? insn_i[24:20] : 5'd0;
    assign rd_o    = is_store || is_branch || is_fence ? 5'd0 : insn_i[11:7];
    assign cause_o = insn_i == 32'h0000_0073 ? `BULK_CAUSE_ECALL : `BULK_CAUSE_ILLEGAL;

    always @*
        if (is_lui || is_auipc)
            immediate_o = {insn_i[31:12], 12'd0};
        else if (is_jal || is_begin)
            immediate_o = {{12{insn_i[31]}}, insn_i[19:12], insn_i[20], insn_i[30:21], 1'b0};
        else if (is_branch)
            immediate_o = {{20{insn_i[31]}}, insn_i[7], insn_i[30:25], insn_i[11:8], 1'b0};
        else if (is_store)
            immediate_o = {{21{insn_i[31]}}, insn_i[30:25], insn_i[11:7]};
        else if (is_amo || is_op || is_csr)
            immediate_o = is_csr && funct3[2] ? {27'd0, insn_i[19:15]} : 32'd0;
        else
            immediate_o = {{21{insn_i[31]}}, insn_i[30:20]};

    always @*
        if (!is_amo)
            op_o = is_store ? `BULK_OP_STORE : is_fence ? `BULK_OP_FENCE : `BULK_OP_LOAD;
        else if (insn_i[28:27] == 0)
            op_o = {1'b1, insn_i[31:29]};
        else
            op_o = !insn_i[28] ? `BULK_OP_AMOSWAP : insn_i[27] ? `BULK_OP_SC : `BULK_OP_LR;

    wire is_counter = (csr[11:8] == 4'hc || csr[11:8] == 4'hb && csr[4:0] != 1) && csr[6:5] == 0;
    wire csr_exists = is_counter || csr == 12'h300 || csr == 12'h301 || csr == 12'h304
                      || csr == 12'h305 || csr == 12'h310 || csr >= 12'h323 && csr <= 12'h344
                      || csr >= 12'hf11 && csr <= 12'hf15
                      || csr >= `BULK_CSR_MPRIVBASE && csr <= `BULK_CSR_MSTACKLIMIT;
    wire csr_writes = funct3[1:0] == 1 || insn_i[19:15] != 0;
    wire good_shift = funct7 == 0 || funct7 == 7'h20 && funct3 == 5;
    wire good_amo   = insn_i[28:27] == 0
                      || insn_i[31:29] == 0 && (op_o != `BULK_OP_LR || insn_i[24:20] == 0);

    always @* begin
        kind_o = `BULK_KIND_TRAP;
        if (is_lui || is_auipc || is_jal || is_jalr && funct3 == 0 || is_branch && funct3[2:1] != 1
            || is_op_imm && (funct3[1:0] != 1 || good_shift)
            || is_op && (is_m || good_shift || funct7 == 7'h20 && funct3 == 0))
            kind_o = `BULK_KIND_PLAIN;
        if (is_load && funct3 != 3 && funct3 < 6 || is_store && funct3 < 3
            || is_amo && funct3 == 2 && good_amo)
            kind_o = `BULK_KIND_ACCESS;
        if (is_fence && funct3 == 0)
            kind_o = insn_i == `BULK_INSN_PAUSE ? `BULK_KIND_PAUSE
                   : ORDERING == `BULK_ORDERING_RC ? `BULK_KIND_ACCESS : `BULK_KIND_PLAIN;
        if (is_fence && funct3 == 1)
            kind_o = `BULK_KIND_FENCE_I;
        if (is_csr && csr_exists && !(csr_writes && csr[11:10] == 3))
            kind_o = csr_writes ? `BULK_KIND_CSR_WRITE : `BULK_KIND_CSR_READ;
        if (is_begin && insn_i[11:7] == 0)
            kind_o = `BULK_KIND_BEGIN;
        if (is_chunk && insn_i[31:15] == 0 && insn_i[11:7] == 0)
            case (funct3)
                `BULK_FUNCT3_END_ATOMIC:     kind_o = `BULK_KIND_END;
                `BULK_FUNCT3_END_ATOMIC_CUT: kind_o = `BULK_KIND_END_CUT;
                `BULK_FUNCT3_SQUASH_CHUNK:   kind_o = `BULK_KIND_SQUASH;
                `BULK_FUNCT3_CUT_CHUNK:      kind_o = `BULK_KIND_CUT;
                default: ;
            endcase
        case (insn_i)
            32'h0010_0073: kind_o = `BULK_KIND_EBREAK;
            32'h1050_0073: kind_o = `BULK_KIND_WFI;
            32'h3020_0073: kind_o = `BULK_KIND_MRET;
            default: ;
        endcase
    end
endmodule
