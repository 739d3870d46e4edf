// An in-order RV32IMA_Zicsr_Zifencei core with two checkpoints, and with FPU the F and D extensions.
// docs/core.md has a picture and examples, and bulk_bundles.vh the timing of the ports.
//
//   Stage    Prefix  Where
//   fetch    f_      here, with bulk_predictor
//   decode   d_      bulk_pipeline
//   execute  x_      bulk_pipeline
//   memory   m_      bulk_pipeline
//   retire   ret_    its registers are here; bulk_retire and bulk_chunker decide
//
// Nothing takes effect before the retire stage, and an access that cannot take effect there is
// fetched again, or if it is a load, left to bulk_load_queue. So the L1 never stalls the last two
// stages, and a squash only has to empty the pipeline and restore a checkpoint.
`include "bulk_access.vh"
`include "bulk_assert.vh"
`include "bulk_bundles.vh"
`include "bulk_core.vh"
`include "bulk_fpu.vh"
`include "bulk_isa.vh"
`include "bulk_riscv.vh"

module bulk_core #(
    parameter ORDERING   = `BULK_ORDERING_BULK,
    parameter USER_MODE  = 0,
    parameter FPU        = 0,
    parameter L1_SETS    = 128,
    parameter LOAD_QUEUE = 0     // its depth; with 0, a load that misses stops the core
) (
    input  wire                       clk_i,
    input  wire                       rst_i,
    input  wire [5:0]                 hart_i,
    input  wire [31:2]                entry_i,
    input  wire [31:0]                devicetree_i,
    input  wire [30:12]               ram_size_i,
    input  wire [19:0]                chunk_size_i,
    input  wire                       two_chunks_i,
    input  wire [2:0]                 interrupts_i,     // {external, timer, software}
    input  wire [63:0]                time_i,
    input  wire [31:0]                skip_i,
    input  wire                       hold_i,           // the host halts the core

    // The instruction cache: an address in one cycle; in the next its word, if fetched_i.
    output wire [31:2]                fetch_o,
    output wire                       fetch_wanted_o,   // the last address is worth a miss
    output wire                       fence_i_o,
    input  wire                       fetched_i,
    input  wire [31:0]                insn_i,

    // The L1, or under `rc` the fence unit.
    output wire [`BULK_LOOKUP_W-1:0]  lookup_o,
    input  wire                       ready_i,
    input  wire [31:0]                word_i,
    output wire [`BULK_ACCESS_W-1:0]  access_o,
    input  wire [`BULK_OUTCOME_W-1:0] outcome_i,
    input  wire                       quiet_i,          // every store has performed
    output wire                       drain_o,          // the retire stage waits for that
    input  wire [`BULK_STATUS_W-1:0]  status_i,         // always the L1's own

    // The ordering unit.
    output wire [`BULK_CHUNK_W-1:0]   chunk_o,
    input  wire [`BULK_ORDER_W-1:0]   order_i,
    output wire [20:0]                closed_count_o,   // instructions in the closed chunk
    output wire                       load_waits_o,     // the oldest queued load waits for its line

    // The device bus; see bulk_core.vh.
    output wire                       device_o,
    output wire [`BULK_DEVICE_W-1:0]  device_request_o,
    input  wire                       device_done_i,
    input  wire                       device_fault_i,
    input  wire [31:0]                device_data_i,

    output wire [`BULK_TRACE_W-1:0]   trace_o
);
    localparam BULK = ORDERING == `BULK_ORDERING_BULK;
    localparam SC   = ORDERING == `BULK_ORDERING_SC;
    localparam RC   = ORDERING == `BULK_ORDERING_RC;

    wire closed     = order_i[`BULK_ORDER_CLOSED];
    wire squash     = order_i[`BULK_ORDER_SQUASH];
    wire recovering = order_i[`BULK_ORDER_RECOVERING];

    // ---- Boot. The registers are block RAM, which has no reset, so they are written one by one.
    // Then the first checkpoint is taken.
    reg  [5:0] boot_q;
    reg        booted_q;
    wire       booting = !boot_q[5];
    wire [4:0] boot_rd = boot_q[4:0];

    wire [31:0] boot_value = boot_rd == `BULK_RV_A0 ? {26'd0, hart_i}
                           : boot_rd == `BULK_RV_A1 ? devicetree_i : 32'd0;

    always @(posedge clk_i) begin
        boot_q   <= rst_i ? 6'd0 : boot_q + {5'd0, booting};
        booted_q <= booting && &boot_rd;
    end

    // ---- What later stages tell earlier ones
    wire                        halt, d_stall, ret_stall, x_mispredicted;
    wire [31:2]                 ret_pc, x_correct_pc;
    wire [`BULK_PATH_W-1:0]     x_correct_path;
    reg  [`BULK_PATH_W-1:0]     retired_path_q;   // after the last step
    wire                        m_trains, m_disagreed;
    wire [`BULK_TRAINING_W-1:0] m_training;
    wire [`BULK_PRIVILEGE_W-1:0] privilege;

    // ---- Fetch. An address outside RAM goes down the pipeline as an instruction that traps.
    reg  [31:2]                 f_pc_q;
    wire [31:2]                 f_next_pc;
    wire [`BULK_PATH_W-1:0]     f_path;
    wire [`BULK_TRAINING_W-1:0] f_training;
    wire                        f_taken;

    wire f_fault    = !f_pc_q[31] || f_pc_q[30:12] >= ram_size_i;
    wire f_advances = fetched_i && !d_stall;
    wire redirect   = halt || x_mispredicted;

    assign fetch_o = halt ? ret_pc : x_mispredicted ? x_correct_pc : f_advances ? f_next_pc : f_pc_q;
    assign fetch_wanted_o = !redirect && !f_fault;

    always @(posedge clk_i)
        f_pc_q <= fetch_o;

    bulk_predictor predictor (
        .clk_i(clk_i), .pc_i(f_pc_q), .insn_i(insn_i), .next_pc_o(f_next_pc), .taken_o(f_taken),
        .path_o(f_path), .training_o(f_training),
        .advance_i(f_advances), .redirect_i(redirect),
        .redirect_path_i(halt ? retired_path_q : x_correct_path),
        .train_i(m_trains), .training_i(m_training), .disagreed_i(m_disagreed)
    );

    // ---- Decode, execute and memory
    wire [31:0]             rs1_value, rs2_value, x_address, ret_forward;
    wire                    x_access;
    wire                    m_valid, m_is_access, m_has_begin, m_adjusts_sp;
    wire [17:2]             m_pc;
    wire [31:0]             m_next_pc, m_insn, m_address, m_data, m_result;
    wire [`BULK_PATH_W-1:0] m_path;
    wire [4:0]              m_cause, m_rd;
    wire [3:0]              m_kind, m_op;

    // The load queue.
    wire [14:0]             d_registers;
    wire [2:0]              d_busy;
    wire [`BULK_LOAD_W-1:0] x_load;
    wire                    x_wants_late, x_late, m_late, m_stale, ret_void;

    // The FPU.
    wire [`BULK_FLOAT_W-1:0]    float_stages;
    wire [`BULK_RETIRING_W-1:0] float_retiring;
    wire [`BULK_FSTATE_W-1:0]   float_state;
    wire [31:0]                 d_insn, x_rs1;
    wire [19:0]                 d_float_registers;
    wire [3:0]                  d_float_busy;
    wire                        d_valid, d_issues, x_stall;

    wire first_half     = float_retiring[`BULK_RETIRING_FIRST_HALF];
    wire between_halves = float_state[`BULK_FSTATE_BETWEEN_HALVES];
    wire writes_float   = float_retiring[`BULK_RETIRING_WRITES];

    // Overlap hazard 4: under `sc` a late load must not pass a posted store either.
    wire l1_takes_late = status_i[`BULK_STATUS_READY] && !status_i[`BULK_STATUS_WAITING] && (!SC || quiet_i);

    reg       ret_valid_q;
    reg       ret_late_q;    // a late load, which may have been cancelled; ret_valid_q is low
    reg [4:0] ret_rd_q;

    bulk_pipeline #(.ORDERING(ORDERING), .USER_MODE(USER_MODE)) pipeline (
        .clk_i(clk_i), .ram_size_i(ram_size_i), .halt_i(halt), .privilege_i(privilege),
        .f_valid_i(fetched_i || f_fault), .f_fault_i(f_fault), .f_pc_i(f_pc_q), .f_insn_i(insn_i),
        .f_next_pc_i(f_next_pc), .f_taken_i(f_taken), .f_path_i(f_path), .f_training_i(f_training),
        .d_rs1_i(rs1_value), .d_rs2_i(rs2_value), .d_stall_o(d_stall),
        .d_registers_o(d_registers), .d_busy_i(d_busy), .x_wants_late_i(x_wants_late && l1_takes_late),
        .x_load_i(x_load), .x_late_o(x_late), .m_late_o(m_late), .m_stale_o(m_stale),
        .float_i(float_stages), .d_valid_o(d_valid), .d_insn_o(d_insn), .d_issues_o(d_issues),
        .x_stall_o(x_stall), .x_rs1_o(x_rs1),
        .x_access_o(x_access), .x_address_o(x_address), .x_ready_i(ready_i),
        .x_mispredicted_o(x_mispredicted), .x_correct_pc_o(x_correct_pc),
        .x_correct_path_o(x_correct_path),
        .m_word_i(word_i), .m_valid_o(m_valid), .m_kind_o(m_kind), .m_cause_o(m_cause), .m_op_o(m_op),
        .m_rd_o(m_rd), .m_insn_o(m_insn), .m_pc_o(m_pc), .m_next_pc_o(m_next_pc),
        .m_value_o(m_address), .m_data_o(m_data), .m_result_o(m_result), .m_is_access_o(m_is_access),
        .m_is_begin_o(m_has_begin), .m_adjusts_sp_o(m_adjusts_sp), .m_path_o(m_path), .m_trains_o(m_trains),
        .m_training_o(m_training), .m_disagreed_o(m_disagreed),
        .ret_rd_i(ret_valid_q || ret_late_q ? ret_rd_q : `BULK_RV_ZERO), .ret_value_i(ret_forward),
        .ret_void_i(ret_void)
    );

    wire [30:0] late_address = x_load[`BULK_LOAD_ADDRESS];

    assign lookup_o[`BULK_LOOKUP_VALID]   = x_access || x_late;
    assign lookup_o[`BULK_LOOKUP_ADDRESS] = x_late ? late_address[30:2] : x_address[30:2];
    assign lookup_o[`BULK_LOOKUP_LATE]    = x_late;

    // ---- The retire stage's registers
    reg                    ret_adjusts_sp_q, ret_private_range_q, ret_stale_q, ret_is_sc_q;
    reg [3:0]              ret_kind_q, ret_op_q, ret_strobe_q;
    reg [4:0]              ret_cause_q;
    reg [31:0]             ret_insn_q, ret_result_q, ret_address_q, ret_data_q, ret_next_pc_q;
    reg [`BULK_PATH_W-1:0] ret_path_q;

    wire        ret_stays, ret_accepts, step, multicycle, interrupted;
    wire [31:5] private_base, private_limit;

    wire m_is_word = m_insn[`BULK_RV_WORD_BIT];
    wire m_is_half = m_insn[`BULK_RV_HALF_BIT];

    always @(posedge clk_i) begin
        ret_valid_q <= !rst_i && (m_valid && ret_accepts || ret_stays);
        ret_late_q  <= m_late;
        if (!ret_stall) begin
            ret_stale_q         <= m_stale;
            ret_is_sc_q         <= m_kind == `BULK_KIND_ACCESS && m_op == `BULK_OP_SC;
            ret_kind_q          <= m_kind;
            ret_cause_q         <= m_cause;
            ret_op_q            <= m_op;
            ret_insn_q          <= m_insn;
            ret_result_q        <= m_result;
            ret_address_q       <= m_address;
            ret_next_pc_q       <= m_next_pc;
            ret_path_q          <= m_path;
            ret_adjusts_sp_q    <= m_adjusts_sp;
            ret_private_range_q <= m_address[31:5] >= private_base && m_address[31:5] < private_limit;
            ret_strobe_q        <= m_is_word ? 4'b1111 : {2'd0, m_is_half, 1'b1} << m_address[1:0];
            ret_data_q          <= RC && m_op == `BULK_OP_FENCE ? m_insn
                                 : m_is_word ? m_data
                                 : m_is_half ? {2{m_data[15:0]}} : {4{m_data[7:0]}};
            // An ebreak that turns out to be a semihosting call returns its result in a0.
            ret_rd_q            <= m_kind == `BULK_KIND_EBREAK ? `BULK_RV_A0 : m_rd;
        end
        if (device_done_i)
            ret_result_q <= device_data_i;

        // An interrupt's handler starts with an empty path, whatever it interrupted.
        if (step || rst_i)
            retired_path_q <= rst_i || interrupted && multicycle ? {`BULK_PATH_W{1'b0}} : ret_path_q;
    end

    // The value for rd, unless that is a CSR's. The pipeline gives an sc.w the result 0.
    wire [31:0] ret_aligned;
    wire        sc_failed = ret_is_sc_q && outcome_i[`BULK_OUTCOME_SC_FAILED];

    bulk_align align (
        .clk_i(clk_i), .m_advances_i(!ret_stall), .m_is_access_i(m_is_access),
        .m_offset_i(m_address[1:0]), .m_is_word_i(m_is_word), .m_is_half_i(m_is_half),
        .m_zero_extends_i(m_insn[`BULK_RV_ZERO_EXTEND_BIT]),
        .ret_word_i(ret_result_q), .ret_value_o(ret_aligned)
    );

    assign ret_forward = {ret_aligned[31:1], ret_aligned[0] || sc_failed};

    // ---- Retirement
    wire        access, attempts, joins_chunk, alone, sleeping, aborts, region_failed;
    wire [1:0]  did;
    wire [4:0]  cause;
    wire [31:0] tval;

    // From the chunker and the fallback table.
    wire        cut, empty, blocked, begin_waits, in_region, region_too_big, region_ends, skip_region;
    wire        checkpoint, rollback, to_older, closed_has_region;
    wire [2:0]  why;
    wire [21:0] discarded;

    // From the CSRs.
    wire        wake, interrupt;
    wire [4:0]  interrupt_cause;
    wire [31:0] stack_limit, csr_value, csr_written;
    wire [31:2] handler, mepc;

    // From the load queue.
    wire        loads, loads_full, conflict, late_access, arrives, may_queue;

    wire overflow = outcome_i[`BULK_OUTCOME_OVERFLOW];
    wire drained  = empty && !closed && quiet_i && !recovering;

    bulk_retire retire (
        .clk_i(clk_i), .rst_i(rst_i), .entry_i(entry_i),
        .valid_i(ret_valid_q), .kind_i(ret_kind_q), .cause_i(ret_cause_q), .insn_i(ret_insn_q),
        .result_i(ret_result_q), .address_i(ret_address_q), .next_pc_i(ret_next_pc_q),
        .adjusts_sp_i(ret_adjusts_sp_q), .stale_i(ret_stale_q), .loads_i(loads),
        .stall_o(ret_stall), .stays_o(ret_stays), .accepts_o(ret_accepts), .halt_o(halt),
        .pc_o(ret_pc), .sleeping_o(sleeping), .multicycle_o(multicycle),
        .step_o(step), .did_o(did), .joins_chunk_o(joins_chunk), .alone_o(alone),
        .attempts_o(attempts), .access_o(access), .retry_i(outcome_i[`BULK_OUTCOME_RETRY]), .overflow_i(overflow),
        .halt_i(recovering || hold_i || booting), .drained_i(drained), .blocked_i(blocked),
        .begin_waits_i(begin_waits), .in_region_i(in_region), .region_too_big_i(region_too_big),
        .fall_back_i(skip_region || order_i[`BULK_ORDER_CONTENDED]), .squash_i(squash),
        .checkpoint_i(checkpoint || booted_q), .rollback_i(rollback), .to_older_i(to_older),
        .drain_o(drain_o), .abort_o(aborts), .region_failed_o(region_failed),
        .interrupt_i(interrupt && !between_halves), .interrupt_cause_i(interrupt_cause), .wake_i(wake),
        .stack_limit_i(stack_limit), .handler_i(handler), .mepc_i(mepc),
        .interrupted_o(interrupted), .cause_o(cause), .tval_o(tval),
        .device_o(device_o), .device_done_i(device_done_i), .device_fault_i(device_fault_i)
    );

    wire traps          = did == `BULK_DID_TRAP;
    wire retires        = step && `BULK_DID_RETIRE(did);
    wire executes_alone = alone && !traps;
    wire falls_back     = alone && did == `BULK_DID_SAFE_VERSION;

    // ---- Loads that do not block. An access has to follow a queued load...
    //
    //   bulk   if it writes to the same set of the L1. That keeps it from the load's word, and from
    //          making every way speculative, for which the load would need a cut.
    //   sc     always (overlap hazard 4)
    //   rc     if it is to the same word (overlap hazard 3)
    localparam SET_W = $clog2(L1_SETS) < 7 ? $clog2(L1_SETS) : 7;
    localparam [11:2] SET_BITS      = {7'h7f >> 7 - SET_W, 3'd0};
    localparam [11:2] CONFLICT_BITS = BULK ? SET_BITS : SC ? 10'd0 : 10'h3ff;

    wire is_load     = ret_op_q == `BULK_OP_LOAD;
    wire behind_load = conflict && !ret_late_q && !(BULK && is_load);
    wire queues      = access && outcome_i[`BULK_OUTCOME_QUEUED];

    assign ret_void = queues || ret_late_q && !arrives;

    generate if (LOAD_QUEUE != 0) begin : queue
        wire [`BULK_LOAD_W-1:0] load;

        assign load[`BULK_LOAD_ADDRESS]     = ret_address_q[30:0];
        assign load[`BULK_LOAD_RD]          = ret_insn_q[`BULK_RV_RD];
        assign load[`BULK_LOAD_FUNCT3]      = ret_insn_q[`BULK_RV_FUNCT3];
        assign load[`BULK_LOAD_FLOAT]       = writes_float;
        assign load[`BULK_LOAD_SECOND_HALF] = between_halves;

        bulk_load_queue #(.DEPTH(LOAD_QUEUE), .CONFLICT_BITS(CONFLICT_BITS)) load_queue (
            .clk_i(clk_i), .rst_i(rst_i), .any_o(loads), .full_o(loads_full), .parked_o(load_waits_o),
            .d_registers_i(d_registers), .d_busy_o(d_busy),
            .d_float_registers_i(d_float_registers), .d_float_busy_o(d_float_busy),
            .x_wants_o(x_wants_late), .x_load_o(x_load), .x_issues_i(x_late), .m_address_i(m_address[11:2]),
            .ret_conflict_o(conflict), .ret_late_o(late_access), .ret_load_i(load), .push_i(queues),
            .outcome_i(outcome_i), .arrives_o(arrives), .status_i(status_i), .cut_i(cut), .squash_i(squash)
        );
    end else begin : no_queue
        assign {loads, load_waits_o, d_busy, x_wants_late, x_load, conflict, late_access, arrives} = 0;
        assign {loads_full, d_float_busy} = {1'b1, 4'd0};
        wire unused = &{1'b0, d_registers, d_float_registers};
    end endgenerate

    `BULK_ASSERT(late_access, !ret_valid_q && is_load, "a late load must have the retire stage to itself")
    `BULK_ASSERT(BULK && late_access, !overflow, "a late load must find a way that is not speculative")
    `BULK_ASSERT(SC && access && loads && !outcome_i[`BULK_OUTCOME_RETRY], queues,
                 "no access may pass a queued load")

    assign access_o[`BULK_ACCESS_VALID]         = access || late_access && !squash;
    assign access_o[`BULK_ACCESS_PERFORM]       = 1'b1;
    assign access_o[`BULK_ACCESS_BEHIND_LOAD]   = behind_load;
    assign access_o[`BULK_ACCESS_QUEUEABLE]     = ret_late_q || is_load && !loads_full && may_queue;
    assign access_o[`BULK_ACCESS_LATE]          = ret_late_q;
    assign access_o[`BULK_ACCESS_DEMAND]        = 1'b1;
    assign access_o[`BULK_ACCESS_OP]            = ret_op_q;
    assign access_o[`BULK_ACCESS_STROBE]        = ret_strobe_q;
    assign access_o[`BULK_ACCESS_DATA]          = ret_data_q;
    assign access_o[`BULK_ACCESS_PRIVATE_RANGE] = ret_private_range_q;
    assign access_o[`BULK_ACCESS_RELEASE]       = ret_insn_q[`BULK_RV_RELEASE_BIT];

    assign device_request_o[`BULK_DEVICE_CALL]    = ret_kind_q == `BULK_KIND_EBREAK;
    assign device_request_o[`BULK_DEVICE_WRITE]   = ret_op_q == `BULK_OP_STORE;
    assign device_request_o[`BULK_DEVICE_STROBE]  = ret_strobe_q;
    assign device_request_o[`BULK_DEVICE_DATA]    = ret_data_q;
    assign device_request_o[`BULK_DEVICE_ADDRESS] = ret_address_q;

    assign fence_i_o = executes_alone && ret_kind_q == `BULK_KIND_FENCE_I;

    // ---- Chunks and regions
    wire m_is_begin   = m_valid && !halt && m_has_begin;
    wire ret_is_begin = ret_valid_q && ret_kind_q == `BULK_KIND_BEGIN;

    bulk_chunker #(.ORDERING(ORDERING)) chunker (
        .clk_i(clk_i), .rst_i(rst_i), .size_i(chunk_size_i), .two_chunks_i(two_chunks_i),
        .valid_i(ret_valid_q), .kind_i(ret_kind_q), .op_i(ret_op_q), .retire_i(joins_chunk),
        .attempts_i(attempts), .overflow_i(access && overflow), .drain_i(drain_o), .alone_i(alone),
        .speculate_i(outcome_i[`BULK_OUTCOME_SPECULATE]), .begin_next_i(m_is_begin),
        .loads_i(loads), .may_queue_o(may_queue), .first_half_i(first_half), .between_halves_i(between_halves),
        .blocked_o(blocked), .begin_waits_o(begin_waits), .empty_o(empty), .in_region_o(in_region),
        .region_too_big_o(region_too_big), .region_ends_o(region_ends),
        .order_i(order_i), .cut_o(cut), .why_o(why),
        .checkpoint_o(checkpoint), .rollback_o(rollback), .to_older_o(to_older),
        .discarded_o(discarded), .closed_count_o(closed_count_o),
        .closed_has_region_o(closed_has_region)
    );

    assign chunk_o[`BULK_CHUNK_CUT]   = cut;
    assign chunk_o[`BULK_CHUNK_ABORT] = aborts;
    assign chunk_o[`BULK_CHUNK_ALONE] = alone;
    assign chunk_o[`BULK_CHUNK_EMPTY] = empty;

    // A beginAtomic is outermost if no region is open after the instruction ahead of it.
    wire m_outside_region = in_region ? region_ends : !ret_is_begin;

    bulk_fallback fallback (
        .clk_i(clk_i), .rst_i(rst_i), .lookup_i(m_is_begin && m_outside_region), .pc_i(m_pc),
        .skip_o(skip_region), .fell_back_i(falls_back), .failed_i(region_failed),
        .succeeded_i(region_ends)
    );

    // ---- The architectural state
    wire writes_csr = executes_alone && ret_kind_q == `BULK_KIND_CSR_WRITE;

    bulk_csr #(.USER_MODE(USER_MODE), .FPU(FPU)) csr (
        .clk_i(clk_i), .rst_i(rst_i), .hart_i(hart_i), .interrupts_i(interrupts_i),
        .time_i(time_i), .skip_i(skip_i),
        .number_i(ret_insn_q[`BULK_RV_CSR]), .value_o(csr_value), .read_i(multicycle),
        .write_i(writes_csr),
        .op_i(ret_insn_q[`BULK_RV_CSR_OP]), .operand_i(ret_result_q), .written_o(csr_written),
        .float_state_i(float_state),
        .trap_i(alone && traps), .is_interrupt_i(interrupted), .cause_i(cause), .tval_i(tval),
        .pc_i(ret_pc), .mret_i(executes_alone && ret_kind_q == `BULK_KIND_MRET),
        .handler_o(handler), .mepc_o(mepc), .privilege_o(privilege),
        .wake_o(wake), .interrupt_o(interrupt), .interrupt_cause_o(interrupt_cause),
        .private_base_o(private_base), .private_limit_o(private_limit), .stack_limit_o(stack_limit),
        .retired_i(retires && !first_half), .rollback_i(rollback), .discarded_i(discarded),
        .commit_i(BULK && order_i[`BULK_ORDER_COMMIT]), .had_region_i(closed_has_region),
        .safe_version_i(falls_back), .fence_stall_i(order_i[`BULK_ORDER_FENCE_STALL])
    );

    wire        is_csr    = ret_kind_q == `BULK_KIND_CSR_READ || ret_kind_q == `BULK_KIND_CSR_WRITE;
    wire [31:0] ret_value = is_csr ? csr_value : ret_forward;

    bulk_registers registers (
        .clk_i(clk_i), .rst_i(rst_i), .read_i(!d_stall),
        .sources_i({insn_i[`BULK_RV_RS2], insn_i[`BULK_RV_RS1]}), .values_o({rs2_value, rs1_value}),
        .write_i(booting || retires || arrives), .in_place_i(ret_late_q), .rd_i(booting ? boot_rd : ret_rd_q),
        .value_i(booting ? boot_value : ret_value),
        .checkpoint_i(checkpoint || booted_q), .rollback_i(rollback), .to_older_i(to_older)
    );

    generate if (FPU != 0) begin : floating
        bulk_fpu fpu (
            .clk_i(clk_i), .rst_i(rst_i), .booting_i(booting), .boot_rd_i(boot_rd), .halt_i(halt),
            .redirect_i(redirect), .f_insn_i(insn_i), .d_valid_i(d_valid), .d_insn_i(d_insn),
            .d_stall_i(d_stall), .d_issues_i(d_issues), .d_registers_o(d_float_registers),
            .d_queued_i(d_float_busy), .x_stall_i(x_stall), .x_late_i(x_late), .x_load_i(x_load),
            .x_rs1_i(x_rs1), .stages_o(float_stages),
            .ret_stall_i(ret_stall), .ret_steps_i(step), .ret_retires_i(retires), .ret_arrives_i(arrives),
            .ret_csr_i(ret_insn_q[`BULK_RV_CSR]), .ret_word_i(ret_result_q), .ret_written_i(csr_written),
            .ret_writes_mstatus_i(writes_csr && ret_insn_q[`BULK_RV_CSR] == `BULK_RV_MSTATUS),
            .retiring_o(float_retiring), .state_o(float_state),
            .checkpoint_i(checkpoint || booted_q), .rollback_i(rollback), .to_older_i(to_older)
        );
    end else begin : no_fpu
        assign {float_stages, float_retiring, float_state, d_float_registers} = 0;
        wire unused = &{1'b0, d_valid, d_insn, d_issues, d_float_busy, x_stall, x_rs1, csr_written};
    end endgenerate

    // Hazard 9.
    `BULK_ASSERT(alone || device_o, empty && !closed && quiet_i && !loads,
                 "a trap, a CSR write or a device access must wait until nothing is speculative")
    `BULK_ASSERT(step, !squash && !recovering, "nothing may retire between a squash and the end of its undo")
    // Hazard 10.
    `BULK_ASSERT(sleeping, empty && !closed && quiet_i, "a hart must publish its stores before it sleeps")

    // ---- The trace
    wire did_access = `BULK_DID_RETIRE(did) && ret_op_q != `BULK_OP_FENCE
                      && (ret_kind_q == `BULK_KIND_ACCESS || ret_kind_q == `BULK_KIND_DEVICE);
    wire did_write  = did_access && !`BULK_OP_ONLY_READS(ret_op_q) && !sc_failed;

    wire        computes_float = float_retiring[`BULK_RETIRING_COMPUTES];
    wire        gives_float    = computes_float && writes_float;
    wire [63:0] float_result   = float_retiring[`BULK_RETIRING_RESULT];

    wire [18:0] flags;

    assign flags[`BULK_FLAG_STEP]     = step;
    assign flags[`BULK_FLAG_KIND]     = did;
    assign flags[`BULK_FLAG_RD]       = `BULK_DID_RETIRE(did) ? ret_rd_q : `BULK_RV_ZERO;
    assign flags[`BULK_FLAG_ACCESS]   = did_access;
    assign flags[`BULK_FLAG_WRITES]   = did_write;
    assign flags[`BULK_FLAG_ALONE]    = alone;
    assign flags[`BULK_FLAG_CUT]      = cut;
    assign flags[`BULK_FLAG_WHY]      = why;
    assign flags[`BULK_FLAG_SLEEPING] = sleeping;
    assign flags[`BULK_FLAG_QUEUED]   = queues;
    assign flags[`BULK_FLAG_ARRIVES]  = arrives;
    assign flags[`BULK_FLAG_SECOND_HALF] = step && between_halves;

    assign trace_o[`BULK_TRACE_FLAGS]   = {13'd0, flags};
    assign trace_o[`BULK_TRACE_PC]      = {ret_pc, 2'd0};
    assign trace_o[`BULK_TRACE_INSN]    = ret_insn_q;
    assign trace_o[`BULK_TRACE_VALUE]   = gives_float ? float_result[31:0] : ret_value;
    assign trace_o[`BULK_TRACE_ADDRESS] = traps ? tval
                                        : computes_float ? {27'd0, float_retiring[`BULK_RETIRING_FLAGS]} : ret_address_q;
    assign trace_o[`BULK_TRACE_DATA]    = traps ? {interrupted, 26'd0, cause}
                                        : gives_float ? float_result[63:32]
                                        : `BULK_OP_IS_AMO(ret_op_q) ? outcome_i[`BULK_OUTCOME_STORED]
                                                                    : ret_data_q;

    wire unused = &{1'b0, x_address[31], x_address[1:0], late_address[1:0], outcome_i, status_i};
endmodule
