// Decides where chunks end, and follows atomic regions. A cut comes after the instruction that
// retires in its cycle, and needs the chunk before to have committed.
//
// A cut that is due stops the core until it can be made. One that is only wished for is put off.
// Under `rc` the only chunks are those that the fence unit makes, to speculate past a fence.
`include "bulk_access.vh"
`include "bulk_core.vh"
`include "bulk_isa.vh"

module bulk_chunker #(
    parameter ORDERING = `BULK_ORDERING_BULK
) (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire [19:0] size_i,
    input  wire        two_chunks_i,

    // The instruction in W, and the one behind it.
    input  wire        valid_i,
    input  wire [3:0]  kind_i,
    input  wire [3:0]  op_i,
    input  wire        retire_i,        // into the running chunk
    input  wire        overflow_i,
    input  wire        drain_i,         // it must run alone
    input  wire        alone_i,         // it does so now
    input  wire        begin_next_i,

    output wire        blocked_o,       // nothing may retire
    output wire        refused_o,       // this beginAtomic must wait for a cut
    output wire        empty_o,
    output wire        in_region_o,
    output wire        exhausted_o,     // the region is too long, or nested too deep
    output wire        region_ends_o,

    input  wire [19:0] limit_i,
    input  wire        hurry_i,
    input  wire        fence_cut_i,
    input  wire        closed_i,
    input  wire        squash_i,
    input  wire        squash_all_i,
    output wire        cut_o,
    output wire [2:0]  why_o,

    // A cycle later, for the checkpoints and the counters.
    output reg         checkpoint_o,
    output reg         rollback_o,
    output reg         to_older_o,
    output reg  [21:0] discarded_o,
    output reg  [20:0] closed_count_o,
    output reg         closed_region_o
);
    localparam BULK = ORDERING == `BULK_ORDERING_BULK;

    reg [20:0] count_q;
    reg [7:0]  depth_q;
    reg [5:0]  overrun_q;
    reg [2:0]  why_q;
    reg        empty_q, due_q, linked_q, wrote_q, region_q, last_q, tired_q;

    wire is_begin  = kind_i == `BULK_KIND_BEGIN;
    wire is_end    = kind_i == `BULK_KIND_END || kind_i == `BULK_KIND_END_CUT;
    wire is_cut    = kind_i == `BULK_KIND_CUT || kind_i == `BULK_KIND_END_CUT;
    wire is_access = kind_i == `BULK_KIND_ACCESS;

    assign empty_o       = empty_q;
    assign in_region_o   = depth_q != 0;
    assign exhausted_o   = in_region_o && (count_q >= `BULK_REGION_TIMEOUT || &depth_q);
    assign region_ends_o = retire_i && is_end && depth_q == 1;
    assign blocked_o     = BULK && (due_q || closed_i && !two_chunks_i);
    assign refused_o     = is_begin && !in_region_o && !empty_q;

    // A cut ends a reservation, so it waits up to 32 instructions for the sc.w of an lr.w.
    wire linked_after = is_access && op_i == `BULK_OP_LR
                        || linked_q && !(is_access && op_i == `BULK_OP_SC);
    wire waits_after  = linked_after && !overrun_q[5];
    wire wished       = tired_q || hurry_i || kind_i == `BULK_KIND_PAUSE && wrote_q;

    // Both answers are ready before retire_i, which comes late in the cycle.
    wire forced       = due_q || drain_i || overflow_i || valid_i && refused_o;
    wire open_after   = !is_begin && (!in_region_o || is_end && depth_q == 1);
    wire due_after    = open_after && (is_cut || last_q && !waits_after);
    wire wanted_after = due_after || open_after && (begin_next_i || wished && !waits_after);
    wire open_now     = !empty_q && !in_region_o;
    wire due_now      = open_now && forced;
    wire wanted_now   = due_now || open_now && !valid_i
                        && (begin_next_i || hurry_i && !(linked_q && !overrun_q[5]));

    assign cut_o = !BULK ? fence_cut_i
                 : !closed_i && !squash_i && (retire_i ? wanted_after : wanted_now);
    assign why_o = !BULK ? `BULK_WHY_FENCE
                 : due_q ? why_q
                 : overflow_i ? `BULK_WHY_OVERFLOW
                 : drain_i ? `BULK_WHY_SYSTEM
                 : begin_next_i || valid_i && (is_cut || is_begin) ? `BULK_WHY_REGION
                 : retire_i && tired_q ? `BULK_WHY_SIZE : `BULK_WHY_SHARING;

    wire [20:0] next_count = count_q + 1'b1;
    wire [20:0] ahead      = count_q + 21'd2;

    always @(posedge clk_i) begin
        due_q <= BULK && (retire_i ? due_after : due_now);
        why_q <= why_o;
        if (retire_i) begin
            count_q  <= next_count;
            empty_q  <= 1'b0;
            last_q   <= ahead >= {1'b0, size_i};
            tired_q  <= ahead >= {1'b0, limit_i};
            linked_q <= linked_after;
            wrote_q  <= wrote_q || is_access && op_i != `BULK_OP_LOAD && op_i != `BULK_OP_LR;
            region_q <= region_q || is_begin;
            if (wished && linked_after && !overrun_q[5])
                overrun_q <= overrun_q + 1'b1;
            if (is_begin || is_end && in_region_o)
                depth_q <= is_begin ? depth_q + 1'b1 : depth_q - 1'b1;
        end else if (empty_q)
            tired_q <= limit_i == 1;

        if (cut_o) begin
            closed_count_o  <= retire_i ? next_count : count_q;
            closed_region_o <= region_q;
        end
        if (rst_i || cut_o || squash_i || !BULK && !closed_i) begin
            {count_q, overrun_q, due_q, linked_q, wrote_q, region_q} <= 0;
            empty_q <= 1'b1;
            last_q  <= size_i == 1;
            tired_q <= limit_i == 1;
        end
        if (rst_i || squash_i)
            depth_q <= 0;

        checkpoint_o <= cut_o || alone_i;
        rollback_o   <= squash_i && !rst_i;
        if (squash_i) begin
            to_older_o  <= squash_all_i;
            discarded_o <= {1'b0, count_q} + (squash_all_i ? {1'b0, closed_count_o} : 22'd0);
        end
    end
endmodule
