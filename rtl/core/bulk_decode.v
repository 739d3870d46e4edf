// Decodes RV32IMA_Zicsr_Zifencei and the chunk instructions. Anything else is of kind TRAP, and
// so is what the hart's mode forbids. Of F and D it knows only what bulk_fpu tells it.
`include "bulk_access.vh"
`include "bulk_core.vh"
`include "bulk_fpu.vh"
`include "bulk_isa.vh"
`include "bulk_riscv.vh"

module bulk_decode #(
    parameter ORDERING  = `BULK_ORDERING_BULK,
    parameter USER_MODE = 0
) (
    input  wire [31:0]                  insn_i,
    input  wire [`BULK_PRIVILEGE_W-1:0] privilege_i,
    input  wire [`BULK_FLOAT_W-1:0]     float_i,

    output reg  [3:0]  kind_o,
    output wire [4:0]  cause_o,        // if the kind is TRAP
    output reg  [3:0]  op_o,           // if the kind is ACCESS
    output wire        reads_rs1_o,    // and it is not x0
    output wire        reads_rs2_o,
    output wire [4:0]  rd_o,           // x0 if there is none
    output reg  [31:0] immediate_o,
    output wire        adjusts_sp_o,   // the result is checked against mstacklimit

    // Where the result comes from. With none of the first five, it is rs1 + immediate.
    output wire        uses_alu_o,
    output wire        multiplies_o,
    output wire        divides_o,
    output wire        jumps_o,        // pc + 4
    output wire        adds_pc_o,      // pc + immediate
    output wire        branches_o
);
    localparam BULK = ORDERING == `BULK_ORDERING_BULK;
    localparam RC   = ORDERING == `BULK_ORDERING_RC;

    wire [6:0]  opcode = insn_i[`BULK_RV_OPCODE];
    wire [2:0]  funct3 = insn_i[`BULK_RV_FUNCT3];
    wire [6:0]  funct7 = insn_i[`BULK_RV_FUNCT7];
    wire [4:0]  rd     = insn_i[`BULK_RV_RD];
    wire [4:0]  rs1    = insn_i[`BULK_RV_RS1];
    wire [4:0]  rs2    = insn_i[`BULK_RV_RS2];
    wire [11:0] csr    = insn_i[`BULK_RV_CSR];

    wire is_load   = opcode == `BULK_RV_LOAD;
    wire is_fence  = opcode == `BULK_RV_MISC_MEM;
    wire is_op_imm = opcode == `BULK_RV_OP_IMM;
    wire is_auipc  = opcode == `BULK_RV_AUIPC;
    wire is_store  = opcode == `BULK_RV_STORE;
    wire is_amo    = opcode == `BULK_RV_AMO;
    wire is_op     = opcode == `BULK_RV_OP;
    wire is_lui    = opcode == `BULK_RV_LUI;
    wire is_branch = opcode == `BULK_RV_BRANCH;
    wire is_jalr   = opcode == `BULK_RV_JALR;
    wire is_jal    = opcode == `BULK_RV_JAL;
    wire is_csr    = opcode == `BULK_RV_SYSTEM && insn_i[`BULK_RV_CSR_OP] != `BULK_RV_CSR_OP_NONE;
    wire is_begin  = opcode == `BULK_OPCODE_BEGIN_ATOMIC && BULK;
    wire is_chunk  = opcode == `BULK_OPCODE_CHUNK && BULK;
    wire is_muldiv = is_op && funct7 == `BULK_RV_FUNCT7_MULDIV;

    wire loads_float  = float_i[`BULK_FLOAT_D_LOADS];
    wire stores_float = float_i[`BULK_FLOAT_D_STORES];

    assign uses_alu_o   = is_op_imm || is_op && !is_muldiv;
    assign multiplies_o = is_muldiv && !insn_i[`BULK_RV_DIVIDE_BIT];
    assign divides_o    = is_muldiv && insn_i[`BULK_RV_DIVIDE_BIT];
    assign jumps_o      = is_jal || is_jalr;
    assign adds_pc_o    = is_auipc || is_begin;
    assign branches_o   = is_branch;

    // ---- Operands. A CSR instruction's operand is rs1 + immediate, with one of the two zero.
    wire csr_immediate = insn_i[`BULK_RV_CSR_IMMEDIATE_BIT];
    wire has_rs2       = is_op || is_store || is_amo || is_branch;
    wire has_rs1       = has_rs2 || is_op_imm || is_load || is_jalr || is_csr && !csr_immediate
                         || float_i[`BULK_FLOAT_D_READS_X];

    assign reads_rs1_o  = has_rs1 && rs1 != `BULK_RV_ZERO;
    assign reads_rs2_o  = has_rs2 && rs2 != `BULK_RV_ZERO;
    assign rd_o         = is_store || is_branch || is_fence || float_i[`BULK_FLOAT_D_LACKS_X_RD] ? `BULK_RV_ZERO : rd;
    assign adjusts_sp_o = (is_op || is_op_imm) && rd == `BULK_RV_SP;

    always @*
        if (is_lui || is_auipc)
            immediate_o = `BULK_RV_U_IMMEDIATE(insn_i);
        else if (is_jal || is_begin)
            immediate_o = `BULK_RV_J_IMMEDIATE(insn_i);
        else if (is_branch)
            immediate_o = `BULK_RV_B_IMMEDIATE(insn_i);
        else if (is_store || stores_float)
            immediate_o = `BULK_RV_S_IMMEDIATE(insn_i);
        else if (is_amo || is_op || is_csr)
            immediate_o = is_csr && csr_immediate ? {27'd0, rs1} : 32'd0;
        else
            immediate_o = `BULK_RV_I_IMMEDIATE(insn_i);

    // ---- Accesses
    wire [1:0] amo_group    = insn_i[`BULK_RV_AMO_GROUP];
    wire [2:0] amo_function = insn_i[`BULK_RV_AMO_FUNCTION];

    always @*
        if (!is_amo)
            op_o = is_store || stores_float ? `BULK_OP_STORE : is_fence ? `BULK_OP_FENCE : `BULK_OP_LOAD;
        else
            case (amo_group)
                `BULK_RV_AMO_ARITHMETIC: op_o = `BULK_OP_AMOADD | {1'b0, amo_function};
                `BULK_RV_AMO_SWAP:       op_o = `BULK_OP_AMOSWAP;
                `BULK_RV_AMO_LR:         op_o = `BULK_OP_LR;
                `BULK_RV_AMO_SC:         op_o = `BULK_OP_SC;
            endcase

    // ---- Which encodings are legal
    wire word         = insn_i[`BULK_RV_WORD_BIT];
    wire half         = insn_i[`BULK_RV_HALF_BIT];
    wire zero_extends = insn_i[`BULK_RV_ZERO_EXTEND_BIT];

    wire legal_load   = !(word && (half || zero_extends));
    wire legal_store  = !(word && half) && !zero_extends;
    wire legal_amo    = word && legal_load
                        && (amo_group == `BULK_RV_AMO_ARITHMETIC
                            || amo_function == 0 && (amo_group != `BULK_RV_AMO_LR || rs2 == `BULK_RV_ZERO));
    wire legal_branch = insn_i[`BULK_RV_BRANCH_LESS_BIT] || !insn_i[`BULK_RV_BRANCH_UNSIGNED_BIT];

    wire alternate    = funct7 == `BULK_RV_FUNCT7_ALTERNATE;
    wire base_or_sra  = funct7 == `BULK_RV_FUNCT7_BASE || alternate && funct3 == `BULK_RV_SRL;
    wire legal_op_imm = funct3 != `BULK_RV_SLL && funct3 != `BULK_RV_SRL || base_or_sra;
    wire legal_op     = is_muldiv || base_or_sra || alternate && funct3 == `BULK_RV_ADD;

    // The event selectors and the counters that bulk_csr does not keep read as zero.
    wire csr_is_counter = csr[`BULK_RV_COUNTER_RESERVED] == 0
                          && (csr[`BULK_RV_CSR_PAGE] == `BULK_RV_PAGE_SHADOWS
                              || csr[`BULK_RV_CSR_PAGE] == `BULK_RV_PAGE_COUNTERS
                                 && csr[`BULK_RV_COUNTER_INDEX] != `BULK_RV_COUNTER_TIME);
    wire csr_is_setup   = csr == `BULK_RV_MSTATUS || csr == `BULK_RV_MISA || csr == `BULK_RV_MIE
                          || csr == `BULK_RV_MTVEC || csr == `BULK_RV_MSTATUSH;
    wire csr_is_event_or_trap = csr >= `BULK_RV_MHPMEVENT3 && csr <= `BULK_RV_MIP;
    wire csr_is_identity      = csr >= `BULK_RV_MVENDORID && csr <= `BULK_RV_MCONFIGPTR;
    wire csr_is_custom        = csr >= `BULK_CSR_MPRIVBASE && csr <= `BULK_CSR_MSTACKLIMIT;

    wire csr_is_for_user_mode = USER_MODE != 0
                                && (csr == `BULK_RV_MCOUNTEREN || csr == `BULK_RV_MCOUNTINHIBIT
                                    || csr == `BULK_RV_MENVCFG || csr == `BULK_RV_MENVCFGH);

    wire csr_writes = insn_i[`BULK_RV_CSR_OP] == `BULK_RV_CSRRW || rs1 != `BULK_RV_ZERO;
    wire legal_csr  = (csr_is_counter || csr_is_setup || csr_is_event_or_trap || csr_is_identity
                       || csr_is_custom || csr_is_for_user_mode)
                      && !(csr_writes && csr[`BULK_RV_CSR_ACCESS] == `BULK_RV_CSR_READ_ONLY);

    wire legal_chunk = insn_i[`BULK_RV_IMM12] == 0 && rs1 == `BULK_RV_ZERO && rd == `BULK_RV_ZERO;

    // ---- What user mode may do
    wire        in_user_mode     = privilege_i[`BULK_PRIVILEGE_USER];
    wire [31:0] enabled_counters = {23'd0, privilege_i[`BULK_PRIVILEGE_COUNTERS]};

    wire may_wait   = !(in_user_mode && privilege_i[`BULK_PRIVILEGE_TIMEOUT_WAIT]);
    wire may_access = !in_user_mode
                      || csr[`BULK_RV_CSR_MODE] == `BULK_RV_USER_MODE
                         && (!csr_is_counter || enabled_counters[csr[`BULK_RV_COUNTER_INDEX]]);

    // ---- The kind
    assign cause_o = insn_i != `BULK_RV_ECALL ? `BULK_CAUSE_ILLEGAL
                   : in_user_mode ? `BULK_CAUSE_USER_ECALL : `BULK_CAUSE_ECALL;

    always @* begin
        kind_o = `BULK_KIND_TRAP;
        if (is_lui || is_auipc || is_jal || is_jalr && funct3 == 0 || is_branch && legal_branch
            || is_op_imm && legal_op_imm || is_op && legal_op || float_i[`BULK_FLOAT_D_COMPUTES])
            kind_o = `BULK_KIND_PLAIN;
        if (is_load && legal_load || is_store && legal_store || is_amo && legal_amo || loads_float || stores_float)
            kind_o = `BULK_KIND_ACCESS;
        // The other two orderings are sequentially consistent, so a fence has nothing to do there.
        if (is_fence && funct3 == `BULK_RV_FENCE)
            kind_o = insn_i == `BULK_INSN_PAUSE ? `BULK_KIND_PAUSE
                   : RC ? `BULK_KIND_ACCESS : `BULK_KIND_PLAIN;
        if (is_fence && funct3 == `BULK_RV_FENCE_I)
            kind_o = `BULK_KIND_FENCE_I;
        if (is_csr && legal_csr && may_access)
            kind_o = csr_writes ? `BULK_KIND_CSR_WRITE : `BULK_KIND_CSR_READ;
        // fcsr is part of a checkpoint, so even a write to it can join a chunk.
        if (float_i[`BULK_FLOAT_D_ACCESSES_CSR])
            kind_o = `BULK_KIND_CSR_READ;
        if (is_begin && rd == `BULK_RV_ZERO)
            kind_o = `BULK_KIND_BEGIN;
        if (is_chunk && legal_chunk)
            case (funct3)
                `BULK_FUNCT3_END_ATOMIC:     kind_o = `BULK_KIND_END;
                `BULK_FUNCT3_END_ATOMIC_CUT: kind_o = `BULK_KIND_END_CUT;
                `BULK_FUNCT3_SQUASH_CHUNK:   kind_o = `BULK_KIND_SQUASH;
                `BULK_FUNCT3_CUT_CHUNK:      kind_o = `BULK_KIND_CUT;
                default: ;
            endcase
        case (insn_i)
            `BULK_RV_EBREAK: kind_o = `BULK_KIND_EBREAK;
            `BULK_RV_WFI:    if (may_wait) kind_o = `BULK_KIND_WFI;
            `BULK_RV_MRET:   if (!in_user_mode) kind_o = `BULK_KIND_MRET;
            default: ;
        endcase
    end

    wire unused = &{1'b0, float_i};
endmodule
