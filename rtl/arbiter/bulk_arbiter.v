// Orders the commits of one address range. A chunk may commit if its W overlaps no W that is still
// being committed, and its R none of another hart's. cmodel/units/arbiter/arbiter.c is its twin.
//
// It serves one request at a time, and stays with it while R is fetched. Claimed by the G-arbiter,
// it votes instead of deciding. It never waits for the directory: with no free slot it denies.
//
//   State   Does                                          Goes on to
//   IDLE    takes a waiting hart, or a claim              TAKE_W
//   TAKE_W  intersects W, and loads it into a free slot   TAKE_R if R comes with it, or else SETTLE
//   TAKE_R  intersects R                                  SETTLE
//   SETTLE  waits for the last slice's intersection       DECIDE
//   DECIDE  gives the verdict, or the vote                IDLE; TAKE_R if it needs R; VOTED if claimed
//   VOTED   waits for the G-arbiter's verdict             IDLE, or TAKE_R
`include "bulk_assert.vh"
`include "bulk_message.vh"

module bulk_arbiter #(
    parameter HARTS   = 4,
    parameter BITS    = 2048,
    parameter COMMITS = 4,
    parameter HART_W  = HARTS > 1 ? $clog2(HARTS) : 1
) (
    input  wire                      clk_i,
    input  wire                      rst_i,
    input  wire [1:0]                range_i,
    input  wire [HARTS-1:0]          token_i,
    input  wire                      hold_i,       // put off the verdict

    input  wire [HARTS-1:0]          waiting_i,
    output reg  [HART_W-1:0]         source_o,
    output wire                      taking_o,
    input  wire                      valid_i,
    input  wire [`BULK_COMMIT_W-1:0] flit_i,
    output reg                       verdict_valid_o,
    output reg  [1:0]                verdict_o,

    // The G-arbiter.
    input  wire                      claim_i,
    input  wire [HART_W-1:0]         claim_hart_i,
    input  wire                      command_valid_i,
    input  wire [1:0]                command_i,
    output reg                       claimed_o,

    // The directory keeps its own copy of each W, in the same slot.
    output reg  [COMMITS-1:0]        slot_o,
    output reg                       clear_o,
    output wire                      load_o,
    output wire [`BULK_SLICE_W-1:0]  slice_o,
    output reg                       grant_o,
    input  wire [COMMITS-1:0]        released_i,
    output reg  [COMMITS-1:0]        active_o
);
    localparam [2:0] IDLE = 0, TAKE_W = 1, TAKE_R = 2, SETTLE = 3, DECIDE = 4, VOTED = 5;

    reg [2:0]        state_q;
    reg              reads_q, writes_q, has_r_q;
    reg [HART_W-1:0] committers_q [0:COMMITS-1];

    wire [HARTS-1:0]   unused_chosen;
    wire [HART_W-1:0]  chosen;
    wire [COMMITS-1:0] loading, meets_w, meets_r, foreign;
    wire [COMMITS-1:0] free = ~active_o;

    // After a claim, a waiting hart goes first.
    reg  served_claim_q;
    wire yields = claim_i && !(served_claim_q && waiting_i != 0);
    wire starts = state_q == IDLE && (claim_i || waiting_i != 0);

    bulk_round_robin #(.WIDTH(HARTS)) turns (
        .clk_i(clk_i), .rst_i(rst_i), .requests_i(waiting_i), .one_hot_o(unused_chosen),
        .index_o(chosen), .served_i(starts && !yields)
    );
    bulk_w_list #(.BITS(BITS), .COMMITS(COMMITS)) list (
        .clk_i(clk_i), .clear_i(clear_o ? slot_o : {COMMITS{1'b0}}), .start_i(clear_o),
        .valid_i(taking_o && valid_i), .is_r_i(state_q == TAKE_R), .into_i(slot_o),
        .slice_i(flit_i[`BULK_COMMIT_SLICE]), .loading_o(loading), .slice_o(slice_o),
        .meets_w_o(meets_w), .meets_r_o(meets_r)
    );

    genvar s;
    generate for (s = 0; s < COMMITS; s = s + 1) begin : slots
        assign foreign[s] = active_o[s] && committers_q[s] != source_o;

        always @(posedge clk_i)
            if (clear_o && slot_o[s])
                committers_q[s] <= source_o;
    end endgenerate

    wire [3:0] reads  = flit_i[`BULK_COMMIT_READS];
    wire [3:0] writes = flit_i[`BULK_COMMIT_WRITES];

    // An empty W can squash nobody, so it may pass the holder of the token.
    wire       outranked = token_i != 0 && !token_i[source_o];
    wire       denies    = writes_q && (outranked || slot_o == 0 || (active_o & meets_w) != 0)
                           || reads_q && (foreign & meets_r) != 0;
    wire [1:0] verdict   = denies ? `BULK_VERDICT_DENY
                         : reads_q && !has_r_q && foreign != 0 ? `BULK_VERDICT_NEED_R
                                                               : `BULK_VERDICT_GRANT;
    wire       decides   = state_q == DECIDE && (claimed_o || !hold_i);
    wire       acts      = claimed_o ? state_q == VOTED && command_valid_i : decides;
    wire [1:0] outcome   = claimed_o ? command_i : verdict;
    wire       grants    = acts && outcome == `BULK_VERDICT_GRANT && writes_q;

    // Hazard 3.
    `BULK_ASSERT(acts && outcome == `BULK_VERDICT_GRANT && !claimed_o && reads_q && foreign != 0,
                 has_r_q && (foreign & meets_r) == 0,
                 "a chunk's R must be checked against every committing W, even if its own is empty")
    // Hazard 12.
    `BULK_ASSERT(grants && !claimed_o, !outranked, "only the holder of the token may commit a write")

    assign taking_o = state_q == TAKE_W || state_q == TAKE_R;
    assign load_o   = loading != 0;

    always @(posedge clk_i) begin
        clear_o         <= starts;
        grant_o         <= grants;
        verdict_valid_o <= decides;
        verdict_o       <= verdict;
        active_o        <= active_o & ~released_i | (grants ? slot_o : 0);

        if (starts) begin
            state_q        <= TAKE_W;
            source_o       <= yields ? claim_hart_i : chosen;
            claimed_o      <= yields;
            served_claim_q <= yields;
            slot_o         <= free & -free;
        end else if (acts) begin
            state_q   <= outcome == `BULK_VERDICT_NEED_R ? TAKE_R : IDLE;
            claimed_o <= claimed_o && outcome == `BULK_VERDICT_NEED_R;
        end else if (taking_o && valid_i && flit_i[`BULK_COMMIT_LAST]) begin
            state_q <= state_q == TAKE_W && flit_i[`BULK_COMMIT_WITH_R] ? TAKE_R : SETTLE;
            {reads_q, writes_q, has_r_q} <= {reads[range_i], writes[range_i], state_q == TAKE_R};
        end else if (state_q == SETTLE || decides)
            state_q <= state_q == SETTLE ? DECIDE : VOTED;

        if (rst_i) begin
            {state_q, source_o, slot_o, claimed_o, served_claim_q} <= 0;
            {clear_o, grant_o, verdict_valid_o, active_o} <= 0;
        end
    end
endmodule
