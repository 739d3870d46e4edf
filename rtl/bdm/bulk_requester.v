// Asks permission for the closed chunk to commit: it sends W, and R with it or on demand.
//
//   State   Does                   Goes on to
//   IDLE    waits for may_start_i  SEND_W; after a denial, only 15 cycles later
//   SEND_W  sends W's slices       WAIT; or SEND_R, without RSig
//   SEND_R  sends R's slices       WAIT
//   WAIT    waits for the verdict  IDLE; or SEND_R, if the arbiter needs R
`include "bulk_assert.vh"
`include "bulk_message.vh"

module bulk_requester #(
    parameter BITS  = 2048,
    parameter WORDS = BITS / 64
) (
    input  wire                      clk_i,
    input  wire                      rst_i,
    input  wire                      rsig_i,        // R is sent only on demand
    input  wire                      may_start_i,

    // The closed chunk's signatures, and the ranges that they touch.
    output wire                      scanning_o,
    output wire                      scans_r_o,
    output wire [23:0]               indexes_o,
    input  wire [63:0]               words_i,
    input  wire [4*WORDS-1:0]        r_used_i,
    input  wire [4*WORDS-1:0]        w_used_i,
    input  wire [3:0]                reads_i,
    input  wire [3:0]                writes_i,

    output wire [`BULK_COMMIT_W-1:0] flit_o,
    input  wire                      room_i,
    input  wire                      verdict_valid_i,
    input  wire [1:0]                verdict_i,

    output wire                      requesting_o,
    output wire                      started_o,
    output wire                      granted_o,
    output wire                      denied_o,
    output reg                       sent_r_o
);
    localparam [1:0] IDLE = 0, SEND_W = 1, SEND_R = 2, WAIT = 3;

    reg [1:0] state_q;
    reg [3:0] backoff_q;

    wire [`BULK_SLICE_W-1:0] slice;
    wire                     last;
    wire                     sent     = scanning_o && room_i && last;
    wire                     starts_r = state_q == SEND_W && sent && !rsig_i
                                        || verdict_valid_i && verdict_i == `BULK_VERDICT_NEED_R;

    bulk_scanner #(.BITS(BITS)) scanner (
        .clk_i(clk_i), .start_i(started_o || starts_r), .used_i(requesting_o ? r_used_i : w_used_i),
        .indexes_o(indexes_o), .words_i(words_i), .slice_o(slice), .last_o(last),
        .next_i(scanning_o && room_i)
    );

    assign scanning_o   = state_q == SEND_W || state_q == SEND_R;
    assign scans_r_o    = state_q == SEND_R;
    assign requesting_o = state_q != IDLE;
    assign started_o    = state_q == IDLE && may_start_i && backoff_q == 0;
    assign granted_o    = verdict_valid_i && verdict_i == `BULK_VERDICT_GRANT;
    assign denied_o     = verdict_valid_i && verdict_i == `BULK_VERDICT_DENY;

    assign flit_o[`BULK_COMMIT_SLICE]  = slice;
    assign flit_o[`BULK_COMMIT_READS]  = reads_i;
    assign flit_o[`BULK_COMMIT_WRITES] = writes_i;
    assign flit_o[`BULK_COMMIT_WITH_R] = !rsig_i;
    assign flit_o[`BULK_COMMIT_LAST]   = last;

    `BULK_ASSERT(verdict_valid_i, state_q == WAIT, "a verdict must follow a whole request")

    always @(posedge clk_i) begin
        if (started_o || starts_r)
            {state_q, sent_r_o} <= {starts_r ? SEND_R : SEND_W, starts_r};
        else if (sent)
            state_q <= WAIT;
        else if (verdict_valid_i)
            state_q <= IDLE;

        // A denial takes this from 0 round to 15. The pause lets the L1 serve the snoop of the
        // commit that was in the way.
        if (denied_o || backoff_q != 0)
            backoff_q <= backoff_q - 1'b1;
        if (rst_i)
            {state_q, backoff_q} <= {IDLE, 4'd0};
    end
endmodule
