// How long the running chunk should be, and when the hart needs pre-arbitration.
//
// A conflict halves the limit, and a commit adds a quarter. A hart starves after eight conflicts
// in a row, or when it has waited 1,024 cycles for a grant or a line. A chunk that has written a
// line which others hold lingers only a while: until it commits, their work is in vain.
module bulk_progress (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire [19:0] size_i,
    input  wire [7:0]  linger_i,

    input  wire        collided_i,
    input  wire        committed_i,
    input  wire        alone_i,
    input  wire        waiting_i,
    input  wire        restarts_i,    // the running chunk is new or empty
    input  wire        shares_i,
    input  wire        urge_i,

    output reg  [19:0] limit_o,
    output reg         hurry_o,
    output wire        collided_o,    // so often that a region should give up
    output reg         starving_o
);
    reg [3:0]  strikes_q;
    reg [10:0] stuck_q;
    reg [7:0]  left_q;

    wire [20:0] grown = {1'b0, limit_o} + {3'd0, limit_o[19:2]} + 1'b1;

    assign collided_o = strikes_q >= 3;

    always @(posedge clk_i) begin
        if (collided_i)
            limit_o <= limit_o >> 1 | {19'd0, limit_o == 1};
        else if (committed_i)
            limit_o <= grown < {1'b0, size_i} ? grown[19:0] : size_i;

        if (collided_i && !strikes_q[3])
            strikes_q <= strikes_q + 1'b1;
        stuck_q    <= waiting_i ? stuck_q + {10'd0, !stuck_q[10]} : 11'd0;
        starving_o <= starving_o || strikes_q[3] || stuck_q[10];
        if (rst_i || committed_i || alone_i)
            {strikes_q, stuck_q, starving_o} <= 0;

        if (left_q != 0)
            left_q <= left_q - 1'b1;
        else if (shares_i)
            left_q <= linger_i;
        if (left_q == 1 || urge_i && linger_i != 0 || starving_o)
            hurry_o <= 1'b1;
        if (rst_i || restarts_i)
            {left_q, hurry_o} <= 0;

        if (rst_i)
            limit_o <= size_i;
    end
endmodule
