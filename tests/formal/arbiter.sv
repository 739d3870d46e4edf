// No chunk is granted while it overlaps a W that is being committed, and every request gets one
// verdict. This is the whole commit fabric: with two ARBITERS it includes the G-arbiter.
//
// Harts send any slices within the lowest two bits of each bank, and directories release at will.
// The watched line is bit 0 of each bank, in range 0 or 1.
`include "bulk_message.vh"

module arbiter #(
    parameter HARTS    = 2,
    parameter COMMITS  = 2,
    parameter ARBITERS = 1
) (
    input wire                        clk,
    input wire                        hold,
    input wire [HARTS-1:0]            starving,
    input wire [ARBITERS*COMMITS-1:0] releases
);
    localparam HART_W = $clog2(HARTS);

    (* anyconst *) reg range;
    wire home = ARBITERS > 1 && range;

    reg                        rst = 1;
    reg [ARBITERS*COMMITS-1:0] listed_q = 0;
    reg [3:0]                  loaded_q;

    wire [HARTS*`BULK_COMMIT_W-1:0]   flits;
    wire [HARTS-1:0]                  valid, pop, decided, writers, readers, told;
    wire [2*HARTS-1:0]                verdicts;
    wire [ARBITERS*COMMITS-1:0]       slots, granted;
    wire [ARBITERS*`BULK_SLICE_W-1:0] slices;
    wire [ARBITERS*HART_W-1:0]        committers;
    wire [ARBITERS-1:0]               clear, load, grant;

    bulk_commit_fabric #(.HARTS(HARTS), .BITS(64), .COMMITS(COMMITS), .ARBITERS(ARBITERS)) fabric (
        .clk_i(clk), .rst_i(rst), .hold_i(hold), .starving_i(starving), .valid_i(valid),
        .flits_i(flits), .pop_o(pop), .verdict_valid_o(decided), .verdicts_o(verdicts),
        .slots_o(slots), .clear_o(clear), .load_o(load), .slices_o(slices), .grant_o(grant),
        .committers_o(committers), .released_i(releases & listed_q)
    );

    for (genvar a = 0; a < ARBITERS; a++)
        assign granted[COMMITS*a +: COMMITS] = grant[a] ? slots[COMMITS*a +: COMMITS] : 0;

    // The commit that has the watched line in its W: from the hart's verdict to the release.
    reg [HARTS-1:0]   committing_q = 0;
    reg [COMMITS-1:0] slot_q = 0;
    reg               due_q = 0;

    wire [HARTS-1:0] writing   = told & writers;
    wire [63:0]      words     = slices[`BULK_SLICE_W*home +: 64];
    wire             is_passed = grant[home] && (due_q || writing != 0);

    for (genvar h = 0; h < HARTS; h++) begin : harts
        requester #(.RANGES(ARBITERS)) requester (
            .clk(clk), .rst(rst), .home(home), .valid(valid[h]),
            .flit(flits[`BULK_COMMIT_W*h +: `BULK_COMMIT_W]), .pop(pop[h]), .decided(decided[h]),
            .verdict(verdicts[2*h +: 2]), .reads(readers[h]), .writes(writers[h])
        );

        assign told[h] = !rst && decided[h] && verdicts[2*h +: 2] == `BULK_VERDICT_GRANT;
    end

    always @(posedge clk) begin
        rst <= 0;
        if (!rst)
            listed_q <= listed_q & ~releases | granted;
        if (load[home])
            loaded_q <= loaded_q | {words[48], words[32], words[16], words[0]};
        if (clear[home])
            loaded_q <= 0;

        if ((releases[COMMITS*home +: COMMITS] & slot_q) != 0)
            {committing_q, slot_q} <= 0;
        if (writing != 0)
            committing_q <= writing;
        if (is_passed)
            slot_q <= slots[COMMITS*home +: COMMITS];
        due_q <= writing != 0 && !is_passed;
    end

    wire [HARTS-1:0] committing = committing_q | writing;

    always @* if (!rst) begin
        if (writing != 0)
            w_overlaps_none: assert (committing_q == 0 && $onehot(writing));
        if (committing != 0)
            r_overlaps_none: assert ((told & readers & ~committing) == 0);
        slot_is_free: assert ((granted & listed_q) == 0);
        if (due_q)
            directory_is_told: assert (is_passed);
        if (is_passed)
            directory_has_w: assert (&loaded_q && committing[committers[HART_W*home +: HART_W]]);

        overlap_denied: cover (committing_q[0] && decided[1] && readers[1] && !writers[1]
                               && verdicts[3:2] == `BULK_VERDICT_DENY);
        two_commits: cover (committing_q[0] && told[1]);
        if (ARBITERS > 1)
            spanning_commit: cover (&grant && is_passed);
    end
endmodule
