// The L1's miss status holding registers (MSHRs). Each follows one miss, and has reserved a way
// for it. Its number is the tag of the request and of the answer.
//
//   State   Flags        Leaves when            For
//   free                 an access misses       unsent
//   unsent  valid        the up link takes it   sent
//   sent    valid, sent  the answer arrives     free; or unsent again, if the answer is stale
//
// A store that misses is posted: its bytes go straight into the reserved way, and a mask keeps the
// fill from writing over them.
`include "bulk_assert.vh"
`include "bulk_message.vh"

module bulk_mshrs #(
    parameter SETS   = 128,
    parameter WAYS   = 4,
    parameter MISSES = 2
) (
    input  wire                    clk_i,
    input  wire                    rst_i,

    output reg  [MISSES-1:0]       valid_o,
    output wire                    any_posted_o,
    output wire                    closed_posted_o,      // by the closed chunk

    // About the line in the retire stage.
    input  wire [`BULK_LINE_W-1:0] m_line_i,
    input  wire [`BULK_LINE_W-1:0] ret_line_i,
    output reg                     pending_o,            // it has an MSHR already
    output wire [2:0]              number_o,             // that one, or else the next free one
    output wire [WAYS-1:0]         pending_way_o,
    output wire                    pending_closed_o,     // which holds stores of the closed chunk
    output wire                    pending_read_o,       // which may bring a shared copy
    output wire                    posted_elsewhere_o,   // another line has posted stores
    output reg  [WAYS-1:0]         reserved_ways_o,      // of its set

    // Start a miss for that line, post a store to it, or both.
    input  wire                    allocate_i,
    input  wire [3:0]              kind_i,
    input  wire [WAYS-1:0]         way_i,
    input  wire                    replaces_i,           // the way held another line
    input  wire                    demand_i,
    input  wire                    post_i,
    input  wire [31:0]             bytes_i,
    input  wire                    private_range_i,

    input  wire                    cut_i,
    input  wire                    undoing_i,
    input  wire                    closed_i,             // the closed chunk is alive

    // The next request to send.
    output wire                    request_o,
    output wire [2:0]              request_mshr_o,
    output wire [3:0]              request_kind_o,
    output wire [`BULK_LINE_W-1:0] request_line_o,
    input  wire                    sent_i,

    // One MSHR, for the controller.
    input  wire [2:0]              mshr_i,
    output wire [`BULK_LINE_W-1:0] line_o,
    output wire [WAYS-1:0]         way_o,
    output wire [31:0]             bytes_o,
    output wire                    posted_o,
    output wire                    closed_o,
    output wire                    private_range_o,
    output wire                    replaces_o,
    output wire                    demand_o,
    output wire                    read_o,               // it may bring a shared copy
    output wire                    stale_o,
    input  wire                    mark_stale_i,         // a W with its line has overtaken the answer
    input  wire                    answered_i
);
    localparam SET_W    = $clog2(SETS);
    localparam NUMBER_W = $clog2(MISSES);
    localparam [MISSES-1:0] NONE = 0;

    reg [`BULK_LINE_W-1:0] lines_q [0:MISSES-1];
    reg [WAYS-1:0]         ways_q [0:MISSES-1];
    reg [31:0]             bytes_q [0:MISSES-1];   // a bit for each byte that a posted store wrote
    reg [1:0]              kinds_q [0:MISSES-1];   // a request's kind fits in two bits

    // Each of these has a bit for each MSHR.
    reg [MISSES-1:0] sent_q, stale_q, replaces_q, demand_q;
    reg [MISSES-1:0] posted_q, closed_q, private_range_q;   // it has stores; the closed chunk's; their range
    reg [MISSES-1:0] pending_q;                             // it has ret_line_i

    wire [MISSES-1:0] first_free, first_unsent, reads, m_same_line, m_same_set;
    wire [WAYS-1:0]   m_reserved_ways;
    wire [2:0]        free_number, pending_number;

    wire [MISSES-1:0] unsent    = valid_o & ~sent_q;
    wire [MISSES-1:0] allocated = allocate_i ? first_free : NONE;
    wire [MISSES-1:0] posting   = post_i ? pending_q | allocated : NONE;

    wire [MISSES*WAYS-1:0] all_ways;
    wire [NUMBER_W-1:0]    chosen = mshr_i[NUMBER_W-1:0];

    bulk_pick #(.WIDTH(MISSES), .INDEX_W(3)) picks [1:0] (
        .bits_i({~valid_o, unsent}), .one_hot_o({first_free, first_unsent}),
        .index_o({free_number, request_mshr_o})
    );
    bulk_encode #(.WIDTH(MISSES), .INDEX_W(3)) encode (.one_hot_i(pending_q), .index_o(pending_number));
    bulk_select #(.PORTS(MISSES), .WIDTH(WAYS)) select_ways [1:0] (
        .one_hot_i({pending_q, m_same_set}), .words_i(all_ways), .word_o({pending_way_o, m_reserved_ways})
    );

    // These decide whether an access is retried, so they are worked out a stage early. No MSHR is
    // freed while an access is on its way.
    wire m_follows_line = ret_line_i == m_line_i;
    wire m_follows_set  = ret_line_i[SET_W-1:0] == m_line_i[SET_W-1:0];

    always @(posedge clk_i) begin
        pending_q       <= m_same_line | (m_follows_line ? allocated : NONE);
        pending_o       <= m_same_line != 0 || m_follows_line && allocate_i;
        reserved_ways_o <= m_reserved_ways | (m_follows_set && allocate_i ? way_i : {WAYS{1'b0}});
    end

    assign any_posted_o    = posted_q != 0;
    assign closed_posted_o = closed_q != 0;

    assign number_o           = pending_o ? pending_number : free_number;
    assign pending_closed_o   = (pending_q & closed_q) != 0;
    assign pending_read_o     = (pending_q & reads) != 0;
    assign posted_elsewhere_o = (posted_q & ~pending_q) != 0;

    assign request_o      = unsent != 0;
    assign request_kind_o = {2'd0, kinds_q[request_mshr_o[NUMBER_W-1:0]]};
    assign request_line_o = lines_q[request_mshr_o[NUMBER_W-1:0]];

    assign line_o          = lines_q[chosen];
    assign way_o           = ways_q[chosen];
    assign bytes_o         = bytes_q[chosen];
    assign posted_o        = posted_q[chosen];
    assign closed_o        = closed_q[chosen];
    assign private_range_o = private_range_q[chosen];
    assign replaces_o      = replaces_q[chosen];
    assign demand_o        = demand_q[chosen];
    assign read_o          = reads[chosen];
    assign stale_o         = stale_q[chosen];

    genvar i;
    generate for (i = 0; i < MISSES; i = i + 1) begin : entries
        wire [`BULK_LINE_W-1:0] line = lines_q[i];

        assign all_ways[WAYS*i +: WAYS] = ways_q[i];
        assign reads[i]                 = {2'd0, kinds_q[i]} == `BULK_UP_READ;
        assign m_same_line[i]           = valid_o[i] && line == m_line_i;
        assign m_same_set[i]            = valid_o[i] && line[SET_W-1:0] == m_line_i[SET_W-1:0];

        wire answered = answered_i && mshr_i == i;
        wire filled   = answered && !stale_q[i];

        // A squash forgets the posted stores, unless they are those of a closed chunk that lives
        // on. The miss itself goes on, and its fill then overwrites their bytes.
        wire squashed = undoing_i && !(closed_q[i] && closed_i);

        always @(posedge clk_i) begin
            // A free MSHR loads in every cycle, so that the late allocate_i drives only one bit.
            if (!valid_o[i]) begin
                valid_o[i]    <= allocated[i];
                lines_q[i]    <= ret_line_i;
                ways_q[i]     <= way_i;
                kinds_q[i]    <= kind_i[1:0];
                replaces_q[i] <= replaces_i;
                demand_q[i]   <= demand_i;
            end
            if (posting[i]) begin
                bytes_q[i]         <= bytes_q[i] | bytes_i;
                posted_q[i]        <= 1'b1;
                private_range_q[i] <= private_range_i;
            end
            if (cut_i)
                closed_q[i] <= posted_q[i] || posting[i];
            if (sent_i && first_unsent[i])
                sent_q[i] <= 1'b1;
            if (mark_stale_i && mshr_i == i)
                stale_q[i] <= 1'b1;

            // Hazard 5: a stale answer leaves the MSHR valid, so the request goes out again.
            if (rst_i || answered) begin
                sent_q[i]  <= 1'b0;
                stale_q[i] <= 1'b0;
            end
            if (rst_i || filled)
                valid_o[i] <= 1'b0;
            if (rst_i || filled || squashed) begin
                bytes_q[i]  <= 0;
                posted_q[i] <= 1'b0;
                closed_q[i] <= 1'b0;
            end
        end
    end endgenerate

    `BULK_ASSERT(allocate_i, !(&valid_o), "a miss must find a free MSHR")
    `BULK_ASSERT(allocate_i, !pending_o, "a line must not have two MSHRs")
    `BULK_ASSERT(answered_i, valid_o[chosen] && sent_q[chosen], "an answer must match a request")
    // Hazard 8.
    `BULK_ASSERT(post_i, (posting & closed_q) == 0, "two chunks must not post stores to one line")

    wire unused = &{1'b0, kind_i[3:2]};
endmodule
