// The L1's two outstanding misses. Each has reserved a way.
//
// A store that misses is posted: its bytes go straight into that way, and a mask keeps the fill
// from writing over them.
`include "bulk_message.vh"

module bulk_misses #(
    parameter SETS = 128,
    parameter WAYS = 4
) (
    input  wire                    clk_i,
    input  wire                    rst_i,
    input  wire [`BULK_LINE_W-1:0] m_line_i,
    input  wire [`BULK_LINE_W-1:0] w_line_i,

    // About the line in W.
    output wire                    pending_o,
    output wire [WAYS-1:0]         pending_way_o,
    output wire                    pending_closed_o,   // it holds stores of the closed chunk
    output wire                    posted_elsewhere_o,
    output wire [WAYS-1:0]         reserved_o,

    output reg  [1:0]              valid_o,
    output wire                    posted_o,
    output wire                    closed_posted_o,

    input  wire                    allocate_i,
    input  wire [1:0]              kind_i,
    input  wire [WAYS-1:0]         way_i,
    input  wire                    replaces_i,
    input  wire                    demand_i,
    input  wire                    post_i,
    input  wire [31:0]             bytes_i,
    input  wire                    ranged_i,

    input  wire                    cut_i,
    input  wire                    undo_i,
    input  wire                    closed_i,

    output wire                    request_o,
    output wire                    request_tag_o,
    output wire [1:0]              request_kind_o,
    output wire [`BULK_LINE_W-1:0] request_line_o,
    input  wire                    sent_i,

    // One miss, for the controller.
    input  wire                    tag_i,
    output wire [`BULK_LINE_W-1:0] line_o,
    output wire [WAYS-1:0]         way_o,
    output wire [31:0]             bytes_o,
    output wire                    merges_o,
    output wire                    for_closed_o,
    output wire                    ranged_o,
    output wire                    replaces_o,
    output wire                    demand_o,
    output wire                    stale_o,
    input  wire                    spoil_i,            // a W has overtaken its fill
    input  wire                    answered_i
);
    localparam SET_W = $clog2(SETS);

    reg [`BULK_LINE_W-1:0] lines_q [0:1];
    reg [WAYS-1:0]         ways_q [0:1];
    reg [31:0]             bytes_q [0:1];
    reg [1:0]              kinds_q [0:1];
    reg [1:0] sent_q, stale_q, posted_q, closed_q, ranged_q, replaces_q, demand_q;
    reg [1:0] same_line_q, same_set_q;

    wire [1:0] pending = valid_o & same_line_q;
    wire [1:0] in_set  = valid_o & same_set_q;
    wire [1:0] unsent  = valid_o & ~sent_q;
    wire [1:0] taken   = !allocate_i ? 2'b00 : valid_o[0] ? 2'b10 : 2'b01;
    wire [1:0] posting = post_i ? pending | taken : 2'b00;

    assign pending_o          = pending != 0;
    assign pending_way_o      = ways_q[pending[1]];
    assign pending_closed_o   = (pending & closed_q) != 0;
    assign posted_elsewhere_o = (posted_q & ~pending) != 0;
    assign reserved_o         = (in_set[0] ? ways_q[0] : 0) | (in_set[1] ? ways_q[1] : 0);
    assign posted_o           = posted_q != 0;
    assign closed_posted_o    = closed_q != 0;

    assign request_o      = unsent != 0;
    assign request_tag_o  = !unsent[0];
    assign request_kind_o = kinds_q[request_tag_o];
    assign request_line_o = lines_q[request_tag_o];

    assign line_o       = lines_q[tag_i];
    assign way_o        = ways_q[tag_i];
    assign bytes_o      = bytes_q[tag_i];
    assign merges_o     = posted_q[tag_i];
    assign for_closed_o = closed_q[tag_i];
    assign ranged_o     = ranged_q[tag_i];
    assign replaces_o   = replaces_q[tag_i];
    assign demand_o     = demand_q[tag_i];
    assign stale_o      = stale_q[tag_i];

    genvar i;
    generate for (i = 0; i < 2; i = i + 1) begin : entries
        wire [`BULK_LINE_W-1:0] line = lines_q[i];
        wire                    ends = answered_i && tag_i == i && !stale_q[i];

        always @(posedge clk_i) begin
            same_line_q[i] <= taken[i] ? w_line_i == m_line_i : line == m_line_i;
            same_set_q[i]  <= taken[i] ? w_line_i[SET_W-1:0] == m_line_i[SET_W-1:0]
                                       : line[SET_W-1:0] == m_line_i[SET_W-1:0];
            if (!valid_o[i]) begin
                valid_o[i]    <= taken[i];
                lines_q[i]    <= w_line_i;
                ways_q[i]     <= way_i;
                kinds_q[i]    <= kind_i;
                replaces_q[i] <= replaces_i;
                demand_q[i]   <= demand_i;
            end
            if (posting[i]) begin
                bytes_q[i]  <= bytes_q[i] | bytes_i;
                posted_q[i] <= 1'b1;
                ranged_q[i] <= ranged_i;
            end
            if (cut_i)
                closed_q[i] <= posted_q[i] || posting[i];
            if (sent_i && request_tag_o == i)
                sent_q[i] <= 1'b1;
            if (spoil_i && tag_i == i)
                stale_q[i] <= 1'b1;
            // A stale answer is thrown away, and the request goes out again.
            if (rst_i || answered_i && tag_i == i)
                {sent_q[i], stale_q[i]} <= 0;
            if (rst_i || ends)
                valid_o[i] <= 1'b0;
            if (rst_i || ends || undo_i && !(closed_q[i] && closed_i))
                {bytes_q[i], posted_q[i], closed_q[i]} <= 0;
        end
    end endgenerate
endmodule
