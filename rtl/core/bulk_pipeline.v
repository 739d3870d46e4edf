// The stages before W: decode (D), execute (X) and memory (M).
//
// Only D and X stall. A load or a product is ready at the end of M, so its first user waits one
// cycle. A wrong prediction is found and acted on in X, and costs two.
`include "bulk_access.vh"
`include "bulk_core.vh"
`include "bulk_isa.vh"

module bulk_pipeline #(
    parameter ORDERING = `BULK_ORDERING_BULK
) (
    input  wire         clk_i,
    input  wire [30:12] ram_size_i,
    input  wire         halt_i,

    // F
    input  wire         f_valid_i,
    input  wire         f_fault_i,
    input  wire [31:2]  f_pc_i,
    input  wire [31:0]  f_insn_i,
    input  wire [31:2]  f_next_i,
    input  wire         f_taken_i,
    input  wire [10:0]  f_context_i,
    input  wire [12:0]  f_lesson_i,
    output wire         stall_o,

    // D. Its registers, as they were when it left F.
    input  wire [31:0]  rs1_i,
    input  wire [31:0]  rs2_i,

    // X
    output wire         x_access_o,
    output wire [31:0]  x_address_o,
    input  wire         x_ready_i,
    output wire         x_wrong_o,
    output wire [31:2]  x_next_o,      // if the prediction was wrong
    output wire [10:0]  x_context_o,

    // M
    input  wire [31:0]  m_word_i,
    output reg          m_valid_o,
    output wire         m_train_o,
    output reg          m_disagreed_o,
    output reg  [12:0]  m_lesson_o,
    output reg  [10:0]  m_context_o,
    output reg  [17:2]  m_pc_o,
    output reg  [31:0]  m_next_o,
    output reg  [31:0]  m_insn_o,
    output reg  [3:0]   m_kind_o,
    output reg  [4:0]   m_cause_o,
    output reg  [3:0]   m_op_o,
    output reg  [4:0]   m_rd_o,
    output reg  [31:0]  m_address_o,
    output reg  [31:0]  m_data_o,
    output wire [31:0]  m_result_o,    // for a load, the whole word
    output wire         m_loads_o,

    // W
    input  wire [4:0]   w_rd_i,        // 0 if there is no instruction
    input  wire [31:0]  w_value_i
);
    reg        d_valid_q, d_fault_q, d_taken_q;
    reg [31:2] d_pc_q, d_next_q;
    reg [31:0] d_insn_q;
    reg [10:0] d_context_q;
    reg [12:0] d_lesson_q;

    reg        x_valid_q, x_taken_q;
    reg        x_computes_q, x_multiplies_q, x_divides_q, x_links_q, x_relative_q, x_branches_q;
    reg [1:0]  x_from_m_q, x_from_w_q;   // for {rs2, rs1}
    reg [3:0]  x_kind_q, x_op_q;
    reg [4:0]  x_cause_q, x_rd_q;
    reg [31:2] x_pc_q, x_next_q;
    reg [31:0] x_insn_q, x_a_q, x_b_q, x_immediate_q;
    reg [10:0] x_context_q;
    reg [12:0] x_lesson_q;

    reg        m_branches_q, m_multiplies_q;
    reg [3:0]  m_kind_q;
    reg [4:0]  m_cause_q;

    wire flush = halt_i || x_wrong_o;

    // ---- D
    wire [3:0]  d_kind, d_op;
    wire [4:0]  d_cause, d_rd;
    wire [31:0] d_immediate;
    wire        d_computes, d_multiplies, d_divides, d_links, d_relative, d_branches;
    wire [4:0]  d_rs1, d_rs2;

    bulk_decode #(.ORDERING(ORDERING)) decode (
        .insn_i(d_insn_q), .kind_o(d_kind), .cause_o(d_cause), .rs1_o(d_rs1), .rs2_o(d_rs2),
        .rd_o(d_rd), .immediate_o(d_immediate), .op_o(d_op), .computes_o(d_computes),
        .multiplies_o(d_multiplies), .divides_o(d_divides), .links_o(d_links),
        .relative_o(d_relative), .branches_o(d_branches)
    );

    wire [4:0] rs1 = d_insn_q[19:15], rs2 = d_insn_q[24:20];
    wire [1:0] d_from_w = {rs2 == w_rd_i, rs1 == w_rd_i};

    // What W has written to its registers since then.
    reg [1:0]  d_late_q;
    reg [31:0] d_a_q, d_b_q;

    wire [31:0] d_a = d_from_w[0] ? w_value_i : d_late_q[0] ? d_a_q : rs1_i;
    wire [31:0] d_b = d_from_w[1] ? w_value_i : d_late_q[1] ? d_b_q : rs2_i;

    wire [1:0] d_uses   = {d_rs2 != 0, d_rs1 != 0};
    wire [1:0] d_from_x = d_uses & {rs2 == x_rd_q, rs1 == x_rd_q} & {2{x_valid_q}};
    wire [1:0] d_from_m = d_uses & {rs2 == m_rd_o, rs1 == m_rd_o} & {2{m_valid_o}};
    wire       d_waits  = d_from_x != 0 && (x_kind_q == `BULK_KIND_ACCESS || x_multiplies_q);
    wire       x_stall;

    assign stall_o = d_valid_q && (d_waits || x_stall);

    always @(posedge clk_i) begin
        if (!stall_o) begin
            d_valid_q   <= f_valid_i;
            d_fault_q   <= f_fault_i;
            d_pc_q      <= f_pc_i;
            d_insn_q    <= f_fault_i ? 32'd0 : f_insn_i;
            d_next_q    <= f_next_i;
            d_taken_q   <= f_taken_i;
            d_context_q <= f_context_i;
            d_lesson_q  <= f_lesson_i;
        end
        if (flush)
            d_valid_q <= 1'b0;

        d_late_q <= stall_o ? d_late_q | d_from_w
                            : {f_insn_i[24:20] == w_rd_i, f_insn_i[19:15] == w_rd_i};
        if (!stall_o || d_from_w[0])
            d_a_q <= w_value_i;
        if (!stall_o || d_from_w[1])
            d_b_q <= w_value_i;
    end

    // ---- X. For OP-IMM, b is the immediate.
    wire [31:0] a = x_from_m_q[0] ? m_address_o : x_from_w_q[0] ? w_value_i : x_a_q;
    wire [31:0] b = x_from_m_q[1] ? m_address_o : x_from_w_q[1] ? w_value_i : x_b_q;
    wire [2:0]  x_funct3 = x_insn_q[14:12];
    wire [31:0] computed, divided;
    wire        divided_ready, less;

    bulk_alu alu (
        .funct3_i(x_funct3), .alternate_i(x_insn_q[30] && (x_insn_q[5] || x_funct3[2])),
        .signed_i(!x_funct3[{1'b0, x_branches_q}]), .a_i(a), .b_i(b), .result_o(computed),
        .less_o(less)
    );
    bulk_divider divider (
        .clk_i(clk_i), .run_i(x_valid_q && x_divides_q && !halt_i), .signed_i(!x_funct3[0]),
        .remainder_i(x_funct3[1]), .a_i(a), .b_i(b), .done_o(divided_ready), .result_o(divided)
    );

    assign x_access_o  = x_valid_q && x_kind_q == `BULK_KIND_ACCESS;
    assign x_address_o = a + x_immediate_q;
    assign x_stall     = x_access_o && !x_ready_i || x_valid_q && x_divides_q && !divided_ready;

    wire        holds   = (x_funct3[2] ? less : a == b) ^ x_funct3[0];
    wire        is_jalr = x_links_q && !x_insn_q[3];
    wire [31:0] after   = {x_pc_q + 1'b1, 2'd0};
    wire [31:0] target  = {x_pc_q, 2'd0} + x_immediate_q;

    // Where to go instead is known early; only whether to go waits for the comparison.
    assign x_next_o    = x_links_q ? x_address_o[31:2] : x_taken_q ? after[31:2] : target[31:2];
    assign x_context_o = x_context_q ^ {7'd0, x_branches_q, 3'd0};
    assign x_wrong_o   = x_valid_q && (x_branches_q ? holds != x_taken_q
                                       : is_jalr && (a[31:2] != x_next_q || x_insn_q[31:20] != 0));

    always @(posedge clk_i) begin
        if (x_stall) begin
            {x_a_q, x_b_q} <= {a, b};
            {x_from_m_q, x_from_w_q} <= 0;
        end else begin
            x_valid_q      <= d_valid_q && !d_waits;
            x_a_q          <= d_uses[0] ? d_a : 32'd0;
            x_b_q          <= d_uses[1] ? d_b : d_insn_q[5] ? 32'd0 : d_immediate;
            x_from_m_q     <= d_from_x;
            x_from_w_q     <= d_from_m;
            x_kind_q       <= d_kind;
            x_cause_q      <= d_fault_q ? `BULK_CAUSE_FETCH_FAULT : d_cause;
            x_op_q         <= d_op;
            x_rd_q         <= d_rd;
            x_immediate_q  <= d_immediate;
            x_computes_q   <= d_computes;
            x_multiplies_q <= d_multiplies;
            x_divides_q    <= d_divides;
            x_links_q      <= d_links;
            x_relative_q   <= d_relative;
            x_branches_q   <= d_branches;
            x_pc_q         <= d_pc_q;
            x_insn_q       <= d_insn_q;
            x_next_q       <= d_next_q;
            x_taken_q      <= d_taken_q;
            x_context_q    <= d_context_q;
            x_lesson_q     <= d_lesson_q;
        end
        if (flush)
            x_valid_q <= 1'b0;

        // m_address_o is the result of everything but a load and a product.
        m_valid_o      <= x_valid_q && !x_stall && !halt_i;
        m_address_o    <= x_computes_q ? computed : x_divides_q ? divided : x_links_q ? after
                        : x_relative_q ? target : x_address_o;
        m_next_o       <= is_jalr ? {x_address_o[31:1], 1'b0}
                        : x_links_q || x_branches_q && holds ? target : after;
        m_context_o    <= {x_context_q[10:4], x_branches_q ? holds : x_context_q[3], x_context_q[2:0]};
        m_disagreed_o  <= holds != x_insn_q[31];
        m_data_o       <= b;
        m_kind_q       <= x_kind_q;
        m_cause_q      <= x_cause_q;
        m_op_o         <= x_op_q;
        m_rd_o         <= x_rd_q;
        m_pc_o         <= x_pc_q[17:2];
        m_insn_o       <= x_insn_q;
        m_lesson_o     <= x_lesson_q;
        m_branches_q   <= x_branches_q;
        m_multiplies_q <= x_multiplies_q;
    end

    // ---- M
    wire [1:0]         m_funct3 = m_insn_o[13:12];
    wire signed [32:0] factor_a = {m_address_o[31] && m_funct3[1:0] != 3, m_address_o};
    wire signed [32:0] factor_b = {m_data_o[31] && !m_funct3[1], m_data_o};
    wire signed [63:0] product  = factor_a * factor_b;

    assign m_loads_o  = m_kind_q == `BULK_KIND_ACCESS;
    assign m_train_o  = m_valid_o && m_branches_q && !halt_i;
    assign m_result_o = m_loads_o && m_op_o != `BULK_OP_SC ? m_word_i
                      : !m_multiplies_q ? (m_loads_o ? 32'd0 : m_address_o)
                      : m_funct3[1:0] == 0 ? product[31:0] : product[63:32];

    wire reads      = m_op_o == `BULK_OP_LOAD || m_op_o == `BULK_OP_LR;
    wire misaligned = m_funct3[1] ? m_address_o[1:0] != 0 : m_funct3[0] && m_address_o[0];
    wire in_ram     = m_address_o[31] && m_address_o[30:12] < ram_size_i;

    // A device access and an ebreak carry the cause of the trap that they may become.
    always @* begin
        m_kind_o  = m_kind_q;
        m_cause_o = m_kind_q == `BULK_KIND_EBREAK ? `BULK_CAUSE_BREAKPOINT : m_cause_q;
        if (m_kind_q == `BULK_KIND_ACCESS && m_op_o != `BULK_OP_FENCE) begin
            if (misaligned)
                m_cause_o = reads ? `BULK_CAUSE_LOAD_MISALIGNED : `BULK_CAUSE_STORE_MISALIGNED;
            else
                m_cause_o = reads ? `BULK_CAUSE_LOAD_FAULT : `BULK_CAUSE_STORE_FAULT;
            if (misaligned || !in_ram)
                m_kind_o = !misaligned && m_op_o <= `BULK_OP_STORE ? `BULK_KIND_DEVICE
                                                                   : `BULK_KIND_TRAP;
        end
        if (m_kind_q == `BULK_KIND_PLAIN && m_next_o[1]
            || m_kind_q == `BULK_KIND_BEGIN && m_address_o[1])
            {m_kind_o, m_cause_o} = {`BULK_KIND_TRAP, `BULK_CAUSE_FETCH_MISALIGNED};
    end
endmodule
