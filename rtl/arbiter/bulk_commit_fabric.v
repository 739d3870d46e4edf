// The arbiters, and the paths between them and the tiles. A request goes to the arbiter of the one
// range that its chunk touched, or else to the G-arbiter.
//
// The token is pre-arbitration: while a starving hart holds it, nobody else commits a write. It
// goes round in turn, and its holder gives it up at its next commit.
`include "bulk_message.vh"

module bulk_commit_fabric #(
    parameter HARTS    = 4,
    parameter BITS     = 2048,
    parameter COMMITS  = 4,
    parameter ARBITERS = 1,
    parameter HART_W   = HARTS > 1 ? $clog2(HARTS) : 1
) (
    input  wire                              clk_i,
    input  wire                              rst_i,
    input  wire                              hold_i,

    input  wire [HARTS-1:0]                  starving_i,
    input  wire [HARTS-1:0]                  valid_i,
    input  wire [HARTS*`BULK_COMMIT_W-1:0]   flits_i,
    output reg  [HARTS-1:0]                  pop_o,
    output reg  [HARTS-1:0]                  verdict_valid_o,
    output reg  [2*HARTS-1:0]                verdicts_o,

    output wire [ARBITERS*COMMITS-1:0]       slots_o,
    output wire [ARBITERS-1:0]               clear_o,
    output wire [ARBITERS-1:0]               load_o,
    output wire [ARBITERS*`BULK_SLICE_W-1:0] slices_o,
    output wire [ARBITERS-1:0]               grant_o,
    output wire [ARBITERS*HART_W-1:0]        committers_o,
    input  wire [ARBITERS*COMMITS-1:0]       released_i
);
    reg  [HARTS-1:0]  token_q;
    wire [HARTS-1:0]  next_holder;
    wire [HART_W-1:0] unused_holder;

    bulk_round_robin #(.WIDTH(HARTS)) turns (
        .clk_i(clk_i), .rst_i(rst_i), .requests_i(starving_i), .one_hot_o(next_holder),
        .index_o(unused_holder), .served_i(token_q == 0 && starving_i != 0)
    );

    always @(posedge clk_i)
        token_q <= rst_i ? 0 : token_q == 0 ? next_holder : token_q & starving_i;

    // Port ARBITERS is the G-arbiter's.
    wire [HARTS-1:0]          waiting [0:ARBITERS];
    wire [HART_W-1:0]         sources [0:ARBITERS];
    wire [1:0]                verdicts [0:ARBITERS];
    wire [ARBITERS:0]         taking, decided;
    wire [ARBITERS-1:0]       claims, claimed, denials, need_r;
    wire [`BULK_COMMIT_W-1:0] flits [0:HARTS-1];

    genvar h, a;
    generate for (h = 0; h < HARTS; h = h + 1) begin : harts
        assign flits[h] = flits_i[`BULK_COMMIT_W*h +: `BULK_COMMIT_W];

        wire [3:0] ranges = ARBITERS == 1 ? 4'd1
                          : flits[h][`BULK_COMMIT_READS] | flits[h][`BULK_COMMIT_WRITES];
        wire       spans  = (ranges & (ranges - 1'b1)) != 0;

        assign waiting[ARBITERS][h] = valid_i[h] && spans;
        for (a = 0; a < ARBITERS; a = a + 1) begin : homes
            assign waiting[a][h] = valid_i[h] && !spans && (ranges[a] || a == 0 && ranges == 0);
        end
    end

    for (a = 0; a < ARBITERS; a = a + 1) begin : ranges
        localparam [1:0] RANGE = a;
        wire [COMMITS-1:0] unused_active;

        bulk_arbiter #(.HARTS(HARTS), .BITS(BITS), .COMMITS(COMMITS)) arbiter (
            .clk_i(clk_i), .rst_i(rst_i), .range_i(RANGE), .token_i(token_q), .hold_i(hold_i),
            .waiting_i(waiting[a]), .source_o(sources[a]), .taking_o(taking[a]),
            .valid_i(valid_i[sources[a]] && (!claimed[a] || taking[ARBITERS])),
            .flit_i(flits[sources[a]]), .verdict_valid_o(decided[a]), .verdict_o(verdicts[a]),
            .claim_i(claims[a]), .claim_hart_i(sources[ARBITERS]),
            .command_valid_i(decided[ARBITERS]), .command_i(verdicts[ARBITERS]),
            .claimed_o(claimed[a]), .slot_o(slots_o[COMMITS*a +: COMMITS]), .clear_o(clear_o[a]),
            .load_o(load_o[a]), .slice_o(slices_o[`BULK_SLICE_W*a +: `BULK_SLICE_W]),
            .grant_o(grant_o[a]), .released_i(released_i[COMMITS*a +: COMMITS]),
            .active_o(unused_active)
        );

        assign denials[a] = verdicts[a] == `BULK_VERDICT_DENY;
        assign need_r[a]  = verdicts[a] == `BULK_VERDICT_NEED_R;
        assign committers_o[HART_W*a +: HART_W] = sources[a];
    end

    if (ARBITERS > 1) begin : several
        wire unused_early;

        bulk_global_arbiter #(
            .HARTS(HARTS), .BITS(BITS), .COMMITS(COMMITS), .ARBITERS(ARBITERS)
        ) global_arbiter (
            .clk_i(clk_i), .rst_i(rst_i), .hold_i(hold_i), .waiting_i(waiting[ARBITERS]),
            .source_o(sources[ARBITERS]), .taking_o(taking[ARBITERS]),
            .valid_i(valid_i[sources[ARBITERS]]), .flit_i(flits[sources[ARBITERS]]),
            .verdict_valid_o(decided[ARBITERS]), .verdict_o(verdicts[ARBITERS]),
            .early_o(unused_early), .claims_o(claims), .claimed_i(claimed),
            .voted_i(decided[ARBITERS-1:0]), .denials_i(denials), .need_r_i(need_r),
            .slots_i(slots_o), .released_i(released_i)
        );
    end else begin : single
        assign {sources[1], verdicts[1], taking[1], decided[1], claims} = 0;
        wire unused = &{1'b0, waiting[1], denials, need_r};
    end endgenerate

    wire [ARBITERS:0] speaks = {1'b1, ~claimed};

    integer port;
    always @* begin
        {pop_o, verdict_valid_o, verdicts_o} = 0;
        for (port = 0; port <= ARBITERS; port = port + 1) begin
            if (speaks[port] && taking[port])
                pop_o[sources[port]] = valid_i[sources[port]];
            if (speaks[port] && decided[port]) begin
                verdict_valid_o[sources[port]]    = 1'b1;
                verdicts_o[2*sources[port] +: 2] = verdicts[port];
            end
        end
    end
endmodule
