// An in-order RV32IMA_Zicsr_Zifencei core of five stages, F D X M W, with two checkpoints.
//
// A data access gives its address in X and gets its word in M. It takes effect only in W, and
// only if retry_i is low; otherwise the core fetches it again. So the L1 never stalls M or W, and
// a squash only has to empty the pipeline.
`include "bulk_access.vh"
`include "bulk_core.vh"
`include "bulk_isa.vh"

module bulk_core #(
    parameter ORDERING = `BULK_ORDERING_BULK
) (
    input  wire                      clk_i,
    input  wire                      rst_i,
    input  wire [5:0]                hart_i,
    input  wire [31:2]               entry_i,
    input  wire [31:0]               devicetree_i,
    input  wire [30:12]              ram_size_i,
    input  wire [19:0]               chunk_size_i,
    input  wire                      two_chunks_i,
    input  wire [2:0]                interrupts_i,
    input  wire [63:0]               time_i,
    input  wire [31:0]               skip_i,

    // Instructions: an address in one cycle, its word in the next.
    output wire [31:2]               fetch_o,
    output wire                      fetch_wanted_o,
    output wire                      fence_i_o,
    input  wire                      fetched_i,
    input  wire [31:0]               insn_i,

    // Data.
    output wire                      x_access_o,
    output wire [30:2]               x_address_o,
    input  wire                      x_ready_i,
    input  wire [31:0]               m_word_i,
    output wire                      w_access_o,
    output reg  [3:0]                w_op_o,
    output reg  [3:0]                w_strobe_o,
    output reg  [31:0]               w_data_o,      // for a fence, the instruction
    output reg                       w_ranged_o,    // in [mprivbase, mprivlimit)
    output wire                      w_release_o,
    input  wire                      w_retry_i,
    input  wire                      w_overflow_i,
    input  wire                      w_failed_i,    // of an sc.w
    input  wire [31:0]               w_stored_i,

    // Chunks.
    output wire                      cut_o,
    output wire                      abort_o,
    output wire                      alone_o,
    output wire                      empty_o,
    output wire [20:0]               closed_count_o,
    input  wire                      closed_i,
    input  wire                      commit_i,
    input  wire                      squash_i,
    input  wire                      squash_all_i,
    input  wire                      pause_i,
    input  wire                      quiet_i,       // every store has performed
    input  wire [19:0]               limit_i,
    input  wire                      hurry_i,
    input  wire                      collided_i,
    input  wire                      fence_cut_i,
    input  wire                      fence_stall_i,

    output wire                      device_o,
    output wire [`BULK_DEVICE_W-1:0] device_request_o,
    input  wire                      device_done_i,
    input  wire                      device_fault_i,
    input  wire [31:0]               device_data_i,

    output wire [`BULK_TRACE_W-1:0]  trace_o
);
    // After a reset the registers are written one by one: a0 and a1, and zeros.
    reg  [5:0] boot_q;
    reg        booted_q;
    wire       booting = !boot_q[5];

    always @(posedge clk_i) begin
        boot_q   <= rst_i ? 6'd0 : boot_q + {5'd0, booting};
        booted_q <= boot_q == 31;
    end

    reg        w_valid_q, w_checks_stack_q;
    reg [3:0]  w_kind_q;
    reg [4:0]  w_cause_q, w_rd_q;
    reg [31:0] w_insn_q, w_result_q, w_address_q, w_next_q;
    reg [10:0] w_context_q, context_q;

    wire        halt, holds, stall, x_wrong, m_valid, m_loads, m_train, m_disagreed;
    wire [31:2] pc, x_next;
    wire [17:2] m_pc;
    wire [31:0] m_next, m_insn, m_address, m_data, m_result;
    wire [12:0] m_lesson;
    wire [10:0] x_context, m_context;
    wire [4:0]  m_cause, m_rd;
    wire [3:0]  m_kind, m_op;

    // ---- F
    reg  [31:2] f_pc_q;
    wire [31:2] f_next;
    wire [12:0] f_lesson;
    wire [10:0] f_context;
    wire        f_taken;
    wire        f_fault = !f_pc_q[31] || f_pc_q[30:12] >= ram_size_i;
    wire        f_valid = fetched_i || f_fault;
    wire        jump    = halt || x_wrong;

    assign fetch_o = halt ? pc : x_wrong ? x_next : fetched_i && !stall ? f_next : f_pc_q;
    assign fetch_wanted_o = !jump && !f_fault;

    always @(posedge clk_i)
        f_pc_q <= fetch_o;

    bulk_predictor predictor (
        .clk_i(clk_i), .pc_i(f_pc_q), .insn_i(insn_i), .next_o(f_next), .taken_o(f_taken),
        .context_o(f_context), .lesson_o(f_lesson), .advance_i(fetched_i && !stall),
        .jump_i(jump), .jump_context_i(halt ? context_q : x_context), .fetch_i(fetch_o[12:2]),
        .train_i(m_train), .lesson_i(m_lesson), .disagreed_i(m_disagreed)
    );

    // ---- D, X and M
    wire [31:0] rs1_value, rs2_value, x_address, w_aligned;
    wire        w_is_sc  = w_kind_q == `BULK_KIND_ACCESS && w_op_o == `BULK_OP_SC;
    wire [31:0] w_quick  = {w_aligned[31:1], w_aligned[0] || w_is_sc && w_failed_i};

    bulk_align align (
        .clk_i(clk_i), .m_passes_i(!holds), .m_loads_i(m_loads), .m_offset_i(m_address[1:0]),
        .m_funct3_i(m_insn[14:12]), .word_i(w_result_q), .value_o(w_aligned)
    );

    assign x_address_o = x_address[30:2];

    bulk_pipeline #(.ORDERING(ORDERING)) pipeline (
        .clk_i(clk_i), .ram_size_i(ram_size_i), .halt_i(halt),
        .f_valid_i(f_valid), .f_fault_i(f_fault), .f_pc_i(f_pc_q),
        .f_insn_i(insn_i), .f_next_i(f_next), .f_taken_i(f_taken),
        .f_context_i(f_context), .f_lesson_i(f_lesson), .stall_o(stall),
        .rs1_i(rs1_value), .rs2_i(rs2_value),
        .x_access_o(x_access_o), .x_address_o(x_address), .x_ready_i(x_ready_i),
        .x_wrong_o(x_wrong), .x_next_o(x_next), .x_context_o(x_context),
        .m_word_i(m_word_i), .m_valid_o(m_valid), .m_loads_o(m_loads), .m_train_o(m_train),
        .m_disagreed_o(m_disagreed), .m_lesson_o(m_lesson), .m_context_o(m_context), .m_pc_o(m_pc),
        .m_next_o(m_next), .m_insn_o(m_insn), .m_kind_o(m_kind), .m_cause_o(m_cause),
        .m_op_o(m_op), .m_rd_o(m_rd), .m_address_o(m_address), .m_data_o(m_data),
        .m_result_o(m_result), .w_rd_i(w_valid_q ? w_rd_q : 5'd0), .w_value_i(w_quick)
    );

    // ---- W
    wire        stays, passes, sleeping, step, chunked, slow, drain, blame, interrupted;
    wire        blocked, refused, in_region, exhausted, region_ends, skips;
    wire        checkpoint, rollback, to_older, closed_region, wake, interrupt;
    wire [1:0]  did;
    wire [2:0]  why;
    wire [4:0]  cause, interrupt_cause;
    wire [21:0] discarded;
    wire [31:0] tval, stack_limit, csr_value;
    wire [31:2] handler, mepc;
    wire [31:5] private_base, private_limit;

    always @(posedge clk_i) begin
        w_valid_q <= !rst_i && (m_valid && passes || stays);
        if (!holds) begin
            w_kind_q         <= m_kind;
            w_cause_q        <= m_cause;
            w_rd_q           <= m_kind == `BULK_KIND_EBREAK ? 5'd10 : m_rd;
            w_insn_q         <= m_insn;
            w_result_q       <= m_result;
            w_address_q      <= m_address;
            w_next_q         <= m_next;
            w_context_q      <= m_context;
            w_checks_stack_q <= m_rd == 2 && {m_insn[6], m_insn[4:2]} == 4'b0100;
            w_op_o           <= m_op;
            w_ranged_o       <= m_address[31:5] >= private_base && m_address[31:5] < private_limit;
            w_strobe_o       <= m_insn[13] ? 4'b1111 : {2'd0, m_insn[12], 1'b1} << m_address[1:0];
            w_data_o         <= m_op == `BULK_OP_FENCE && ORDERING == `BULK_ORDERING_RC ? m_insn
                              : m_insn[13] ? m_data
                              : m_insn[12] ? {2{m_data[15:0]}} : {4{m_data[7:0]}};
        end
        if (device_done_i)
            w_result_q <= device_data_i;
        if (step || rst_i)
            context_q <= rst_i || interrupted && slow ? 11'd0 : w_context_q;
    end

    assign w_release_o = w_insn_q[25];

    bulk_retire retire (
        .clk_i(clk_i), .rst_i(rst_i), .entry_i(entry_i),
        .valid_i(w_valid_q), .kind_i(w_kind_q), .cause_i(w_cause_q), .insn_i(w_insn_q),
        .result_i(w_result_q), .address_i(w_address_q), .next_i(w_next_q),
        .checks_stack_i(w_checks_stack_q),
        .holds_o(holds), .stays_o(stays), .passes_o(passes), .halt_o(halt), .pc_o(pc),
        .sleeping_o(sleeping),
        .step_o(step), .did_o(did), .chunked_o(chunked), .alone_o(alone_o), .slow_o(slow),
        .access_o(w_access_o), .retry_i(w_retry_i), .overflow_i(w_overflow_i),
        .pause_i(pause_i || booting), .drained_i(empty_o && !closed_i && quiet_i),
        .blocked_i(blocked), .refused_i(refused), .in_region_i(in_region), .exhausted_i(exhausted),
        .fall_back_i(skips || collided_i), .squash_i(squash_i),
        .checkpoint_i(checkpoint || booted_q), .rollback_i(rollback), .to_older_i(to_older),
        .drain_o(drain), .abort_o(abort_o), .blame_o(blame),
        .interrupt_i(interrupt), .interrupt_cause_i(interrupt_cause), .wake_i(wake),
        .stack_limit_i(stack_limit), .handler_i(handler), .mepc_i(mepc),
        .interrupted_o(interrupted), .cause_o(cause), .tval_o(tval),
        .device_o(device_o), .device_done_i(device_done_i), .device_fault_i(device_fault_i)
    );

    wire traps     = did == `BULK_DID_TRAP;
    wire retires   = step && !did[1];
    wire executes  = alone_o && !traps;
    wire goes_safe = alone_o && did == `BULK_DID_SAFE_VERSION;
    wire begin_next = m_valid && !halt && m_kind == `BULK_KIND_BEGIN;

    assign fence_i_o        = executes && w_kind_q == `BULK_KIND_FENCE_I;
    assign device_request_o = {w_kind_q == `BULK_KIND_EBREAK, w_op_o == `BULK_OP_STORE, w_strobe_o,
                               w_data_o, w_address_q};

    bulk_chunker #(.ORDERING(ORDERING)) chunker (
        .clk_i(clk_i), .rst_i(rst_i), .size_i(chunk_size_i), .two_chunks_i(two_chunks_i),
        .valid_i(w_valid_q), .kind_i(w_kind_q), .op_i(w_op_o), .retire_i(chunked),
        .overflow_i(w_access_o && w_overflow_i), .drain_i(drain), .alone_i(alone_o),
        .begin_next_i(begin_next), .blocked_o(blocked), .refused_o(refused), .empty_o(empty_o),
        .in_region_o(in_region), .exhausted_o(exhausted), .region_ends_o(region_ends),
        .limit_i(limit_i), .hurry_i(hurry_i), .fence_cut_i(fence_cut_i), .closed_i(closed_i),
        .squash_i(squash_i), .squash_all_i(squash_all_i), .cut_o(cut_o), .why_o(why),
        .checkpoint_o(checkpoint), .rollback_o(rollback), .to_older_o(to_older),
        .discarded_o(discarded), .closed_count_o(closed_count_o), .closed_region_o(closed_region)
    );

    wire outermost = in_region ? region_ends : !(w_valid_q && w_kind_q == `BULK_KIND_BEGIN);

    bulk_fallback fallback (
        .clk_i(clk_i), .rst_i(rst_i), .look_i(begin_next && outermost), .pc_i(m_pc), .skip_o(skips),
        .skipped_i(goes_safe), .failed_i(blame), .succeeded_i(region_ends)
    );

    bulk_csr csr (
        .clk_i(clk_i), .rst_i(rst_i), .hart_i(hart_i), .interrupts_i(interrupts_i),
        .time_i(time_i), .skip_i(skip_i), .number_i(w_insn_q[31:20]), .value_o(csr_value),
        .read_i(slow), .write_i(executes && w_kind_q == `BULK_KIND_CSR_WRITE),
        .funct_i(w_insn_q[13:12]), .operand_i(w_result_q),
        .trap_i(alone_o && traps), .is_interrupt_i(interrupted), .cause_i(cause), .tval_i(tval),
        .pc_i(pc), .mret_i(executes && w_kind_q == `BULK_KIND_MRET), .handler_o(handler),
        .mepc_o(mepc), .wake_o(wake), .interrupt_o(interrupt), .interrupt_cause_o(interrupt_cause),
        .private_base_o(private_base), .private_limit_o(private_limit), .stack_limit_o(stack_limit),
        .retired_i(retires), .rollback_i(rollback), .discarded_i(discarded),
        .commit_i(commit_i && ORDERING == `BULK_ORDERING_BULK), .had_region_i(closed_region),
        .safe_version_i(goes_safe), .fence_stall_i(fence_stall_i)
    );

    wire        is_csr     = w_kind_q == `BULK_KIND_CSR_READ || w_kind_q == `BULK_KIND_CSR_WRITE;
    wire [31:0] value      = is_csr ? csr_value : w_quick;
    wire [31:0] boot_value = boot_q[4:0] == 10 ? {26'd0, hart_i}
                           : boot_q[4:0] == 11 ? devicetree_i : 32'd0;

    bulk_registers registers (
        .clk_i(clk_i), .rst_i(rst_i), .read_i(!stall),
        .rs1_i(insn_i[19:15]), .rs2_i(insn_i[24:20]), .rs1_o(rs1_value), .rs2_o(rs2_value),
        .write_i(booting || retires), .rd_i(booting ? boot_q[4:0] : w_rd_q),
        .value_i(booting ? boot_value : value),
        .checkpoint_i(checkpoint || booted_q), .rollback_i(rollback), .to_older_i(to_older)
    );

    wire is_access = !did[1] && w_op_o != `BULK_OP_FENCE
                     && (w_kind_q == `BULK_KIND_ACCESS || w_kind_q == `BULK_KIND_DEVICE);
    wire writes    = is_access && w_op_o != `BULK_OP_LOAD && w_op_o != `BULK_OP_LR
                     && !(w_is_sc && w_failed_i);

    assign trace_o[`BULK_TRACE_PC]      = {pc, 2'd0};
    assign trace_o[`BULK_TRACE_INSN]    = w_insn_q;
    assign trace_o[`BULK_TRACE_VALUE]   = value;
    assign trace_o[`BULK_TRACE_ADDRESS] = traps ? tval : w_address_q;
    assign trace_o[`BULK_TRACE_DATA]    = traps ? {interrupted, 26'd0, cause}
                                        : w_op_o >= `BULK_OP_AMOSWAP ? w_stored_i : w_data_o;
    assign trace_o[`BULK_TRACE_FLAGS]   = {16'd0, sleeping, why, cut_o, alone_o, writes, is_access,
                                           did[1] ? 5'd0 : w_rd_q, did, step};

    wire unused = &{1'b0, x_address[31], x_address[1:0]};
endmodule
