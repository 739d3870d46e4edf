// The W stage, where an instruction takes effect or is turned back.
//
// Most retire in one cycle. One that the L1 or the chunker refuses is fetched again: the front of
// the pipeline is halted, and restarts from pc_o. The others stay here, with the front halted,
// and most of those first wait for every chunk to commit. So nothing that a doomed chunk computes
// can trap, reach a device or change a CSR.
`include "bulk_access.vh"
`include "bulk_core.vh"
`include "bulk_isa.vh"

module bulk_retire (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire [31:2] entry_i,

    input  wire        valid_i,
    input  wire [3:0]  kind_i,
    input  wire [4:0]  cause_i,
    input  wire [31:0] insn_i,
    input  wire [31:0] result_i,
    input  wire [31:0] address_i,
    input  wire [31:0] next_i,
    input  wire        checks_stack_i,

    output wire        holds_o,        // the stage's registers must not change
    output wire        stays_o,        // its instruction is still here in the next cycle
    output wire        passes_o,       // the next instruction may enter it
    output reg         halt_o,
    output reg  [31:2] pc_o,
    output reg         sleeping_o,

    // The outcome. A step is a retirement, a trap or a jump to a Safe Version.
    output wire        step_o,
    output wire [1:0]  did_o,
    output wire        chunked_o,      // it joins the running chunk
    output wire        alone_o,
    output wire        slow_o,

    // The L1.
    output wire        access_o,
    input  wire        retry_i,
    input  wire        overflow_i,

    // Chunks.
    input  wire        pause_i,
    input  wire        drained_i,
    input  wire        blocked_i,
    input  wire        refused_i,
    input  wire        in_region_i,
    input  wire        exhausted_i,
    input  wire        fall_back_i,
    input  wire        squash_i,
    input  wire        checkpoint_i,
    input  wire        rollback_i,
    input  wire        to_older_i,
    output wire        drain_o,
    output wire        abort_o,
    output wire        blame_o,        // the abort counts against the region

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
    reg        slow_q, ripe_q, overflowed_q, stack_q, answered_q, faulted_q, forced_q, safe_q;
    reg [31:2] newer_pc_q, older_pc_q;

    // The first cycle.
    wire breaks_stack = checks_stack_i && result_i < stack_limit_i;
    wire goes_safe    = kind_i == `BULK_KIND_BEGIN && !in_region_i && (forced_q || fall_back_i);
    wire is_special   = kind_i >= `BULK_KIND_CSR_READ || interrupt_i || goes_safe || exhausted_i
                        || kind_i == `BULK_KIND_SQUASH && in_region_i;
    wire fresh        = valid_i && !slow_q && !squash_i && !blocked_i && !halt_o;
    wire quick        = fresh && !is_special && !refused_i;
    wire fast         = quick && !breaks_stack && !(kind_i == `BULK_KIND_ACCESS && retry_i);

    assign access_o = quick && kind_i == `BULK_KIND_ACCESS;
    assign holds_o  = valid_i && (slow_q || is_special || breaks_stack);
    assign passes_o = !halt_o && !squash_i && (!valid_i || fast);

    wire overflows = access_o && overflow_i && in_region_i;

    // The later cycles. ripe_q leaves one for the CSR to be read.
    wire active   = slow_q && ripe_q && !squash_i;
    wire traps    = interrupted_o || kind_i == `BULK_KIND_TRAP || stack_q || faulted_q;
    wire asks     = (kind_i == `BULK_KIND_DEVICE || kind_i == `BULK_KIND_EBREAK) && !traps;
    wire solitary = traps || safe_q || kind_i >= `BULK_KIND_CSR_WRITE;
    wire gives_up = solitary || kind_i == `BULK_KIND_SQUASH || exhausted_i;
    wire reads    = active && !solitary && !exhausted_i && kind_i == `BULK_KIND_CSR_READ;

    assign abort_o   = active && in_region_i && gives_up || overflowed_q && !squash_i;
    assign blame_o   = abort_o && (overflowed_q || kind_i != `BULK_KIND_SQUASH);
    assign drain_o   = slow_q && solitary;
    assign alone_o   = active && solitary && drained_i && (!asks || answered_q);
    assign chunked_o = fast || reads;
    assign step_o    = chunked_o || alone_o;
    assign slow_o    = slow_q;
    assign stays_o   = slow_q ? !(squash_i || reads || alone_o || abort_o)
                              : fresh && (is_special || breaks_stack);
    assign did_o     = !slow_q ? `BULK_DID_INSTRUCTION
                     : traps ? `BULK_DID_TRAP
                     : safe_q ? `BULK_DID_SAFE_VERSION
                     : kind_i == `BULK_KIND_EBREAK ? `BULK_DID_HOST_CALL : `BULK_DID_INSTRUCTION;

    reg [4:0] interrupt_cause_q;
    assign cause_o = interrupted_o ? interrupt_cause_q
                   : stack_q ? `BULK_CAUSE_STACK_OVERFLOW : cause_i;

    always @*
        if (interrupted_o)
            tval_o = 0;
        else
            case (cause_o)
                `BULK_CAUSE_FETCH_MISALIGNED: tval_o = next_i[1] ? next_i : result_i;
                `BULK_CAUSE_FETCH_FAULT:      tval_o = {pc_o, 2'd0};
                `BULK_CAUSE_ILLEGAL:          tval_o = insn_i;
                `BULK_CAUSE_STACK_OVERFLOW:   tval_o = result_i;
                `BULK_CAUSE_BREAKPOINT, `BULK_CAUSE_ECALL: tval_o = 0;
                default:                      tval_o = address_i;
            endcase

    always @(posedge clk_i) begin
        halt_o <= valid_i && !fast || squash_i || rollback_i || overflowed_q || blocked_i
                  || pause_i || sleeping_o || abort_o;
        overflowed_q <= overflows;
        slow_q       <= stays_o;
        ripe_q       <= slow_q;

        if (!slow_q) begin
            interrupted_o     <= interrupt_i;
            interrupt_cause_q <= interrupt_cause_i;
            stack_q           <= breaks_stack && kind_i == `BULK_KIND_PLAIN;
            safe_q            <= goes_safe;
            {answered_q, faulted_q} <= 0;
        end

        if (device_done_i)
            {device_o, answered_q, faulted_q} <= {2'b01, device_fault_i};
        else if (active && asks && drained_i && !answered_q)
            device_o <= 1'b1;

        // An interrupted region starts again. Any other abort leads to the Safe Version.
        if (abort_o)
            forced_q <= overflowed_q || !interrupted_o;
        if (alone_o || rollback_i && to_older_i)
            forced_q <= 1'b0;

        if (sleeping_o || alone_o && !traps && kind_i == `BULK_KIND_WFI)
            sleeping_o <= !wake_i;

        if (chunked_o)
            pc_o <= next_i[31:2];
        if (alone_o)
            pc_o <= traps ? handler_i : safe_q ? result_i[31:2]
                  : kind_i == `BULK_KIND_MRET ? mepc_i : next_i[31:2];
        if (checkpoint_i)
            {older_pc_q, newer_pc_q} <= {newer_pc_q, pc_o};
        if (rollback_i)
            {pc_o, newer_pc_q} <= {2{to_older_i ? older_pc_q : newer_pc_q}};

        if (rst_i) begin
            {slow_q, overflowed_q, forced_q, sleeping_o, device_o} <= 0;
            halt_o <= 1'b1;
            pc_o   <= entry_i;
        end
    end
endmodule
