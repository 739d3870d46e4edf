// The G-arbiter: orders a commit that spans several address ranges. It claims their arbiters,
// passes the signatures to all of them, and combines their votes.
// cmodel/units/arbiter/global.c is its twin.
//
// It also keeps the W of the commits that it granted, and denies a request that overlaps one of
// those without waiting for the votes.
`include "bulk_message.vh"

module bulk_global_arbiter #(
    parameter HARTS    = 4,
    parameter BITS     = 2048,
    parameter COMMITS  = 4,
    parameter ARBITERS = 2,
    parameter HART_W   = HARTS > 1 ? $clog2(HARTS) : 1
) (
    input  wire                        clk_i,
    input  wire                        rst_i,
    input  wire                        hold_i,

    input  wire [HARTS-1:0]            waiting_i,
    output reg  [HART_W-1:0]           source_o,
    output wire                        taking_o,
    input  wire                        valid_i,
    input  wire [`BULK_COMMIT_W-1:0]   flit_i,
    output reg                         verdict_valid_o,   // also the command to the arbiters
    output reg  [1:0]                  verdict_o,
    output reg                         early_o,

    output reg  [ARBITERS-1:0]         claims_o,
    input  wire [ARBITERS-1:0]         claimed_i,
    input  wire [ARBITERS-1:0]         voted_i,
    input  wire [ARBITERS-1:0]         denials_i,
    input  wire [ARBITERS-1:0]         need_r_i,
    input  wire [ARBITERS*COMMITS-1:0] slots_i,
    input  wire [ARBITERS*COMMITS-1:0] released_i
);
    localparam [2:0] IDLE = 0, AIM = 1, CLAIM = 2, TAKE_W = 3, TAKE_R = 4, SETTLE = 5, CHECK = 6,
                     COUNT = 7;

    reg [2:0]          state_q;
    reg [COMMITS-1:0]  slot_q;
    reg [ARBITERS-1:0] writes_q;
    reg                denied_q, need_r_q;

    wire [HARTS-1:0]            unused_chosen;
    wire [HART_W-1:0]           chosen;
    wire [COMMITS-1:0]          active, foreign, meets_w, meets_r, unused_loading;
    wire [COMMITS-1:0]          free = ~active;
    wire [`BULK_SLICE_W-1:0]    unused_slice;
    wire [ARBITERS*COMMITS-1:0] written;

    wire       starts  = state_q == IDLE && waiting_i != 0 && !verdict_valid_o;
    wire [3:0] writes  = flit_i[`BULK_COMMIT_WRITES];
    wire [3:0] ranges  = flit_i[`BULK_COMMIT_READS] | writes;
    wire       early   = state_q == CHECK && (active & meets_w | foreign & meets_r) != 0;
    wire       denied  = denied_q || (voted_i & claims_o & denials_i) != 0;
    wire       need_r  = need_r_q || (voted_i & claims_o & need_r_i) != 0;
    wire       decides = state_q == COUNT && !hold_i;
    wire       grants  = decides && !denied && !need_r;

    bulk_round_robin #(.WIDTH(HARTS)) turns (
        .clk_i(clk_i), .rst_i(rst_i), .requests_i(waiting_i), .one_hot_o(unused_chosen),
        .index_o(chosen), .served_i(starts)
    );
    bulk_w_list #(.BITS(BITS), .COMMITS(COMMITS)) list (
        .clk_i(clk_i), .clear_i(state_q == AIM ? slot_q : {COMMITS{1'b0}}), .start_i(state_q == AIM),
        .valid_i(taking_o && valid_i), .is_r_i(state_q == TAKE_R), .into_i(slot_q),
        .slice_i(flit_i[`BULK_COMMIT_SLICE]), .loading_o(unused_loading), .slice_o(unused_slice),
        .meets_w_o(meets_w), .meets_r_o(meets_r)
    );

    // A W stays in this list while any arbiter still has it.
    genvar i;
    generate for (i = 0; i < ARBITERS; i = i + 1) begin : arbiters
        assign written[COMMITS*i +: COMMITS] = writes_q[i] ? slots_i[COMMITS*i +: COMMITS] : 0;
    end
    for (i = 0; i < COMMITS; i = i + 1) begin : slots
        reg [ARBITERS*COMMITS-1:0] held_q;
        reg [HART_W-1:0]           committer_q;

        assign active[i]  = held_q != 0;
        assign foreign[i] = active[i] && committer_q != source_o;

        always @(posedge clk_i)
            if (grants && slot_q[i] && !rst_i)
                {held_q, committer_q} <= {written, source_o};
            else
                held_q <= rst_i ? 0 : held_q & ~released_i;
    end endgenerate

    assign taking_o = state_q == TAKE_W || state_q == TAKE_R;

    always @(posedge clk_i) begin
        verdict_valid_o <= early || decides;
        verdict_o       <= early || denied ? `BULK_VERDICT_DENY
                         : need_r ? `BULK_VERDICT_NEED_R : `BULK_VERDICT_GRANT;
        early_o         <= early;
        {denied_q, need_r_q} <= state_q == COUNT ? {denied, need_r} : 2'b00;

        case (state_q)
            IDLE: begin
                claims_o <= 0;
                if (starts)
                    {state_q, source_o, slot_q} <= {AIM, chosen, free & -free};
            end
            AIM:
                {state_q, claims_o, writes_q} <= {CLAIM, ranges[ARBITERS-1:0], writes[ARBITERS-1:0]};
            CLAIM:
                if (claimed_i == claims_o)
                    state_q <= TAKE_W;
            TAKE_W, TAKE_R:
                if (valid_i && flit_i[`BULK_COMMIT_LAST])
                    state_q <= state_q == TAKE_W && flit_i[`BULK_COMMIT_WITH_R] ? TAKE_R : SETTLE;
            SETTLE:
                state_q <= CHECK;
            CHECK:
                state_q <= early ? IDLE : COUNT;
            COUNT:
                if (decides)
                    state_q <= need_r && !denied ? TAKE_R : IDLE;
        endcase
        if (rst_i)
            {state_q, source_o, claims_o, verdict_valid_o, early_o} <= 0;
    end

    wire unused = &{1'b0, ranges, writes};
endmodule
