// The retire stage, where an instruction takes effect or is retried. A retry halts the pipeline,
// which restarts from pc_o.
//
// Most instructions retire in their first cycle here. The others stay, with the pipeline halted.
// All of those but a CSR read run alone: they first wait for every chunk to commit. So nothing that
// a doomed chunk computes can trap, reach a device or change a CSR (hazard 9).
//
//   State     Flags         What happens                                   Goes on to
//   first                   an ordinary instruction retires or is retried  first
//                           any other stays                                read CSR
//   read CSR  multicycle_o  bulk_csr reads                                 active
//   active    csr_ready_q   a CSR read retires into the running chunk      first
//                           inside a region, any other aborts it           first
//                           otherwise it waits until drained_i, and for    first, or asleep
//                           its device, and then runs alone                after a wfi
//   asleep    sleeping_o    waits for an interrupt                         first
//
// A squash drops the instruction in any state. None stays while loads are queued, because their
// late passes need this stage: it is retried instead.
`include "bulk_access.vh"
`include "bulk_assert.vh"
`include "bulk_core.vh"
`include "bulk_isa.vh"

module bulk_retire (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire [31:2] entry_i,

    // The instruction.
    input  wire        valid_i,
    input  wire [3:0]  kind_i,
    input  wire [4:0]  cause_i,
    input  wire [31:0] insn_i,
    input  wire [31:0] result_i,
    input  wire [31:0] address_i,
    input  wire [31:0] next_pc_i,
    input  wire        adjusts_sp_i,
    input  wire        stale_i,           // it uses the register of a load that had no value yet
    input  wire        loads_i,           // the load queue is not empty

    output wire        stall_o,           // its registers must not change
    output wire        stays_o,           // it is still valid in the next cycle
    output wire        accepts_o,         // the next instruction may come in
    output reg         halt_o,
    output reg  [31:2] pc_o,              // of the next instruction to retire
    output reg         sleeping_o,
    output reg         multicycle_o,

    // A step is a retirement, a trap or a jump to a Safe Version. It joins a chunk or runs alone.
    output wire        step_o,
    output wire [1:0]  did_o,
    output wire        joins_chunk_o,
    output wire        alone_o,

    // The L1.
    output wire        attempts_o,        // it retires now, unless it is an access or overflows the stack
    output wire        access_o,
    input  wire        retry_i,
    input  wire        overflow_i,

    // Chunks and regions; see bulk_chunker.
    input  wire        halt_i,
    input  wire        drained_i,         // every chunk has committed and every store performed
    input  wire        blocked_i,
    input  wire        begin_waits_i,
    input  wire        in_region_i,
    input  wire        region_too_big_i,
    input  wire        fall_back_i,       // a region should not even be tried
    input  wire        squash_i,
    input  wire        checkpoint_i,
    input  wire        rollback_i,
    input  wire        to_older_i,
    output wire        drain_o,
    output wire        abort_o,
    output wire        region_failed_o,   // the program did not ask for this abort

    // CSRs.
    input  wire        interrupt_i,
    input  wire [4:0]  interrupt_cause_i,
    input  wire        wake_i,
    input  wire [31:0] stack_limit_i,
    input  wire [31:2] handler_i,
    input  wire [31:2] mepc_i,
    output reg         interrupted_o,
    output wire [4:0]  cause_o,
    output reg  [31:0] tval_o,

    // Devices and the host.
    output reg         device_o,
    input  wire        device_done_i,
    input  wire        device_fault_i
);
    // ---- The first cycle
    reg must_fall_back_q;   // the region was aborted, so its beginAtomic goes to the Safe Version
    reg region_overflowed_q;

    wire stack_overflows = adjusts_sp_i && result_i < stack_limit_i;
    wire falls_back      = kind_i == `BULK_KIND_BEGIN && !in_region_i && (must_fall_back_q || fall_back_i);
    wire needs_cycles    = `BULK_KIND_IS_MULTICYCLE(kind_i) || interrupt_i || falls_back
                           || region_too_big_i || kind_i == `BULK_KIND_SQUASH && in_region_i;

    // The stack's comparison and retry_i come late, so they enter last.
    wire may_start       = valid_i && !multicycle_o && !squash_i && !blocked_i && !halt_o && !stale_i;
    wire attempts        = may_start && !needs_cycles && !begin_waits_i;
    wire retires_at_once = attempts && !stack_overflows && !(kind_i == `BULK_KIND_ACCESS && retry_i);
    wire must_stay       = (needs_cycles || stack_overflows) && !loads_i;

    assign attempts_o = attempts;
    assign access_o   = attempts && kind_i == `BULK_KIND_ACCESS;
    assign stall_o    = valid_i && (multicycle_o || must_stay);
    assign accepts_o  = !halt_o && !squash_i && (!valid_i || retires_at_once);

    // ---- The later cycles. These registers keep what the first cycle found.
    reg       csr_ready_q, stack_overflow_q, falls_back_q, device_done_q, device_fault_q;
    reg [4:0] interrupt_cause_q;

    wire active         = multicycle_o && csr_ready_q && !squash_i;
    wire traps          = interrupted_o || kind_i == `BULK_KIND_TRAP || stack_overflow_q || device_fault_q;
    wire needs_device   = (kind_i == `BULK_KIND_DEVICE || kind_i == `BULK_KIND_EBREAK) && !traps;
    wire must_run_alone = traps || falls_back_q || `BULK_KIND_RUNS_ALONE(kind_i);
    wire reads_csr      = active && !must_run_alone && !region_too_big_i && kind_i == `BULK_KIND_CSR_READ;

    // A region is never cut, so whatever would need a cut inside one aborts it.
    wire breaks_region = must_run_alone || kind_i == `BULK_KIND_SQUASH || region_too_big_i;

    assign abort_o         = active && in_region_i && breaks_region || region_overflowed_q && !squash_i;
    assign region_failed_o = abort_o && (region_overflowed_q || kind_i != `BULK_KIND_SQUASH);
    assign drain_o         = multicycle_o && must_run_alone;

    assign alone_o       = active && must_run_alone && drained_i && (!needs_device || device_done_q);
    assign joins_chunk_o = retires_at_once || reads_csr;
    assign step_o        = joins_chunk_o || alone_o;
    assign stays_o       = multicycle_o ? !(squash_i || reads_csr || alone_o || abort_o) : may_start && must_stay;

    assign did_o = !multicycle_o               ? `BULK_DID_INSTRUCTION
                 : traps                       ? `BULK_DID_TRAP
                 : falls_back_q                ? `BULK_DID_SAFE_VERSION
                 : kind_i == `BULK_KIND_EBREAK ? `BULK_DID_HOST_CALL : `BULK_DID_INSTRUCTION;

    always @(posedge clk_i) begin
        // An instruction that did not retire at once leaves those behind it without a predecessor.
        // The other terms keep the pipeline empty until pc_o is right and retirement can go on.
        halt_o <= valid_i && !retires_at_once || squash_i || rollback_i || region_overflowed_q
                  || blocked_i || halt_i || sleeping_o || abort_o;

        multicycle_o        <= stays_o;
        csr_ready_q         <= multicycle_o;
        region_overflowed_q <= access_o && overflow_i && in_region_i;

        if (!multicycle_o) begin
            interrupted_o     <= interrupt_i;
            interrupt_cause_q <= interrupt_cause_i;
            stack_overflow_q  <= stack_overflows && kind_i == `BULK_KIND_PLAIN;
            falls_back_q      <= falls_back;
            device_done_q     <= 1'b0;
            device_fault_q    <= 1'b0;
        end

        if (device_done_i) begin
            device_o       <= 1'b0;
            device_done_q  <= 1'b1;
            device_fault_q <= device_fault_i;
        end else if (active && needs_device && drained_i && !device_done_q)
            device_o <= 1'b1;

        // An interrupted region starts again after the handler. Any other abort leads to the Safe
        // Version, unless a rollback goes further back than the region's beginAtomic.
        if (abort_o)
            must_fall_back_q <= region_overflowed_q || !interrupted_o;
        if (alone_o || rollback_i && to_older_i)
            must_fall_back_q <= 1'b0;

        if (sleeping_o || alone_o && !traps && kind_i == `BULK_KIND_WFI)
            sleeping_o <= !wake_i;

        if (rst_i) begin
            {multicycle_o, region_overflowed_q, must_fall_back_q, sleeping_o, device_o} <= 0;
            halt_o <= 1'b1;
        end
    end

    `BULK_ASSERT(device_done_i, device_o, "a device must answer only a hart that asked")

    // ---- Traps
    assign cause_o = interrupted_o ? interrupt_cause_q
                   : stack_overflow_q ? `BULK_CAUSE_STACK_OVERFLOW : cause_i;

    always @*
        if (interrupted_o)
            tval_o = 0;
        else
            case (cause_o)
                // The target of a jump, or else the Safe Version of a beginAtomic.
                `BULK_CAUSE_FETCH_MISALIGNED:              tval_o = next_pc_i[1] ? next_pc_i : result_i;
                `BULK_CAUSE_FETCH_FAULT:                   tval_o = {pc_o, 2'd0};
                `BULK_CAUSE_ILLEGAL:                       tval_o = insn_i;
                `BULK_CAUSE_STACK_OVERFLOW:                tval_o = result_i;
                `BULK_CAUSE_BREAKPOINT, `BULK_CAUSE_ECALL: tval_o = 0;
                `BULK_CAUSE_USER_ECALL:                    tval_o = 0;
                default:                                   tval_o = address_i;
            endcase

    // ---- The pc and its two checkpoints
    reg  [31:2] newer_pc_q, older_pc_q;
    wire [31:2] rollback_pc = to_older_i ? older_pc_q : newer_pc_q;

    always @(posedge clk_i) begin
        if (joins_chunk_o)
            pc_o <= next_pc_i[31:2];
        if (alone_o)
            pc_o <= traps                     ? handler_i
                  : falls_back_q              ? result_i[31:2]
                  : kind_i == `BULK_KIND_MRET ? mepc_i : next_pc_i[31:2];
        if (checkpoint_i) begin
            older_pc_q <= newer_pc_q;
            newer_pc_q <= pc_o;
        end
        if (rollback_i) begin
            pc_o       <= rollback_pc;
            newer_pc_q <= rollback_pc;
        end
        if (rst_i)
            pc_o <= entry_i;
    end
endmodule
