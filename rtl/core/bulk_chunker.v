// Decides where chunks end, and follows atomic regions. A cut comes after the instruction that
// retires in its cycle. It can be made only when there is no closed chunk and no queued load, and
// never in a region.
//
//   A cut is    Because                                         If it cannot be made yet
//   required    the chunk has its size; cutChunk or             the core stops until it can
//               endAtomic&Cut; a set overflow; an instruction
//               that runs alone; a beginAtomic that is here
//   preferred   the chunk has the BDM's limit; the BDM hurries  the core runs on
//               it; a pause after a store; a beginAtomic that
//               is one stage away
//
// Under `rc` the only chunks are those that the fence unit makes, to speculate past a fence.
`include "bulk_access.vh"
`include "bulk_assert.vh"
`include "bulk_bundles.vh"
`include "bulk_core.vh"
`include "bulk_isa.vh"

module bulk_chunker #(
    parameter ORDERING = `BULK_ORDERING_BULK
) (
    input  wire                     clk_i,
    input  wire                     rst_i,
    input  wire [19:0]              size_i,
    input  wire                     two_chunks_i,

    // The instruction in the retire stage, and the one behind it.
    input  wire                     valid_i,
    input  wire [3:0]               kind_i,
    input  wire [3:0]               op_i,
    input  wire                     retire_i,           // into the running chunk
    input  wire                     attempts_i,         // the same for a chunk instruction, but earlier
    input  wire                     first_half_i,       // of an fld or an fsd; only the second counts
    input  wire                     between_halves_i,
    input  wire                     overflow_i,
    input  wire                     drain_i,            // it must run alone
    input  wire                     alone_i,            // it does so now
    input  wire                     speculate_i,        // it is a fence, under `rc`
    input  wire                     begin_next_i,
    input  wire                     loads_i,            // the load queue is not empty

    output wire                     may_queue_o,        // no cut is about to wait for that queue
    output wire                     blocked_o,          // nothing may retire
    output wire                     begin_waits_o,      // a region must be the start of its chunk
    output reg                      empty_o,
    output wire                     in_region_o,
    output wire                     region_too_big_o,   // too long, or nested too deep
    output wire                     region_ends_o,

    input  wire [`BULK_ORDER_W-1:0] order_i,
    output wire                     cut_o,
    output wire [2:0]               why_o,

    // A cycle after the cut or the squash, for the checkpoints and the counters.
    output reg                      checkpoint_o,
    output reg                      rollback_o,
    output reg                      to_older_o,
    output reg  [21:0]              discarded_o,
    output reg  [20:0]              closed_count_o,
    output reg                      closed_has_region_o
);
    localparam BULK = ORDERING == `BULK_ORDERING_BULK;

    wire [19:0] limit      = order_i[`BULK_ORDER_LIMIT];
    wire        hurry      = order_i[`BULK_ORDER_HURRY];
    wire        closed     = order_i[`BULK_ORDER_CLOSED];
    wire        squash     = order_i[`BULK_ORDER_SQUASH];
    wire        squash_all = order_i[`BULK_ORDER_SQUASH_ALL];

    // ---- The running chunk
    reg [20:0] count_q;
    reg        reaches_size_q, reaches_limit_q;   // with the next instruction
    reg        has_store_q, has_region_q;
    reg        lr_pending_q;                      // it has an lr.w without its sc.w
    reg [5:0]  lr_extension_q;                    // instructions for which that has put off a cut
    reg        cut_required_q;                    // and it could not be made
    reg [2:0]  why_q;
    reg [7:0]  depth_q;                           // of nested regions

    wire is_begin  = kind_i == `BULK_KIND_BEGIN;
    wire is_end    = kind_i == `BULK_KIND_END || kind_i == `BULK_KIND_END_CUT;
    wire is_cut    = kind_i == `BULK_KIND_CUT || kind_i == `BULK_KIND_END_CUT;
    wire is_access = kind_i == `BULK_KIND_ACCESS;

    wire ends_outermost = is_end && depth_q == 1;

    assign in_region_o      = depth_q != 0;
    assign region_too_big_o = in_region_o && (count_q >= `BULK_REGION_TIMEOUT || &depth_q);
    assign region_ends_o    = attempts_i && ends_outermost;
    assign begin_waits_o    = is_begin && !in_region_o && !empty_o;
    assign blocked_o        = BULK && (cut_required_q || closed && !two_chunks_i);

    // retire_i comes late in the cycle, so the cut is decided twice: `_after` supposes that the
    // instruction retires, and `_now` that it does not.

    // Hazard 11: a cut ends a reservation, so one that the program did not ask for waits up to 32
    // instructions for the sc.w. That lets a constrained loop finish at every chunk size.
    wire may_extend       = !lr_extension_q[5];
    wire lr_pending_after = is_access && op_i == `BULK_OP_LR
                            || lr_pending_q && !(is_access && op_i == `BULK_OP_SC);
    wire awaits_sc_after  = lr_pending_after && may_extend;
    wire awaits_sc_now    = lr_pending_q && may_extend;

    // Hazard 10: a hart that spins with `pause` may be waiting for an answer to its own store.
    wire ends_early = reaches_limit_q || hurry || kind_i == `BULK_KIND_PAUSE && has_store_q;

    // Floating-point hazard 2: no chunk ends between the halves of a double.
    wire may_cut_after  = !is_begin && !first_half_i && (!in_region_o || ends_outermost);
    wire required_after = may_cut_after && (is_cut || reaches_size_q && !awaits_sc_after);
    wire wanted_after   = required_after
                          || may_cut_after && (begin_next_i || ends_early && !awaits_sc_after);

    wire may_cut_now  = !empty_o && !in_region_o && !between_halves_i;
    wire required_now = may_cut_now && (cut_required_q || drain_i || overflow_i || valid_i && begin_waits_o);
    wire wanted_now   = required_now
                        || may_cut_now && !valid_i && (begin_next_i || hurry && !awaits_sc_now);

    // Overlap hazard 1: a chunk's R is complete only when its last load has performed. A load that
    // could be followed by a cut is therefore never queued.
    assign may_queue_o = !BULK || in_region_o || !(reaches_limit_q || hurry || begin_next_i);

    assign cut_o = BULK ? !closed && !squash && !loads_i && (retire_i ? wanted_after : wanted_now) : speculate_i;

    assign why_o = !BULK                                           ? `BULK_WHY_FENCE
                 : cut_required_q                                  ? why_q
                 : overflow_i                                      ? `BULK_WHY_OVERFLOW
                 : drain_i                                         ? `BULK_WHY_SYSTEM
                 : begin_next_i || valid_i && (is_cut || is_begin) ? `BULK_WHY_REGION
                 : retire_i && reaches_limit_q                     ? `BULK_WHY_SIZE
                                                                   : `BULK_WHY_SHARING;

    `BULK_ASSERT(cut_o, !closed && !squash, "a cut must wait until the closed chunk is gone")
    `BULK_ASSERT(BULK && cut_o, !loads_i, "a chunk must not end before its loads have performed")
    `BULK_ASSERT(cut_o && in_region_o, region_ends_o, "a region must not be cut")
    `BULK_ASSERT(retire_i && is_begin && !in_region_o, count_q == 0, "a region must start its chunk")
    `BULK_ASSERT(BULK && cut_o, retire_i ? !first_half_i : !between_halves_i, "a chunk must not end inside a double")
    // Hazard 10.
    `BULK_ASSERT(BULK && drain_i && !empty_o && !in_region_o && !closed && !squash, cut_o,
                 "an instruction that runs alone must end the running chunk")

    wire [20:0] count_plus_1 = count_q + 1'b1;
    wire [20:0] count_plus_2 = count_q + 21'd2;

    // Outside `bulk`, instructions count as a chunk only while they are speculative.
    wire new_chunk = cut_o || squash || !BULK && !closed;

    always @(posedge clk_i) begin
        cut_required_q <= BULK && (retire_i ? required_after : required_now);
        why_q          <= why_o;

        if (retire_i)
            empty_o <= 1'b0;
        if (retire_i && !first_half_i) begin
            count_q         <= count_plus_1;
            reaches_size_q  <= count_plus_2 >= {1'b0, size_i};
            reaches_limit_q <= count_plus_2 >= {1'b0, limit};
            lr_pending_q    <= lr_pending_after;
            has_store_q     <= has_store_q || is_access && !`BULK_OP_ONLY_READS(op_i);
            has_region_q    <= has_region_q || is_begin;
            if (ends_early && awaits_sc_after)
                lr_extension_q <= lr_extension_q + 1'b1;
            if (is_begin || is_end && in_region_o)
                depth_q <= is_begin ? depth_q + 1'b1 : depth_q - 1'b1;
        end else if (empty_o)
            reaches_limit_q <= limit == 1;   // the limit shrinks just after a squash

        if (cut_o) begin
            closed_count_o      <= retire_i ? count_plus_1 : count_q;
            closed_has_region_o <= has_region_q;
        end
        if (rst_i || new_chunk) begin
            {count_q, lr_extension_q, cut_required_q, lr_pending_q, has_store_q, has_region_q} <= 0;
            empty_o         <= 1'b1;
            reaches_size_q  <= size_i == 1;
            reaches_limit_q <= limit == 1;
        end
        if (rst_i || squash)
            depth_q <= 0;

        // What ran alone cannot be undone, so the next chunk must not roll back past it.
        checkpoint_o <= cut_o || alone_i;
        rollback_o   <= squash && !rst_i;
        if (squash) begin
            to_older_o  <= squash_all;
            discarded_o <= {1'b0, count_q} + (squash_all ? {1'b0, closed_count_o} : 22'd0);
        end
    end

    wire unused = &{1'b0, order_i};
endmodule
