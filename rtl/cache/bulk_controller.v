// Everything that the L1 does apart from the core's accesses. It runs one job at a time, and
// accepts no lookup meanwhile. A job sends its own line down the arrays' pipeline. In the third
// cycle of a state that lookup is done: the core's last accesses have retired, and the masks of
// ways describe the job's set.
//
//   State        Does                                            Goes on to
//   RESET        invalidates one set a cycle                     IDLE
//   IDLE         takes the first of these that waits:
//                  an undo                                       UNDO
//                  a write-back                                  LOOKUP
//                  an answer                                     FILL
//                  a snoop, outside a grace period or a commit   LOOKUP, or BEGIN_W for a W
//   UNDO         lends the write port to the BDM                 IDLE
//   FILL         writes an answer's beats, then tag and state    IDLE
//
//   Write-backs and snoops for one line:
//   LOOKUP       finds the line                                  REPLY, or ASK_BDM if chunks matter
//   ASK_BDM      asks whether a chunk has used a displaced line  AWAIT_BDM, or REPLY after a handover's PROBE
//   AWAIT_BDM    waits for that, or for whether it is backed     REPLY, or IDLE after a squash
//   REPLY        waits for the link; replies if it has no data   IDLE, or SEND_LINE
//   SEND_LINE    sends four beats                                IDLE
//
//   A committing W, under `bulk`:
//   BEGIN_W      waits for the last access to reach the BDM      RECEIVE_W
//   RECEIVE_W    passes the slices to the BDM, which may squash  ACK_W
//   ACK_W        acknowledges                                    NEXT_MSHR
//   NEXT_MSHR    takes the next outstanding miss                 TEST_MEMBER, or NEXT_SET after the last
//   NEXT_SET     takes the next set of W's expansion             SCAN_SET, or IDLE after the last
//   SCAN_SET     finds the set's candidate ways                  TEST_MEMBER, or NEXT_SET without any
//   TEST_MEMBER  if the line is in W, marks the miss stale or    NEXT_MSHR; itself for the next way;
//                invalidates the way                             or NEXT_SET
`include "bulk_access.vh"
`include "bulk_assert.vh"
`include "bulk_bundles.vh"
`include "bulk_message.vh"

module bulk_controller #(
    parameter BULK   = 1,
    parameter SETS   = 128,
    parameter WAYS   = 4,
    parameter MISSES = 2
) (
    input  wire                      clk_i,
    input  wire                      rst_i,
    input  wire                      may_nack_i,
    input  wire                      may_relinquish_i,

    output reg                       idle_o,
    input  wire                      lookups_i,           // the core's are still in the pipeline
    input  wire                      grace_i,

    // The links. A snoop stays at the head of the down link until it has been replied to.
    input  wire                      down_i,
    input  wire [`BULK_DOWN_W-1:0]   down_flit_i,
    output wire                      down_pop_o,
    input  wire                      up_room_i,
    output wire                      has_link_o,          // nobody else may push
    output wire                      up_o,
    output reg  [3:0]                up_kind_o,
    output wire [2:0]                up_tag_o,
    output wire                      up_last_o,
    output reg  [1:0]                directory_o,         // that the job's message came from
    output wire                      sends_line_o,
    output wire                      overlays_o,          // the saved words replace the line's own

    // The arrays.
    output reg  [`BULK_LINE_W-1:0]   line_o,
    output reg  [1:0]                beat_o,
    output reg  [WAYS-1:0]           way_o,
    input  wire [WAYS-1:0]           hit_way_i,
    input  wire [WAYS-1:0]           low_match_ways_i,
    input  wire [WAYS-1:0]           valid_ways_i,
    input  wire [WAYS-1:0]           exclusive_ways_i,
    input  wire [WAYS-1:0]           dirty_ways_i,
    input  wire [WAYS-1:0]           speculative_ways_i,
    output wire                      fills_beat_o,
    output wire                      filled_o,
    output reg  [WAYS-1:0]           state_ways_o,
    output reg  [1:0]                state_o,

    // A dirty line to write back. These stay steady until writeback_done_o.
    input  wire                      writeback_i,
    input  wire [`BULK_LINE_W-1:0]   writeback_line_i,
    input  wire [WAYS-1:0]           writeback_way_i,
    input  wire                      writeback_evicts_i,
    output wire                      writeback_done_o,

    // The MSHRs. mshr_o selects the one that the rest are about.
    input  wire [MISSES-1:0]         mshrs_valid_i,
    output wire [2:0]                mshr_o,
    input  wire [`BULK_LINE_W-1:0]   mshr_line_i,
    input  wire [WAYS-1:0]           mshr_way_i,
    input  wire                      mshr_posted_i,
    input  wire                      mshr_closed_i,
    input  wire                      mshr_stale_i,
    output wire                      mark_stale_o,
    output wire                      filling_o,
    output wire [2:0]                filling_mshr_o,
    output wire                      answered_o,

    // The BDM; see bulk_bundles.vh.
    output reg  [3:0]                ask_o,
    output wire                      tests_mshr_o,        // MEMBER is about the MSHR's line, not the way's
    input  wire [`BULK_RESULT_W-1:0] result_i,
    input  wire                      recovering_i,
    output wire                      snooping_o,
    output wire                      undoing_o,
    output wire                      nacked_o,

    output wire                      takes_line_o,        // this cache will hear no more of the line
    output wire                      buffer_supplies_o,
    output wire                      bulk_invalidates_o
);
    localparam SET_W = $clog2(SETS);
    localparam [3:0] RESET = 0, IDLE = 1, UNDO = 2, FILL = 3,
                     LOOKUP = 4, ASK_BDM = 5, AWAIT_BDM = 6, REPLY = 7, SEND_LINE = 8,
                     BEGIN_W = 9, RECEIVE_W = 10, ACK_W = 11, NEXT_MSHR = 12, NEXT_SET = 13,
                     SCAN_SET = 14, TEST_MEMBER = 15;

    // The arrays and the BDM both take two cycles.
    localparam [1:0] LATENCY = 2;

    reg [3:0] state_q, state_d;
    reg [1:0] age_q;            // cycles in this state, up to LATENCY
    reg       is_writeback_q;   // the job; if not, it is for the message with this kind and tag
    reg [3:0] kind_q;
    reg [2:0] tag_q;

    wire lookup_done = age_q == LATENCY;
    wire bdm_hit     = result_i[`BULK_RESULT_HIT];
    wire requesting  = result_i[`BULK_RESULT_REQUESTING];

    // ---- The head of the down link
    wire [3:0] down_kind  = down_flit_i[`BULK_DOWN_KIND];
    wire [2:0] down_tag   = down_flit_i[`BULK_DOWN_TAG];
    wire       down_last  = down_flit_i[`BULK_DOWN_LAST];
    wire       has_answer = down_i && `BULK_DOWN_IS_DATA_ANSWER(down_kind);
    wire       has_snoop  = down_i && `BULK_DOWN_IS_SNOOP(down_kind) && !grace_i;

    // Hazards 2 and 7: a snoop and a commit request exclude each other. So the arbiter's verdict
    // is on a chunk that is still alive, and on all of its W.
    wire serves_snoop = state_q != RESET && state_q != IDLE && state_q != UNDO && state_q != FILL
                        && !is_writeback_q;

    assign snooping_o = serves_snoop || idle_o && has_snoop;
    assign undoing_o  = state_q == UNDO && lookup_done;

    `BULK_ASSERT(serves_snoop, !requesting, "a snoop must not be served during a commit request")
    `BULK_ASSERT(down_i && (state_q == FILL || state_q == RECEIVE_W), down_kind == kind_q,
                 "the flits of a message must arrive together")

    // ---- Fills. A beat needs the write port. The last one also writes the tag and tells the BDM,
    // and both take the line from the retire stage, so it waits for the lookup.
    wire takes_beat = state_q == FILL && down_i && !lookups_i && (!down_last || lookup_done);

    assign fills_beat_o = takes_beat && !mshr_stale_i && kind_q != `BULK_DOWN_UPGRADED;
    assign answered_o   = takes_beat && down_last;
    assign filled_o     = answered_o && !mshr_stale_i;

    assign filling_o      = state_q == FILL;
    assign filling_mshr_o = tag_q;

    // Hazard 5.
    `BULK_ASSERT(fills_beat_o || filled_o, !mshr_stale_i, "a stale answer must not fill the cache")

    // ---- Snoops for one line. The reply depends on the snoop and on what the chunks have done:
    //
    //   Snoop         Not used by a chunk       Read                     Written
    //   FETCH         shares; if the line has   shares                   NACK; or the committed
    //                 left, relinquishes                                 version, and it joins W
    //   handover      relinquishes              NACK, or shares          the same
    //   INVALIDATE    drops the line            (only under `sc` and `rc`)
    //   RECLAIM       NACK if still cached      NACK                     NACK
    //   DISPLACE      drops the line            squashes, then drops it  the same
    //
    // "NACK, or" is a NACK if the snoop is nackable. The chunk then hurries to commit, which is
    // cheaper than the squash that would follow from sharing the line.
    wire is_handover  = !is_writeback_q && BULK && kind_q == `BULK_DOWN_INVALIDATE;
    wire is_fetch     = !is_writeback_q && kind_q == `BULK_DOWN_FETCH || is_handover;
    wire is_reclaim   = !is_writeback_q && kind_q == `BULK_DOWN_RECLAIM;
    wire is_displace  = !is_writeback_q && kind_q == `BULK_DOWN_DISPLACE || is_reclaim;
    wire nackable     = BULK && may_nack_i && tag_q == `BULK_DOWN_NACKABLE;

    // In LOOKUP. The speculative bits tell of writes; only a PROBE can tell of reads.
    wire cached         = hit_way_i != 0;
    wire speculative    = (speculative_ways_i & hit_way_i) != 0;
    wire gives_old      = is_fetch && speculative && !nackable;
    wire nacks_written  = state_q == LOOKUP && lookup_done && is_fetch && speculative && nackable;
    wire probes         = BULK && may_relinquish_i && is_fetch && !speculative && (is_handover || !cached);

    reg gives_old_q;      // the line is speculative, and the snoop gets its committed version
    reg backed_q;         // that is in the Private Buffer; if not, memory has it
    reg probed_q;         // a PROBE's result arrives in the first cycle of REPLY
    reg relinquishes_q;   // these two keep the decision while REPLY waits for the link
    reg nacks_q;

    // In REPLY and SEND_LINE.
    wire probe_arrives = probed_q && state_q == REPLY;
    wire relinquishes  = probe_arrives ? !bdm_hit : relinquishes_q;
    wire nacks_read    = probe_arrives && bdm_hit && is_handover && nackable;
    wire nacks         = nacks_q || nacks_read;

    // An owner also sends a clean line to a requester, which saves a read of memory.
    wire dirty     = (dirty_ways_i & way_o) != 0;
    wire exclusive = (exclusive_ways_i & way_o) != 0;
    wire has_data  = gives_old_q ? backed_q
                   : !nacks && (dirty || exclusive && !is_displace && !is_writeback_q);

    // The arrays' output is a beat behind beat_o, so the last beat goes when that has wrapped.
    wire last_beat = beat_o == 0;
    wire replies   = state_q == REPLY && up_room_i;
    wire finishes  = replies && !has_data || sends_line_o && last_beat;

    assign sends_line_o      = state_q == SEND_LINE;
    assign overlays_o        = gives_old_q;
    assign nacked_o          = nacks_written || nacks_read;
    assign writeback_done_o  = finishes && is_writeback_q;
    assign buffer_supplies_o = replies && gives_old_q && backed_q;

    // Under `sc` and `rc` the directory also forgets a cache that answers a FETCH without a copy.
    assign takes_line_o = finishes && !is_writeback_q && !nacks && (!is_fetch || way_o == 0);

    // Hazard 4: the directory forgets a hart that relinquishes, and would send it no more W.
    `BULK_ASSERT(probe_arrives && bdm_hit, up_tag_o != `BULK_UP_RELINQUISHED,
                 "a line that a chunk has used must not be relinquished")
    // Hazard 6.
    `BULK_ASSERT(sends_line_o && (way_o & speculative_ways_i) != 0, overlays_o && backed_q,
                 "speculative data must not leave the cache")

    // ---- The links. A write-back sends nothing if a snoop has taken its line first.
    wire ends_snoop = finishes && !is_writeback_q;

    assign has_link_o = state_q == REPLY || sends_line_o || state_q == ACK_W;
    assign up_o       = sends_line_o || ends_snoop || state_q == ACK_W && up_room_i;
    assign up_tag_o   = state_q == ACK_W ? tag_q : relinquishes ? `BULK_UP_RELINQUISHED : 3'd0;
    assign up_last_o  = !sends_line_o || last_beat;
    assign down_pop_o = takes_beat || ends_snoop || state_q == RECEIVE_W && down_i;

    always @*
        if (state_q == ACK_W)
            up_kind_o = `BULK_UP_ACK;
        else if (!sends_line_o)
            up_kind_o = nacks ? `BULK_UP_REPLY_NACK : `BULK_UP_REPLY_NONE;
        else if (is_writeback_q)
            up_kind_o = `BULK_UP_WRITEBACK;
        else
            up_kind_o = dirty ? `BULK_UP_REPLY_DIRTY : `BULK_UP_REPLY_CLEAN;

    // ---- Bulk invalidation
    reg [MISSES-1:0] untested_mshrs_q;
    reg [WAYS-1:0]   candidates_q;   // the ways of this set that are still to be tested

    // Hazard 1: only shared lines are candidates. This hart owns any other, so the committer
    // cannot have written it, and it would be in W only as an alias.
    wire [WAYS-1:0] shared_ways = valid_ways_i & ~exclusive_ways_i;
    wire [WAYS-1:0] candidates  = state_q == SCAN_SET ? shared_ways & low_match_ways_i
                                                      : candidates_q & ~way_o;
    wire            tested      = state_q == TEST_MEMBER && lookup_done;

    assign tests_mshr_o       = untested_mshrs_q != 0;
    assign mark_stale_o       = tested && tests_mshr_o && bdm_hit;
    assign bulk_invalidates_o = tested && !tests_mshr_o && bdm_hit;

    wire [MISSES-1:0] unused_untested;
    wire [2:0]        next_untested;

    bulk_pick #(.WIDTH(MISSES), .INDEX_W(3)) pick (
        .bits_i(untested_mshrs_q), .one_hot_o(unused_untested), .index_o(next_untested)
    );

    // An answer's tag is the number of its MSHR.
    assign mshr_o = state_q == IDLE ? down_tag : state_q == FILL ? tag_q : next_untested;

    `BULK_ASSERT(bulk_invalidates_o, (way_o & dirty_ways_i) == 0,
                 "bulk invalidation must not drop a dirty line")
    // Hazard 5.
    `BULK_ASSERT(state_q == NEXT_SET, untested_mshrs_q == 0,
                 "every outstanding miss must be tested against a committing W")

    // ---- The line's new state
    always @* begin
        state_ways_o = way_o;
        state_o      = `BULK_STATE_INVALID;
        if (state_q == RESET)
            state_ways_o = {WAYS{1'b1}};
        else if (filled_o)
            state_o = mshr_posted_i ? `BULK_STATE_MODIFIED
                    : kind_q == `BULK_DOWN_SHARED ? `BULK_STATE_SHARED : `BULK_STATE_EXCLUSIVE;
        else if (writeback_done_o && !writeback_evicts_i) begin
            // If a snoop came first, the line is no longer dirty, and keeps the state that it left.
            state_ways_o = way_o & dirty_ways_i;
            state_o      = `BULK_STATE_EXCLUSIVE;
        end else if (finishes && !gives_old_q && !nacks)
            state_o = is_fetch && !relinquishes ? `BULK_STATE_SHARED : `BULK_STATE_INVALID;
        else if (!bulk_invalidates_o)
            state_ways_o = 0;
    end

    // ---- The next state, and the ask
    // ASK_BDM was the first cycle of the BDM's latency.
    wire bdm_done = age_q == LATENCY - 1'b1;

    always @* begin
        state_d = state_q;
        ask_o   = `BULK_ASK_NOTHING;
        case (state_q)
            RESET:
                if (&line_o[SET_W-1:0])
                    state_d = IDLE;

            // The undo is first, so that no other job sees squashed data. A write-back is before
            // an answer, because the fill may be for the victim's way.
            IDLE:
                if (recovering_i)
                    state_d = UNDO;
                else if (writeback_i)
                    state_d = LOOKUP;
                else if (has_answer)
                    state_d = FILL;
                else if (has_snoop && !requesting)
                    state_d = BULK && down_kind == `BULK_DOWN_SIGNATURE ? BEGIN_W : LOOKUP;

            UNDO:
                if (!recovering_i)
                    state_d = IDLE;

            FILL: begin
                if (filled_o && mshr_posted_i)
                    ask_o = mshr_closed_i ? `BULK_ASK_MERGE_CLOSED : `BULK_ASK_MERGE;
                if (answered_o)
                    state_d = IDLE;
            end

            LOOKUP:
                if (lookup_done && probes) begin
                    ask_o   = `BULK_ASK_PROBE;
                    state_d = ASK_BDM;
                end else if (lookup_done)
                    state_d = BULK && (is_displace || gives_old) ? ASK_BDM : REPLY;

            ASK_BDM: begin
                if (is_displace)
                    ask_o = is_reclaim ? `BULK_ASK_PROBE : `BULK_ASK_EVICT;
                state_d = probed_q ? REPLY : AWAIT_BDM;
            end

            // A displacement that squashes stays on the link. It is served again after the undo
            // has restored its line.
            AWAIT_BDM:
                if (bdm_done)
                    state_d = bdm_hit && !is_reclaim ? IDLE : REPLY;

            // Hazard 7: once another cache has a line, a private write to it must join W.
            REPLY, SEND_LINE: begin
                if (finishes && gives_old_q)
                    ask_o = `BULK_ASK_SHARE;
                state_d = finishes ? IDLE : replies ? SEND_LINE : state_q;
            end

            BEGIN_W:
                if (lookup_done) begin
                    ask_o   = `BULK_ASK_BEGIN;
                    state_d = RECEIVE_W;
                end

            RECEIVE_W:
                if (down_i) begin
                    ask_o   = down_last ? `BULK_ASK_LAST_SLICE : `BULK_ASK_SLICE;
                    state_d = down_last ? ACK_W : RECEIVE_W;
                end

            // The acknowledgement need not wait for the invalidation, because the core gets no
            // access in before the job ends.
            ACK_W:
                if (up_room_i)
                    state_d = NEXT_MSHR;

            NEXT_MSHR:
                if (tests_mshr_o)
                    state_d = TEST_MEMBER;
                else begin
                    ask_o   = `BULK_ASK_EXPAND;
                    state_d = NEXT_SET;
                end

            NEXT_SET:
                if (result_i[`BULK_RESULT_SET_VALID]) begin
                    ask_o   = `BULK_ASK_NEXT_SET;
                    state_d = SCAN_SET;
                end else if (result_i[`BULK_RESULT_SETS_DONE])
                    state_d = IDLE;

            SCAN_SET:
                if (lookup_done)
                    state_d = candidates != 0 ? TEST_MEMBER : NEXT_SET;

            TEST_MEMBER:
                if (age_q == 0)
                    ask_o = `BULK_ASK_MEMBER;
                else if (lookup_done)
                    state_d = tests_mshr_o ? NEXT_MSHR : candidates != 0 ? TEST_MEMBER : NEXT_SET;
        endcase
    end

    always @(posedge clk_i) begin
        state_q <= state_d;
        idle_o  <= state_d == IDLE;
        age_q   <= state_d != state_q || tested ? 2'd0 : age_q + {1'b0, !lookup_done};
        if (takes_beat || replies || sends_line_o)
            beat_o <= beat_o + 1'b1;

        case (state_q)
            RESET:
                line_o[SET_W-1:0] <= line_o[SET_W-1:0] + 1'b1;

            // These load in every idle cycle, whether or not a job starts.
            IDLE: begin
                line_o         <= writeback_i ? writeback_line_i
                                : has_answer ? mshr_line_i : down_flit_i[`BULK_DOWN_LINE];
                way_o          <= writeback_i ? writeback_way_i : has_answer ? mshr_way_i : {WAYS{1'b0}};
                beat_o         <= 0;
                is_writeback_q <= writeback_i;
                kind_q         <= down_kind;
                tag_q          <= down_tag;
                directory_o    <= down_flit_i[`BULK_DOWN_DIR];
            end

            LOOKUP: begin
                if (lookup_done && !is_writeback_q)
                    way_o <= hit_way_i;
                gives_old_q    <= gives_old;
                nacks_q        <= nacked_o || is_reclaim && cached;
                probed_q       <= probes;
                relinquishes_q <= 1'b0;
            end

            AWAIT_BDM:
                if (bdm_done) begin
                    nacks_q  <= nacks_q || bdm_hit;
                    backed_q <= result_i[`BULK_RESULT_BACKED];
                end

            REPLY: begin
                probed_q       <= 1'b0;
                relinquishes_q <= relinquishes;
                nacks_q        <= nacks;
            end

            ACK_W:
                untested_mshrs_q <= mshrs_valid_i;

            NEXT_SET:
                line_o <= result_i[`BULK_RESULT_LOW];

            // x & (x - 1) clears the lowest set bit, and x & -x keeps only that.
            SCAN_SET, TEST_MEMBER:
                if (lookup_done) begin
                    untested_mshrs_q <= untested_mshrs_q & (untested_mshrs_q - 1'b1);
                    candidates_q     <= candidates;
                    way_o            <= candidates & -candidates;
                end

            default: ;
        endcase

        if (rst_i) begin
            state_q <= RESET;
            {idle_o, line_o, beat_o, untested_mshrs_q} <= 0;
        end
    end

    wire unused = &{1'b0, down_flit_i[`BULK_DOWN_SLICE], result_i};
endmodule
