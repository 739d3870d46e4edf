// Everything that the L1 does apart from the core's accesses: fills, write-backs, snoops, bulk
// invalidation and the undoing of a squash. One job runs at a time, with the core shut out.
//
// A job sends its line down the lookup pipeline. Two cycles later it is "settled": the core's last
// accesses have finished, and the w_ inputs describe that line.
`include "bulk_access.vh"
`include "bulk_message.vh"

module bulk_controller #(
    parameter BULK = 1,
    parameter SETS = 128,
    parameter WAYS = 4
) (
    input  wire                    clk_i,
    input  wire                    rst_i,
    output reg                     idle_o,
    input  wire                    busy_i,          // the core has an access in M or W

    input  wire                    down_i,
    input  wire [`BULK_DOWN_W-1:0] down_flit_i,
    output wire                    down_pop_o,

    input  wire                    up_room_i,       // for a whole line
    output wire                    up_claimed_o,
    output wire                    up_o,
    output reg  [3:0]              up_kind_o,
    output wire                    up_last_o,
    output wire [2:0]              tag_o,
    output reg  [1:0]              directory_o,

    // The arrays.
    output reg  [`BULK_LINE_W-1:0] line_o,
    output reg  [1:0]              beat_o,
    output reg  [WAYS-1:0]         way_o,
    input  wire [WAYS-1:0]         w_hit_i,
    input  wire [WAYS-1:0]         w_near_i,
    input  wire [WAYS-1:0]         w_valid_i,
    input  wire [WAYS-1:0]         w_exclusive_i,
    input  wire [WAYS-1:0]         w_dirty_i,
    output wire                    streaming_o,
    output wire                    overlays_o,      // with the Private Buffer's words
    output wire                    filling_o,       // a beat of data
    output wire                    filled_o,
    output reg  [WAYS-1:0]         state_ways_o,
    output reg  [1:0]              state_o,

    // A dirty line to write back, and then to drop or to keep.
    input  wire                    clean_i,
    input  wire [`BULK_LINE_W-1:0] clean_line_i,
    input  wire [WAYS-1:0]         clean_way_i,
    input  wire                    clean_drops_i,
    output wire                    cleaned_o,

    // The misses.
    input  wire [1:0]              misses_i,
    output wire                    miss_tag_o,
    input  wire [`BULK_LINE_W-1:0] miss_line_i,
    input  wire [WAYS-1:0]         miss_way_i,
    input  wire                    miss_merges_i,
    input  wire                    miss_closed_i,
    input  wire                    miss_stale_i,
    output wire                    spoil_o,
    output wire                    answered_o,

    input  wire                    grace_i,
    input  wire                    may_defer_i,
    input  wire                    may_cede_i,
    output wire                    deferred_o,
    output wire                    lost_o,          // this cache will hear no more of the line
    output wire                    supplied_o,
    output wire                    swept_o,

    // The BDM.
    output reg  [3:0]              ask_o,
    output wire                    watching_o,      // the ask is about a miss's line
    output wire                    snooping_o,
    output wire                    undo_o,
    input  wire                    requesting_i,
    input  wire                    recovering_i,
    input  wire [WAYS-1:0]         owned_i,
    input  wire                    backed_i,
    input  wire                    hit_i,
    input  wire                    set_valid_i,
    input  wire                    sets_done_i,
    input  wire [`BULK_LINE_W-1:0] set_i
);
    localparam SET_W = $clog2(SETS);
    localparam [3:0] RESET = 0, IDLE = 1, UNDO = 2, FILL = 3, LOOK = 4, ASK = 5, CHECK = 6,
                     ANSWER = 7, STREAM = 8, BEGIN = 9, RECEIVE = 10, ACK = 11, WATCH = 12,
                     NEXT = 13, SCAN = 14, TEST = 15;

    reg [3:0]      state_q, state_d, kind_q;
    reg [2:0]      tag_q;
    reg [1:0]      age_q, watch_q;
    reg [WAYS-1:0] candidates_q;
    reg            cleaning_q, owned_q, backed_q, keep_q, probed_q, cedes_q;

    wire [3:0] kind      = down_flit_i[`BULK_DOWN_KIND];
    wire [2:0] tag       = down_flit_i[`BULK_DOWN_TAG];
    wire       last      = down_flit_i[`BULK_DOWN_LAST];
    wire       is_answer = down_i && kind < `BULK_DOWN_CODE;
    wire       is_snoop  = down_i && kind > `BULK_DOWN_CODE && !grace_i;
    wire       settled   = age_q == 2;

    // A snoop and a commit request exclude each other: the arbiter's verdict must be on a chunk
    // that is still alive, and on all of its W.
    assign snooping_o = state_q >= LOOK && !cleaning_q || idle_o && is_snoop;
    assign undo_o     = state_q == UNDO && settled;

    // ---- Fills
    wire takes_beat = state_q == FILL && down_i && !busy_i && (!last || settled);

    assign miss_tag_o = state_q == IDLE ? tag[0] : state_q == FILL ? tag_q[0] : !watch_q[0];
    assign filling_o  = takes_beat && !miss_stale_i && kind_q != `BULK_DOWN_UPGRADED;
    assign answered_o = takes_beat && last;
    assign filled_o   = answered_o && !miss_stale_i;

    // ---- Snoops and write-backs
    wire wishes    = !cleaning_q && BULK && kind_q == `BULK_DOWN_INVALIDATE;
    wire fetches   = !cleaning_q && kind_q == `BULK_DOWN_FETCH || wishes;
    wire reclaims  = !cleaning_q && kind_q == `BULK_DOWN_RECLAIM;
    wire displaces = !cleaning_q && kind_q == `BULK_DOWN_DISPLACE || reclaims;
    wire owned     = (owned_i & w_hit_i) != 0;
    wire dirty     = (w_dirty_i & way_o) != 0;
    wire exclusive = (w_exclusive_i & way_o) != 0;
    wire looked    = state_q == LOOK && settled;

    // A line that no chunk has used is ceded, if it is wanted for a write or has left already.
    // A request that would end in a squash is put off instead, and the chunk hurries to commit.
    wire patient   = BULK && may_defer_i && tag_q == `BULK_DOWN_PATIENT;
    wire probes    = BULK && may_cede_i && fetches && !owned && (wishes || w_hit_i == 0);
    wire probed    = probed_q && state_q == ANSWER;
    wire cedes     = probed ? !hit_i : cedes_q;
    wire spares    = probed && hit_i && wishes && patient;
    wire keeps     = keep_q || spares;

    wire has_data  = owned_q ? backed_q : !keeps && (dirty || exclusive && !displaces && !cleaning_q);
    wire answers   = state_q == ANSWER && up_room_i;
    wire finishes  = answers && !has_data || streaming_o && beat_o == 0;

    assign deferred_o  = looked && fetches && owned && patient || spares;
    assign streaming_o = state_q == STREAM;
    assign overlays_o  = owned_q;
    assign cleaned_o   = finishes && cleaning_q;
    assign supplied_o  = answers && owned_q && backed_q;
    assign lost_o      = finishes && !cleaning_q && !keeps && (!fetches || way_o == 0);

    assign up_claimed_o = state_q == ANSWER || streaming_o || state_q == ACK;
    assign up_o         = streaming_o || finishes && !cleaning_q || state_q == ACK && up_room_i;
    assign tag_o        = state_q == ACK ? tag_q : cedes ? `BULK_UP_CEDED : 3'd0;
    assign up_last_o    = !streaming_o || beat_o == 0;
    assign down_pop_o   = takes_beat || finishes && !cleaning_q || state_q == RECEIVE && down_i;

    always @*
        if (state_q == ACK)
            up_kind_o = `BULK_UP_ACK;
        else if (!streaming_o)
            up_kind_o = keeps ? `BULK_UP_REPLY_KEEP : `BULK_UP_REPLY_NONE;
        else
            up_kind_o = cleaning_q ? `BULK_UP_WRITEBACK
                      : dirty ? `BULK_UP_REPLY_DIRTY : `BULK_UP_REPLY_CLEAN;

    // ---- Bulk invalidation. Only shared lines go: any other is this cache's own, and only an alias.
    wire [WAYS-1:0] candidates = state_q == SCAN ? w_valid_i & ~w_exclusive_i & w_near_i
                                                 : candidates_q & ~way_o;
    wire            tested     = state_q == TEST && settled;

    assign watching_o = watch_q != 0;
    assign spoil_o    = tested && watching_o && hit_i;
    assign swept_o    = tested && !watching_o && hit_i;

    always @* begin
        {state_ways_o, state_o} = {way_o, `BULK_STATE_INVALID};
        if (state_q == RESET)
            state_ways_o = {WAYS{1'b1}};
        else if (filled_o)
            state_o = miss_merges_i ? `BULK_STATE_MODIFIED
                    : kind_q == `BULK_DOWN_SHARED ? `BULK_STATE_SHARED : `BULK_STATE_EXCLUSIVE;
        else if (cleaned_o && !clean_drops_i)
            {state_ways_o, state_o} = {way_o & w_dirty_i, `BULK_STATE_EXCLUSIVE};
        else if (finishes && !owned_q && !keeps)
            state_o = fetches && !cedes ? `BULK_STATE_SHARED : `BULK_STATE_INVALID;
        else if (!swept_o)
            state_ways_o = 0;
    end

    always @* begin
        state_d = state_q;
        ask_o   = `BULK_ASK_NOTHING;
        case (state_q)
            RESET:
                if (&line_o[SET_W-1:0])
                    state_d = IDLE;
            IDLE:
                if (recovering_i)
                    state_d = UNDO;
                else if (clean_i)
                    state_d = LOOK;
                else if (is_answer)
                    state_d = FILL;
                else if (is_snoop && !requesting_i)
                    state_d = BULK && kind == `BULK_DOWN_SIGNATURE ? BEGIN : LOOK;
            UNDO:
                if (!recovering_i)
                    state_d = IDLE;
            FILL: begin
                if (filled_o && miss_merges_i)
                    ask_o = miss_closed_i ? `BULK_ASK_MERGE_CLOSED : `BULK_ASK_MERGE;
                if (answered_o)
                    state_d = IDLE;
            end
            LOOK:
                if (settled && probes)
                    {state_d, ask_o} = {ASK, `BULK_ASK_PROBE};
                else if (settled)
                    state_d = BULK && (displaces || fetches && owned && !patient) ? ASK : ANSWER;
            ASK: begin
                if (displaces)
                    ask_o = reclaims ? `BULK_ASK_PROBE : `BULK_ASK_EVICT;
                state_d = probed_q ? ANSWER : CHECK;
            end
            // A displacement that squashes is answered later, once the undo has restored its line.
            CHECK:
                if (age_q == 1)
                    state_d = hit_i && !reclaims ? IDLE : ANSWER;
            ANSWER, STREAM: begin
                if (finishes && owned_q)
                    ask_o = `BULK_ASK_SHARE;
                state_d = finishes ? IDLE : answers ? STREAM : state_q;
            end
            BEGIN:
                if (settled)
                    {state_d, ask_o} = {RECEIVE, `BULK_ASK_BEGIN};
            RECEIVE:
                if (down_i)
                    {state_d, ask_o} = last ? {ACK, `BULK_ASK_LAST_SLICE} : {RECEIVE, `BULK_ASK_SLICE};
            // The acknowledgement need not wait: the core gets no access in before the job ends.
            ACK:
                if (up_room_i)
                    state_d = WATCH;
            WATCH:
                {state_d, ask_o} = watching_o ? {TEST, `BULK_ASK_NOTHING} : {NEXT, `BULK_ASK_EXPAND};
            NEXT:
                if (set_valid_i)
                    {state_d, ask_o} = {SCAN, `BULK_ASK_NEXT_SET};
                else if (sets_done_i)
                    state_d = IDLE;
            SCAN:
                if (settled)
                    state_d = candidates != 0 ? TEST : NEXT;
            TEST:
                if (age_q == 0)
                    ask_o = `BULK_ASK_MEMBER;
                else if (settled)
                    state_d = watching_o ? WATCH : candidates != 0 ? TEST : NEXT;
        endcase
    end

    always @(posedge clk_i) begin
        state_q <= state_d;
        idle_o  <= state_d == IDLE;
        age_q   <= state_d != state_q || tested ? 2'd0 : age_q + {1'b0, !settled};
        if (takes_beat || answers || streaming_o)
            beat_o <= beat_o + 1'b1;

        case (state_q)
            RESET:
                line_o[SET_W-1:0] <= line_o[SET_W-1:0] + 1'b1;
            IDLE: begin
                line_o      <= clean_i ? clean_line_i
                             : is_answer ? miss_line_i : down_flit_i[`BULK_DOWN_LINE];
                way_o       <= clean_i ? clean_way_i : is_answer ? miss_way_i : {WAYS{1'b0}};
                cleaning_q  <= clean_i;
                kind_q      <= kind;
                tag_q       <= tag;
                directory_o <= down_flit_i[`BULK_DOWN_DIR];
                beat_o      <= 0;
            end
            LOOK: begin
                if (settled && !cleaning_q)
                    way_o <= w_hit_i;
                owned_q <= fetches && owned && !patient;
                keep_q  <= deferred_o || reclaims && w_hit_i != 0;
                {probed_q, cedes_q} <= {probes, 1'b0};
            end
            CHECK:
                if (age_q == 1)
                    {keep_q, backed_q} <= {keep_q || hit_i, backed_i};
            ANSWER:
                {probed_q, cedes_q, keep_q} <= {1'b0, cedes, keeps};
            ACK:
                watch_q <= misses_i;
            NEXT:
                line_o <= set_i;
            SCAN, TEST:
                if (settled) begin
                    watch_q      <= watch_q & (watch_q - 1'b1);
                    candidates_q <= candidates;
                    way_o        <= candidates & -candidates;
                end
            default: ;
        endcase

        if (rst_i)
            {state_q, idle_o, line_o, beat_o, watch_q} <= {RESET, 31'd0};
    end

    wire unused = &{1'b0, down_flit_i[`BULK_DOWN_SLICE]};
endmodule
