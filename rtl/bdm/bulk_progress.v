// How long the running chunk should be, and when the hart needs pre-arbitration.
//
//   Event                                          Effect
//   a conflict                                     the limit is halved
//   a commit                                       the limit grows by a quarter, up to the size
//   3 conflicts in a row                           the hart is contended
//   8 conflicts in a row, or 1,024 cycles of       the hart starves, and hurries, until it commits
//   waiting for a grant or a line
//   the chunk writes a line that others share      it hurries after `linger` cycles
//   the L1 NACKs, or the Private Buffer is full    it hurries at once, unless `linger` is 0
//
// Other harts that read a shared line will be squashed when this chunk commits, so it ends early.
`include "bulk_assert.vh"

module bulk_progress (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire [19:0] size_i,
    input  wire [7:0]  linger_i,

    input  wire        conflict_i,
    input  wire        committed_i,
    input  wire        alone_i,
    input  wire        waiting_i,
    input  wire        restarts_i,        // the running chunk is new or empty
    input  wire        writes_shared_i,
    input  wire        must_hurry_i,

    output reg  [19:0] limit_o,
    output reg         hurry_o,
    output wire        contended_o,
    output reg         starving_o
);
    // Both count since the hart last made progress, and stop when their top bit is set.
    reg [3:0]  conflicts_q;
    reg [10:0] waited_q;
    reg [7:0]  linger_left_q;

    wire many_conflicts = conflicts_q[3];
    wire long_wait      = waited_q[10];

    wire [19:0] halved = limit_o >> 1 | {19'd0, limit_o == 1};
    wire [20:0] grown  = {1'b0, limit_o} + {3'd0, limit_o[19:2]} + 1'b1;

    assign contended_o = conflicts_q >= 3;

    always @(posedge clk_i) begin
        if (conflict_i)
            limit_o <= halved;
        else if (committed_i)
            limit_o <= grown < {1'b0, size_i} ? grown[19:0] : size_i;
        if (rst_i)
            limit_o <= size_i;

        if (conflict_i && !many_conflicts)
            conflicts_q <= conflicts_q + 1'b1;
        waited_q   <= waiting_i ? waited_q + {10'd0, !long_wait} : 11'd0;
        starving_o <= starving_o || many_conflicts || long_wait;
        if (rst_i || committed_i || alone_i)
            {conflicts_q, waited_q, starving_o} <= 0;

        if (linger_left_q != 0)
            linger_left_q <= linger_left_q - 1'b1;
        else if (writes_shared_i)
            linger_left_q <= linger_i;
        if (linger_left_q == 1 || must_hurry_i && linger_i != 0 || starving_o)
            hurry_o <= 1'b1;
        if (rst_i || restarts_i)
            {linger_left_q, hurry_o} <= 0;
    end

`ifdef BULK_ASSERTIONS
    reg made_progress_q;
    always @(posedge clk_i)
        made_progress_q <= committed_i || alone_i;
`endif

    // Hazard 12.
    `BULK_ASSERT(made_progress_q, !starving_o, "a hart that has made progress must give up the token")
endmodule
