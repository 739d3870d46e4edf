// The three middle stages: decode (d_), execute (x_) and memory (m_).
//
//   Event                                       Effect
//   an operand is a load or a product that is   decode stalls for one cycle: those results are
//   in execute                                  ready only at the end of the memory stage
//   an operand or the destination belongs to    decode stalls until the late load is in the
//   a queued load                               memory stage
//   that is found out too late for a stall      the instruction is marked stale, and is retried
//   a late load takes the execute stage's slot  decode and execute stall
//   the L1 is not ready for an access           decode and execute stall
//   a division                                  decode and execute stall until it is done
//   the FPU is not ready, or issues a first     decode stalls
//   half
//   a misprediction, found in execute           the two younger instructions are dropped
//   halt_i                                      all three stages are emptied, but for a late load
//
// The memory stage never stalls. If the retire stage cannot take its instruction, halt_i follows.
`include "bulk_access.vh"
`include "bulk_bundles.vh"
`include "bulk_core.vh"
`include "bulk_fpu.vh"
`include "bulk_isa.vh"
`include "bulk_riscv.vh"

module bulk_pipeline #(
    parameter ORDERING  = `BULK_ORDERING_BULK,
    parameter USER_MODE = 0
) (
    input  wire                        clk_i,
    input  wire [30:12]                ram_size_i,
    input  wire                        halt_i,
    input  wire [`BULK_PRIVILEGE_W-1:0] privilege_i,

    // The fetched instruction and its prediction. They are taken unless d_stall_o is high.
    input  wire                        f_valid_i,
    input  wire                        f_fault_i,
    input  wire [31:2]                 f_pc_i,
    input  wire [31:0]                 f_insn_i,
    input  wire [31:2]                 f_next_pc_i,
    input  wire                        f_taken_i,
    input  wire [`BULK_PATH_W-1:0]     f_path_i,
    input  wire [`BULK_TRAINING_W-1:0] f_training_i,

    // The decoded instruction's registers, as they were when it was fetched.
    input  wire [31:0]                 d_rs1_i,
    input  wire [31:0]                 d_rs2_i,
    output wire                        d_stall_o,

    // The load queue. The registers are {rd, rs2, rs1}.
    output wire [14:0]                 d_registers_o,
    input  wire [2:0]                  d_busy_i,
    input  wire                        x_wants_late_i,
    input  wire [`BULK_LOAD_W-1:0]     x_load_i,
    output wire                        x_late_o,
    output reg                         m_late_o,           // m_valid_o is low, but the rest describe it
    output wire                        m_stale_o,

    // The FPU.
    input  wire [`BULK_FLOAT_W-1:0]    float_i,
    output wire                        d_valid_o,
    output wire [31:0]                 d_insn_o,
    output wire                        d_issues_o,         // to execute
    output wire                        x_stall_o,
    output wire [31:0]                 x_rs1_o,

    output wire                        x_access_o,
    output wire [31:0]                 x_address_o,
    input  wire                        x_ready_i,
    output wire                        x_mispredicted_o,
    output wire [31:2]                 x_correct_pc_o,     // these two only on a misprediction
    output reg  [`BULK_PATH_W-1:0]     x_correct_path_o,

    input  wire [31:0]                 m_word_i,
    output reg                         m_valid_o,
    output reg  [3:0]                  m_kind_o,
    output reg  [4:0]                  m_cause_o,
    output reg  [3:0]                  m_op_o,
    output reg  [4:0]                  m_rd_o,
    output reg  [31:0]                 m_insn_o,
    output reg  [17:2]                 m_pc_o,
    output reg  [31:0]                 m_next_pc_o,
    output reg  [31:0]                 m_value_o,          // from execute: a result, an address or a factor
    output reg  [31:0]                 m_data_o,           // rs2
    output wire [31:0]                 m_result_o,         // for a load, the whole word
    output wire                        m_is_access_o,      // to RAM or to a device
    output wire                        m_is_begin_o,       // as m_kind_o says, but sooner
    output reg                         m_adjusts_sp_o,
    output reg  [`BULK_PATH_W-1:0]     m_path_o,
    output wire                        m_trains_o,
    output reg  [`BULK_TRAINING_W-1:0] m_training_o,
    output reg                         m_disagreed_o,      // with "backward is taken"

    input  wire [4:0]                  ret_rd_i,           // x0 if there is no instruction
    input  wire [31:0]                 ret_value_i,
    input  wire                        ret_void_i          // that value is not the load's yet
);
    // Masks with a bit for each operand are {rs2, rs1}.
    localparam RS1 = 0, RS2 = 1, RD = 2;

    reg                        d_valid_q, d_fault_q, d_taken_q;
    reg [31:2]                 d_pc_q, d_next_pc_q;
    reg [31:0]                 d_insn_q;
    reg [`BULK_PATH_W-1:0]     d_path_q;
    reg [`BULK_TRAINING_W-1:0] d_training_q;

    reg                        x_valid_q, x_taken_q, x_adjusts_sp_q, x_stale_q;
    reg                        x_uses_alu_q, x_multiplies_q, x_divides_q;
    reg                        x_jumps_q, x_adds_pc_q, x_branches_q;
    reg [1:0]                  x_from_m_q, x_from_ret_q;   // the stage that has the operand
    reg [3:0]                  x_kind_q, x_op_q;
    reg [4:0]                  x_cause_q, x_rd_q;
    reg [31:2]                 x_pc_q, x_next_pc_q;
    reg [31:0]                 x_insn_q, x_a_q, x_b_q, x_immediate_q;
    reg [`BULK_PATH_W-1:0]     x_path_q;
    reg [`BULK_TRAINING_W-1:0] x_training_q;

    reg                        m_branches_q, m_multiplies_q, m_stale_q;
    reg                        m_a_negative_q, m_b_negative_q;   // as factors of a product
    reg [3:0]                  m_kind_q;
    reg [4:0]                  m_cause_q;

    wire flush = halt_i || x_mispredicted_o;
    wire x_stall;

    // ---- Decode
    wire [3:0]  d_kind, d_op;
    wire [4:0]  d_cause, d_rd;
    wire [1:0]  d_reads;
    wire [31:0] d_immediate;
    wire        d_uses_alu, d_multiplies, d_divides, d_jumps, d_adds_pc, d_branches, d_adjusts_sp;

    bulk_decode #(.ORDERING(ORDERING), .USER_MODE(USER_MODE)) decode (
        .insn_i(d_insn_q), .privilege_i(privilege_i), .float_i(float_i),
        .kind_o(d_kind), .cause_o(d_cause), .op_o(d_op),
        .reads_rs1_o(d_reads[RS1]), .reads_rs2_o(d_reads[RS2]), .rd_o(d_rd),
        .immediate_o(d_immediate), .adjusts_sp_o(d_adjusts_sp),
        .uses_alu_o(d_uses_alu), .multiplies_o(d_multiplies), .divides_o(d_divides),
        .jumps_o(d_jumps), .adds_pc_o(d_adds_pc), .branches_o(d_branches)
    );

    wire [4:0] d_rs1 = d_insn_q[`BULK_RV_RS1];
    wire [4:0] d_rs2 = d_insn_q[`BULK_RV_RS2];

    // Which stage is about to write an operand.
    wire [1:0] d_from_x   = d_reads & {d_rs2 == x_rd_q, d_rs1 == x_rd_q} & {2{x_valid_q}};
    wire [1:0] d_from_m   = d_reads & {d_rs2 == m_rd_o, d_rs1 == m_rd_o} & {2{m_valid_o || m_late_o}};
    wire [1:0] d_from_ret = {d_rs2 == ret_rd_i, d_rs1 == ret_rd_i};
    wire [1:0] f_from_ret = {f_insn_i[`BULK_RV_RS2] == ret_rd_i, f_insn_i[`BULK_RV_RS1] == ret_rd_i};

    // The register file is read once, at the end of fetch. What retires from that cycle on is
    // caught here, for as long as the instruction stalls.
    reg [1:0]  d_caught_q;
    reg [31:0] d_caught_rs1_q, d_caught_rs2_q;

    wire [31:0] d_a = d_from_ret[RS1] ? ret_value_i : d_caught_q[RS1] ? d_caught_rs1_q : d_rs1_i;
    wire [31:0] d_b = d_from_ret[RS2] ? ret_value_i : d_caught_q[RS2] ? d_caught_rs2_q : d_rs2_i;

    assign d_registers_o = {d_insn_q[`BULK_RV_RD], d_rs2, d_rs1};

    // Overlap hazard 2: an instruction that writes a queued load's register waits for it too, so the
    // younger write wins.
    wire d_awaits_load  = (d_reads & d_busy_i[RS2:RS1]) != 0 || d_rd != `BULK_RV_ZERO && d_busy_i[RD];
    wire x_result_late  = x_kind_q == `BULK_KIND_ACCESS || x_multiplies_q || float_i[`BULK_FLOAT_X_WRITES_X];
    wire d_operand_late = d_from_x != 0 && x_result_late || d_awaits_load || float_i[`BULK_FLOAT_D_WAITS];

    // A load is known to be void only at the end of the retire stage, when three more instructions
    // have passed the scoreboard. The one in the memory stage cannot have read its value.
    wire voids_register = ret_void_i && ret_rd_i != `BULK_RV_ZERO;
    wire d_turns_stale  = voids_register && ((d_reads & d_from_ret) != 0 || d_rd == ret_rd_i);
    wire x_is_stale     = x_stale_q || voids_register && (x_from_ret_q != 0 || x_rd_q == ret_rd_i);

    assign m_stale_o = m_stale_q || voids_register && m_rd_o == ret_rd_i;

    assign d_stall_o  = d_valid_q && (d_operand_late || x_stall || float_i[`BULK_FLOAT_D_FIRST_HALF]);
    assign d_issues_o = d_valid_q && !d_operand_late && !x_stall;

    assign {d_valid_o, d_insn_o, x_stall_o} = {d_valid_q, d_insn_q, x_stall};

    always @(posedge clk_i) begin
        if (!d_stall_o) begin
            d_valid_q    <= f_valid_i;
            d_fault_q    <= f_fault_i;
            d_pc_q       <= f_pc_i;
            d_insn_q     <= f_fault_i ? 32'd0 : f_insn_i;   // all zeros is illegal, so it traps
            d_next_pc_q  <= f_next_pc_i;
            d_taken_q    <= f_taken_i;
            d_path_q     <= f_path_i;
            d_training_q <= f_training_i;
        end
        if (flush)
            d_valid_q <= 1'b0;

        d_caught_q <= d_stall_o ? d_caught_q | d_from_ret : f_from_ret;
        if (!d_stall_o || d_from_ret[RS1])
            d_caught_rs1_q <= ret_value_i;
        if (!d_stall_o || d_from_ret[RS2])
            d_caught_rs2_q <= ret_value_i;
    end

    // ---- Execute. For OP-IMM, b is the immediate.
    wire [31:0] a = x_from_m_q[RS1] ? m_value_o : x_from_ret_q[RS1] ? ret_value_i : x_a_q;
    wire [31:0] b = x_from_m_q[RS2] ? m_value_o : x_from_ret_q[RS2] ? ret_value_i : x_b_q;

    // In OP-IMM the alternate bit is part of the immediate, except in a right shift.
    wire x_alternate = x_insn_q[`BULK_RV_ALTERNATE_BIT]
                       && (x_insn_q[`BULK_RV_OP_BIT] || x_insn_q[`BULK_RV_RIGHT_BIT]);
    wire x_unsigned  = x_branches_q ? x_insn_q[`BULK_RV_BRANCH_UNSIGNED_BIT] : x_insn_q[`BULK_RV_SLTU_BIT];

    wire [31:0] alu_result, divider_result;
    wire        less, divider_done;

    bulk_alu alu (
        .funct3_i(x_insn_q[`BULK_RV_FUNCT3]), .right_i(x_insn_q[`BULK_RV_RIGHT_BIT]),
        .alternate_i(x_alternate), .signed_i(!x_unsigned), .a_i(a), .b_i(b),
        .result_o(alu_result), .less_o(less)
    );
    bulk_divider divider (
        .clk_i(clk_i), .run_i(x_valid_q && x_divides_q && !halt_i),
        .signed_i(!x_insn_q[`BULK_RV_DIVIDE_UNSIGNED_BIT]),
        .remainder_i(x_insn_q[`BULK_RV_REMAINDER_BIT]), .a_i(a), .b_i(b),
        .done_o(divider_done), .result_o(divider_result)
    );

    // The divider cannot be held up, so a late load waits for it.
    wire x_dividing = x_valid_q && x_divides_q;

    assign x_late_o    = x_wants_late_i && !x_dividing;
    assign x_access_o  = x_valid_q && x_kind_q == `BULK_KIND_ACCESS;
    assign x_rs1_o     = a;
    assign x_address_o = a + x_immediate_q | {29'd0, float_i[`BULK_FLOAT_X_SECOND_HALF], 2'd0};
    assign x_stall     = x_access_o && !x_ready_i || x_dividing && !divider_done || x_valid_q && x_late_o;

    // Written as a == b, synthesis would take this from the subtracter, which is slower.
    wire        equal     = (a ^ b) == 0;
    wire        taken     = (x_insn_q[`BULK_RV_BRANCH_LESS_BIT] ? less : equal)
                            ^ x_insn_q[`BULK_RV_BRANCH_NEGATE_BIT];
    wire        is_jalr   = x_jumps_q && !x_insn_q[`BULK_RV_JAL_BIT];
    wire [31:0] pc_plus_4 = {x_pc_q + 1'b1, 2'd0};
    wire [31:0] target    = {x_pc_q, 2'd0} + x_immediate_q;

    // Fetch computes the target of a jal or a branch exactly. A jalr counts as mispredicted
    // whenever it has an offset, which keeps the adder out of this path.
    wire jalr_mispredicted = is_jalr && (a[31:2] != x_next_pc_q || x_insn_q[`BULK_RV_IMM12] != 0);

    // `less` comes last, from a carry chain. Keeping the answer for each value makes it pass one LUT.
    wire       resolves  = x_valid_q && !x_late_o;
    wire       predicted = x_taken_q ^ x_insn_q[`BULK_RV_BRANCH_NEGATE_BIT];
    wire [1:0] holds     = x_insn_q[`BULK_RV_BRANCH_LESS_BIT] ? 2'b10 : {2{equal}};

    (* keep *) wire [1:0] mispredicted_by_less;

    assign mispredicted_by_less = {2{resolves}} & (x_branches_q ? holds ^ {2{predicted}} : {2{jalr_mispredicted}});
    assign x_mispredicted_o     = mispredicted_by_less[less];

    // Where to go instead is known early; only whether to go waits for the comparison.
    assign x_correct_pc_o = x_jumps_q ? x_address_o[31:2] : x_taken_q ? pc_plus_4[31:2] : target[31:2];

    reg [`BULK_PATH_W-1:0] x_true_path;
    always @* begin
        x_correct_path_o = x_path_q;
        x_true_path      = x_path_q;
        if (x_branches_q) begin
            x_correct_path_o[`BULK_PATH_LAST_OUTCOME] = !x_path_q[`BULK_PATH_LAST_OUTCOME];
            x_true_path[`BULK_PATH_LAST_OUTCOME]      = taken;
        end
    end

    always @(posedge clk_i) begin
        if (x_stall) begin
            // The instructions that supply the operands move on, so their values are kept here.
            x_a_q        <= a;
            x_b_q        <= b;
            x_from_m_q   <= 0;
            x_from_ret_q <= 0;
            x_stale_q    <= x_is_stale;
        end else begin
            x_valid_q      <= d_valid_q && !d_operand_late;
            x_stale_q      <= d_turns_stale;
            x_a_q          <= d_reads[RS1] ? d_a : 32'd0;
            x_b_q          <= d_reads[RS2] ? d_b : d_insn_q[`BULK_RV_OP_BIT] ? 32'd0 : d_immediate;
            x_from_m_q     <= d_from_x;
            x_from_ret_q   <= d_from_m;
            x_kind_q       <= d_kind;
            x_cause_q      <= d_fault_q ? `BULK_CAUSE_FETCH_FAULT : d_cause;
            x_op_q         <= d_op;
            x_rd_q         <= d_rd;
            x_immediate_q  <= d_immediate;
            x_uses_alu_q   <= d_uses_alu;
            x_multiplies_q <= d_multiplies;
            x_divides_q    <= d_divides;
            x_jumps_q      <= d_jumps;
            x_adds_pc_q    <= d_adds_pc;
            x_branches_q   <= d_branches;
            x_adjusts_sp_q <= d_adjusts_sp;
            x_pc_q         <= d_pc_q;
            x_insn_q       <= d_insn_q;
            x_next_pc_q    <= d_next_pc_q;
            x_taken_q      <= d_taken_q;
            x_path_q       <= d_path_q;
            x_training_q   <= d_training_q;
        end
        if (flush)
            x_valid_q <= 1'b0;
    end

    // ---- Memory
    // The factors' signs are settled a stage early, since the multiplier's is a long path. They do
    // not matter to MUL.
    wire [1:0] x_mul_kind = x_insn_q[`BULK_RV_MUL_KIND];
    wire       a_signed   = x_mul_kind != `BULK_RV_MULHU;
    wire       b_signed   = x_mul_kind == `BULK_RV_MULH || x_mul_kind == `BULK_RV_MUL;

    always @(posedge clk_i) begin
        m_valid_o      <= x_valid_q && !x_stall && !halt_i;
        m_late_o       <= x_late_o;
        m_stale_q      <= x_is_stale;
        m_value_o      <= x_uses_alu_q && !x_late_o ? alu_result
                        : x_late_o     ? {1'b1, x_load_i[`BULK_LOAD_ADDRESS]}
                        : x_divides_q  ? divider_result
                        : x_jumps_q    ? pc_plus_4
                        : x_adds_pc_q  ? target : x_address_o;
        m_next_pc_o    <= is_jalr ? {x_address_o[31:1], 1'b0}
                        : x_jumps_q || x_branches_q && taken ? target
                        : float_i[`BULK_FLOAT_X_FIRST_HALF] ? {x_pc_q, 2'd0} : pc_plus_4;
        m_path_o       <= x_true_path;
        m_disagreed_o  <= taken != x_insn_q[`BULK_RV_SIGN];
        m_data_o       <= float_i[`BULK_FLOAT_X_STORES] ? float_i[`BULK_FLOAT_X_DATA] : b;
        m_kind_q       <= x_kind_q;
        m_cause_q      <= x_cause_q;
        m_op_o         <= x_op_q;
        m_rd_o         <= x_rd_q;
        m_pc_o         <= x_pc_q[17:2];
        m_insn_o       <= x_insn_q;
        m_training_o   <= x_training_q;
        m_branches_q   <= x_branches_q;
        m_multiplies_q <= x_multiplies_q;
        m_a_negative_q <= a[31] && a_signed;
        m_b_negative_q <= b[31] && b_signed;
        m_adjusts_sp_o <= x_adjusts_sp_q;
        if (x_late_o) begin
            m_kind_q                  <= `BULK_KIND_ACCESS;
            m_op_o                    <= `BULK_OP_LOAD;
            m_rd_o                    <= x_load_i[`BULK_LOAD_FLOAT] ? `BULK_RV_ZERO : x_load_i[`BULK_LOAD_RD];
            m_insn_o[`BULK_RV_FUNCT3] <= x_load_i[`BULK_LOAD_FUNCT3];
        end
    end

    // A product's immediate is zero, so m_value_o is rs1.
    wire [1:0]         mul_kind = m_insn_o[`BULK_RV_MUL_KIND];
    wire signed [32:0] factor_a = {m_a_negative_q, m_value_o};
    wire signed [32:0] factor_b = {m_b_negative_q, m_data_o};
    wire signed [63:0] product  = factor_a * factor_b;

    assign m_is_access_o = m_kind_q == `BULK_KIND_ACCESS;
    assign m_is_begin_o  = m_kind_q == `BULK_KIND_BEGIN && !m_value_o[1];
    assign m_trains_o    = m_valid_o && m_branches_q && !halt_i;

    // The L1's word comes last, so it passes only one multiplexer.
    assign m_result_o = m_is_access_o && m_op_o != `BULK_OP_SC ? m_word_i
                      : float_i[`BULK_FLOAT_M_WRITES_X] ? float_i[`BULK_FLOAT_M_RESULT]
                      : !m_multiplies_q ? (m_is_access_o ? 32'd0 : m_value_o)
                      : mul_kind == `BULK_RV_MUL ? product[31:0] : product[63:32];

    // The address can still change the kind. A device access and an ebreak carry the cause of the
    // trap that they become if nobody answers.
    wire only_reads = `BULK_OP_ONLY_READS(m_op_o);
    wire misaligned = m_insn_o[`BULK_RV_WORD_BIT] ? m_value_o[1:0] != 0 || float_i[`BULK_FLOAT_M_FIRST_HALF] && m_value_o[2]
                                                  : m_insn_o[`BULK_RV_HALF_BIT] && m_value_o[0];
    wire in_ram     = m_value_o[31] && m_value_o[30:12] < ram_size_i;

    // A beginAtomic's value is the address of its Safe Version.
    wire target_misaligned = m_kind_q == `BULK_KIND_PLAIN && m_next_pc_o[1]
                             || m_kind_q == `BULK_KIND_BEGIN && m_value_o[1];

    always @* begin
        m_kind_o  = m_kind_q;
        m_cause_o = m_kind_q == `BULK_KIND_EBREAK ? `BULK_CAUSE_BREAKPOINT : m_cause_q;
        if (m_is_access_o && m_op_o != `BULK_OP_FENCE) begin
            if (misaligned) begin
                m_kind_o  = `BULK_KIND_TRAP;
                m_cause_o = only_reads ? `BULK_CAUSE_LOAD_MISALIGNED : `BULK_CAUSE_STORE_MISALIGNED;
            end else begin
                // Devices take no atomics.
                if (!in_ram)
                    m_kind_o = `BULK_OP_IS_LOAD_OR_STORE(m_op_o) ? `BULK_KIND_DEVICE : `BULK_KIND_TRAP;
                m_cause_o = only_reads ? `BULK_CAUSE_LOAD_FAULT : `BULK_CAUSE_STORE_FAULT;
            end
        end
        if (target_misaligned) begin
            m_kind_o  = `BULK_KIND_TRAP;
            m_cause_o = `BULK_CAUSE_FETCH_MISALIGNED;
        end
    end

    wire unused = &{1'b0, x_load_i};
endmodule
