// The read half of the paper's read/write queue: what fences require of each load that the core
// has queued and that has not performed. The oldest is in place 0, and they leave in order.
`include "bulk_assert.vh"

module bulk_pending_reads #(
    parameter DEPTH = 8
) (
    input  wire       clk_i,
    input  wire       rst_i,
    input  wire [2:0] head_i,            // the epoch that may perform
    input  wire [2:0] tail_i,            // the epoch of new stores

    // At most one of these in a cycle, but for a fence's two.
    input  wire       add_i,
    input  wire       exempt_i,          // fences do not apply to the added read
    input  wire       performed_i,
    input  wire       before_loads_i,    // a fence: later loads wait for what is here now
    input  wire       before_stores_i,   // the same for later stores; it ends the tail epoch

    input  wire       checkpoint_i,
    input  wire       discard_i,         // those that were added since the checkpoint

    // These leave out exempt reads.
    output wire       any_o,
    output wire       fenced_o,          // loads wait
    output wire       in_head_o,         // the next epoch waits
    output wire       unordered_o        // some read is in no epoch yet
);
    reg [DEPTH-1:0]   valid_q, shared_q, fenced_q, in_epoch_q, checkpointed_q;
    reg [3*DEPTH-1:0] epochs_q;

    wire [DEPTH-1:0] shared    = valid_q & shared_q;
    wire [DEPTH-1:0] unordered = shared & ~in_epoch_q;
    wire [DEPTH-1:0] added     = add_i ? ~valid_q & {valid_q[DEPTH-2:0], 1'b1} : 0;
    wire [DEPTH-1:0] in_head;

    genvar i;
    generate for (i = 0; i < DEPTH; i = i + 1) begin : places
        assign in_head[i] = in_epoch_q[i] && epochs_q[3*i +: 3] == head_i;
    end endgenerate

    assign any_o       = shared != 0;
    assign fenced_o    = (shared & fenced_q) != 0;
    assign in_head_o   = (shared & in_head) != 0;
    assign unordered_o = unordered != 0;

    integer n;
    always @(posedge clk_i) begin
        if (performed_i) begin
            valid_q        <= valid_q >> 1;
            shared_q       <= shared_q >> 1;
            fenced_q       <= fenced_q >> 1;
            in_epoch_q     <= in_epoch_q >> 1;
            checkpointed_q <= checkpointed_q >> 1;
            epochs_q       <= epochs_q >> 3;
        end else begin
            valid_q        <= discard_i ? valid_q & checkpointed_q : valid_q | added;
            shared_q       <= shared | (exempt_i ? 0 : added);
            fenced_q       <= before_loads_i ? valid_q : fenced_q & valid_q;
            in_epoch_q     <= before_stores_i ? valid_q : in_epoch_q & valid_q;
            checkpointed_q <= checkpoint_i ? valid_q : checkpointed_q & valid_q;
            for (n = 0; n < DEPTH; n = n + 1)
                if (!in_epoch_q[n] || !valid_q[n])
                    epochs_q[3*n +: 3] <= tail_i;
        end
        if (rst_i)
            valid_q <= 0;
    end

    `BULK_ASSERT(add_i, !valid_q[DEPTH-1], "a queued load must find a place")
    `BULK_ASSERT(performed_i, valid_q[0] && !discard_i, "a late load must have been queued")
endmodule
