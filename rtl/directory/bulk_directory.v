// The directory of one address range: invalidation coherence for `sc` and `rc`, and with the DirBDM
// the commits of `bulk`. cmodel/units/directory/ is its twin. Every output comes from registers.
//
// It handles one request or commit at a time, but does not wait for memory: the memory port
// answers the tile itself. A request that cannot be served yet goes to the back of the queue.
//
//   State     Does                                             Goes on to
//   RESET     frees one set a cycle                            IDLE
//   IDLE      takes a request and a commit in turn             LOOKUP, or EXPAND
//
//   A request, or the host's flush:
//   LOOKUP    finds the line's entry, a free one or a victim   DECIDE
//   DECIDE    requeues the request, snoops, or ends it         IDLE, WAIT, or as FINISH
//   WAIT      collects the replies, and forwards their data    FINISH
//   FINISH    requeues it after a NACK; or else answers and    IDLE; REREAD after a displacement;
//             writes the entry                                 FLUSHED after a flush
//   REREAD    reads the set again                              LOOKUP
//   FLUSHED   waits for the host                               IDLE
//
//   A commit:
//   EXPAND    starts W's expansion                             NEXT_SET
//   NEXT_SET  reads the next set                               SCAN_SET; after the last, SEND_W or IDLE
//   SCAN_SET  finds the set's candidate entries                HASH, or as NEXT_SET without any
//   HASH      gives a candidate's line to the DirBDM           TEST
//   TEST      updates the entry if the line is in W            HASH, or NEXT_SET after the last
//   SEND_W    sends W to the sharers                           IDLE
`include "bulk_assert.vh"
`include "bulk_events.vh"
`include "bulk_message.vh"

module bulk_directory #(
    parameter BULK    = 1,
    parameter HARTS   = 4,
    parameter SETS    = 2048,
    parameter BITS    = 2048,
    parameter COMMITS = 4,
    parameter READS   = 8,    // outstanding in memory; a power of two
    parameter HART_W  = HARTS > 1 ? $clog2(HARTS) : 1,
    parameter MISSES  = 2     // of each L1
) (
    input  wire                              clk_i,
    input  wire                              rst_i,
    input  wire [1:0]                        range_i,

    // Three channels; see bulk_message.vh.
    input  wire                              up_i,
    input  wire [`BULK_UP_W-1:0]             up_flit_i,
    input  wire [HART_W-1:0]                 up_hart_i,
    output wire                              up_room_o,

    output wire                              down_o,
    output wire [`BULK_DOWN_W-1:0]           down_flit_o,
    output wire [HARTS-1:0]                  down_harts_o,
    input  wire                              down_pop_i,

    output wire                              memory_o,
    output wire [`BULK_MEMORY_W-1:0]         memory_flit_o,
    input  wire                              memory_pop_i,
    input  wire                              delivered_i,   // the oldest read has been answered

    // The arbiter clears a slot, loads a W into it, and may then grant it.
    input  wire [COMMITS-1:0]                slot_i,
    input  wire                              clear_i,
    input  wire                              load_i,
    input  wire [`BULK_SLICE_W-1:0]          slice_i,
    input  wire                              grant_i,
    input  wire [HART_W-1:0]                 committer_i,
    output wire [COMMITS-1:0]                released_o,

    // The host takes a line out of every cache, and the directory stands still until flush_i falls.
    input  wire                              flush_i,
    input  wire [`BULK_LINE_W-1:0]           flush_line_i,
    output wire                              flushed_o,

    output reg  [`BULK_DIRECTORY_EVENTS-1:0] events_o,
    output reg  [`BULK_LINE_W-1:0]           event_line_o
);
    localparam SET_W  = $clog2(SETS);
    localparam READ_W = $clog2(READS);
    localparam [HARTS-1:0] NOBODY = 0;
    localparam [3:0] RESET = 0, IDLE = 1, LOOKUP = 2, DECIDE = 3, WAIT = 4, FINISH = 5, REREAD = 6,
                     FLUSHED = 7, EXPAND = 8, NEXT_SET = 9, SCAN_SET = 10, HASH = 11, TEST = 12,
                     SEND_W = 13;

    // A tile may NACK this many RECLAIMs for one request. The next victim gets a DISPLACE.
    localparam [1:0] RECLAIMS = 2;

    // Where the fields of a queued request start. Its line is in the lowest bits.
    localparam KIND = `BULK_LINE_W, TAG = KIND + 3, HART = TAG + 3, NACKS = HART + HART_W,
               BOUNCED = NACKS + 3, REQUEST_W = BOUNCED + 1;

    reg [3:0] state_q;

    // ---- What comes up is sorted at once, and waits only for memory.
    wire [3:0]       up_kind     = up_flit_i[`BULK_UP_KIND];
    wire             up_last     = up_flit_i[`BULK_UP_LAST];
    wire [HARTS-1:0] up_from     = 1 << up_hart_i;
    wire             is_request  = up_i && `BULK_UP_IS_REQUEST(up_kind);
    wire             is_write    = up_i && (up_kind == `BULK_UP_WRITEBACK || up_kind == `BULK_UP_REPLY_DIRTY);
    wire             is_reply    = up_i && `BULK_UP_IS_REPLY(up_kind);
    wire             up_has_data = up_kind == `BULK_UP_REPLY_CLEAN || up_kind == `BULK_UP_REPLY_DIRTY;

    reg writing_q;   // a line is half in the memory queue, and a read must not split it

    // ---- The request in hand
    reg [HART_W-1:0] hart_q;
    reg [2:0]        tag_q, kind_q;
    reg [2:0]        nacks_q;          // how often it has been refused
    reg              bounced_q;        // it has been counted as a bounce
    reg [1:0]        victims_q;        // how many it has tried to displace
    reg              committing_q;     // its line is in a granted W
    reg              found_q;          // its line has an entry
    reg              evicts_q;         // it has none, and the set is full
    reg [HARTS-1:0]  awaited_q;        // the replies that are still to come
    reg              supplied_q, nacked_q, relinquished_q;   // what the others said
    reg [7:0]        clock_hand_q;     // the way of the next victim

    // ---- The commit in hand
    reg             commit_is_next_q;
    reg [7:0]       candidates_q;
    reg [HARTS-1:0] targets_q;         // that must be sent W

    reg [`BULK_LINE_W-1:0] reset_line_q;

    // From the directory cache, about the set that was read, and about its chosen way.
    wire [`BULK_LINE_W-1:0] line, way_line;
    wire [7:0]              match, free, updatable, way;
    wire [HARTS-1:0]        sharers;
    wire                    owned;

    // From the DirBDM.
    wire [`BULK_SLICE_W-1:0] slice;
    wire [`BULK_LINE_W-1:0]  low;
    wire [HARTS-1:0]         committer;
    wire [2:0]               commit_tag;
    wire                     committing, member, has_commit, set_valid, sets_done, last_slice;

    // From the queues.
    wire [REQUEST_W-1:0] head;
    wire                 has_request, down_room, unused_room;

    wire [3:0]       kind      = {1'b0, kind_q};
    wire [HARTS-1:0] requester = 1 << hart_q;
    wire [HARTS-1:0] others    = found_q ? sharers & ~requester : NOBODY;
    wire             is_code   = kind == `BULK_UP_READ_CODE;
    wire             is_flush  = kind == `BULK_UP_FLUSH;
    wire             for_write = kind == `BULK_UP_READ_EXCLUSIVE || kind == `BULK_UP_UPGRADE;
    wire             displaces = evicts_q || is_flush;

    // Under `bulk` a write asks only an owner. Sharers hear of it from the commit.
    wire invalidates_all = for_write && !BULK;

    // ---- Reads that memory has not answered. A snoop must not overtake one, or the tile would get
    // its line after it was told to give it up. The low bits of the line are enough to be safe.
    reg [7:0]        read_lines_q [0:READS-1];
    reg [READS-1:0]  reads_pending_q;
    reg [READ_W-1:0] oldest_read_q, next_read_q;
    reg              would_overtake;

    integer i;
    always @* begin
        would_overtake = 1'b0;
        for (i = 0; i < READS; i = i + 1)
            would_overtake = would_overtake || reads_pending_q[i] && read_lines_q[i] == way_line[7:0];
    end

    // ---- The decision. Code is snooped even from its own hart, whose data cache may own the line.
    wire [HARTS-1:0] snooped = displaces ? (found_q || evicts_q ? sharers : NOBODY)
                             : is_code ? (found_q && owned ? sharers : NOBODY)
                             : invalidates_all || owned ? others : NOBODY;
    wire [3:0] snoop_kind = evicts_q && victims_q != RECLAIMS ? `BULK_DOWN_RECLAIM
                          : displaces ? `BULK_DOWN_DISPLACE
                          : for_write ? `BULK_DOWN_INVALIDATE : `BULK_DOWN_FETCH;
    wire       nackable   = BULK && !displaces && nacks_q != `BULK_MAX_NACKS;

    // Hazard 4: under `bulk` an owner stays a sharer unless it has relinquished the line, even if it
    // had no copy. The line may still be in its R.
    wire       owner_left  = state_q == FINISH && (BULK ? relinquished_q : !supplied_q);
    wire       exclusive   = invalidates_all || others == 0 || owner_left;
    wire [3:0] answer_kind = is_code ? `BULK_DOWN_CODE : exclusive ? `BULK_DOWN_EXCLUSIVE : `BULK_DOWN_SHARED;

    wire deciding  = state_q == DECIDE;
    wire postponed = committing_q || snooped != 0 && would_overtake;
    wire refused   = state_q == FINISH && nacked_q && !displaces;
    wire snoops    = deciding && !postponed && snooped != 0 && down_room;

    // The queue has one write port, and a new request cannot wait for it.
    wire requeues = (deciding && postponed && !is_flush || refused) && !is_request;

    // Nobody is left to ask. The requester needs its line from memory, or only permission, unless
    // an owner has supplied it.
    wire resolved     = deciding && !committing_q && snooped == 0 || state_q == FINISH && !refused;
    wire must_answer  = resolved && !displaces && !supplied_q;
    wire has_copy     = kind == `BULK_UP_UPGRADE && found_q && (sharers & requester) != 0;
    wire upgrades     = must_answer && has_copy && down_room;
    wire reads_memory = must_answer && !has_copy && up_room_o && !is_write && !writing_q
                        && !reads_pending_q[next_read_q];
    wire finishes     = resolved && !must_answer || upgrades || reads_memory;
    wire forwards     = is_reply && up_has_data && !displaces;

    wire takes_commit  = state_q == IDLE && has_commit && (commit_is_next_q || !has_request && !flush_i);
    wire takes_request = state_q == IDLE && !takes_commit && (has_request || flush_i);
    wire updates       = state_q == TEST && member;
    wire sends_slice   = state_q == SEND_W && down_room;
    wire wants_set     = state_q == NEXT_SET || state_q == SCAN_SET && updatable == 0;

    `BULK_ASSERT(is_reply, state_q == WAIT && (awaited_q & up_from) != 0, "a reply must follow a snoop")
    `BULK_ASSERT(deciding && found_q && owned, `BULK_AT_MOST_ONE(sharers), "a line must not have two owners")

    // ---- The queue of requests. It has a place for every miss that the tiles can have.
    wire [REQUEST_W-1:0] queued;

    assign queued[KIND-1:0]       = is_request ? up_flit_i[`BULK_UP_LINE] : line;
    assign queued[KIND +: 3]      = is_request ? up_kind[2:0] : kind_q;
    assign queued[TAG +: 3]       = is_request ? up_flit_i[`BULK_UP_TAG] : tag_q;
    assign queued[HART +: HART_W] = is_request ? up_hart_i : hart_q;
    assign queued[NACKS +: 3]     = is_request ? 3'd0 : nacks_q + {2'd0, refused};
    assign queued[BOUNCED]        = !is_request && (bounced_q || committing_q);

    bulk_fifo #(.WIDTH(REQUEST_W), .DEPTH(1 << $clog2((MISSES + 1) * HARTS + 1))) requests (
        .clk_i(clk_i), .rst_i(rst_i), .push_i(is_request || requeues), .data_i(queued),
        .room_o(unused_room), .valid_o(has_request), .data_o(head), .pop_i(takes_request && !flush_i)
    );

    // ---- The directory cache
    wire [`BULK_LINE_W-1:0] next_line = state_q == REREAD ? line : state_q != IDLE ? low
                                      : flush_i ? flush_line_i : head[KIND-1:0];

    // The way of the next cycle: the line's own, a free one, a victim, or a commit's next candidate.
    wire [7:0] candidates = state_q == SCAN_SET ? updatable : candidates_q & ~way;
    wire [7:0] ways       = state_q != LOOKUP ? candidates : free != 0 ? free : clock_hand_q;

    // Code and flushes get no entry of their own. After a NACKed RECLAIM the victim keeps its entry.
    wire records = finishes && !nacked_q && (found_q || !is_code && !is_flush);

    wire [HARTS-1:0] new_sharers = state_q == TEST ? committer
                                 : state_q == RESET || displaces ? NOBODY
                                 : is_code ? sharers
                                 : exclusive ? requester : sharers | requester;

    bulk_entries #(.HARTS(HARTS), .SETS(SETS), .NEAR_BITS($clog2(BITS / 4))) cache (
        .clk_i(clk_i), .read_i(takes_request || state_q == REREAD || wants_set && set_valid),
        .read_line_i(next_line), .line_o(line), .match_o(match), .free_o(free),
        .committer_i(committer), .updatable_o(updatable),
        .pick_i(state_q == LOOKUP || state_q == SCAN_SET || state_q == TEST), .seek_i(state_q == LOOKUP),
        .ways_i(ways), .way_o(way), .way_line_o(way_line), .owned_o(owned), .sharers_o(sharers),
        .write_i(state_q == RESET ? 8'hff : updates || records ? way : 8'h00),
        .write_line_i(state_q == RESET ? reset_line_q : state_q == TEST ? way_line : line),
        .owned_i(state_q == TEST || state_q != RESET && exclusive && !is_code), .sharers_i(new_sharers)
    );

    // Hazard 4.
    `BULK_ASSERT(BULK && records && !displaces && !(state_q == FINISH && relinquished_q),
                 (others & ~new_sharers) == 0, "a sharer must stay one until it relinquishes its line")

    generate if (BULK) begin : bulk
        bulk_dirbdm #(.HARTS(HARTS), .SETS(SETS), .BITS(BITS), .COMMITS(COMMITS)) dirbdm (
            .clk_i(clk_i), .rst_i(rst_i), .load_slot_i(slot_i), .clear_i(clear_i), .load_i(load_i),
            .load_slice_i(slice_i), .grant_i(grant_i), .committer_i(committer_i),
            .released_o(released_o), .line_i(state_q == HASH ? way_line : next_line),
            .testing_i(state_q == LOOKUP || state_q == TEST), .committing_o(committing),
            .member_o(member), .waiting_o(has_commit), .choose_i(takes_commit), .tag_o(commit_tag),
            .committer_o(committer), .expand_i(state_q == EXPAND), .set_valid_o(set_valid),
            .low_o(low), .next_set_i(wants_set && set_valid), .sets_done_o(sets_done),
            .expanded_i(wants_set && sets_done), .targets_i(targets_q), .sending_i(state_q == SEND_W),
            .slice_o(slice), .last_o(last_slice), .next_slice_i(sends_slice),
            .ack_i(up_i && up_kind == `BULK_UP_ACK), .ack_tag_i(up_flit_i[`BULK_UP_TAG]),
            .ack_hart_i(up_from)
        );
    end else begin : conventional
        assign {released_o, committing, member, has_commit, commit_tag, committer} = 0;
        assign {set_valid, low, sets_done, slice, last_slice} = 0;
        wire unused = &{1'b0, slot_i, clear_i, load_i, slice_i, grant_i, committer_i};
    end endgenerate

    // ---- The way down. An owner's data goes on to the requester as it arrives. The queue has room
    // for it, because the snoop has left.
    wire relinquishes = BULK && up_flit_i[`BULK_UP_TAG] == `BULK_UP_RELINQUISHED;

    reg [`BULK_DOWN_W-1:0] down_flit;
    reg [HARTS-1:0]        down_harts;

    always @* begin
        down_harts                 = requester;
        down_flit                  = 0;
        down_flit[`BULK_DOWN_DIR]  = range_i;
        down_flit[`BULK_DOWN_TAG]  = tag_q;
        down_flit[`BULK_DOWN_LAST] = 1'b1;
        if (state_q == SEND_W) begin
            down_harts                  = targets_q;
            down_flit[`BULK_DOWN_KIND]  = `BULK_DOWN_SIGNATURE;
            down_flit[`BULK_DOWN_TAG]   = commit_tag;
            down_flit[`BULK_DOWN_SLICE] = slice;
            down_flit[`BULK_DOWN_LAST]  = last_slice;
        end else if (state_q == WAIT) begin
            down_flit[`BULK_DOWN_KIND] = is_code ? `BULK_DOWN_CODE
                                       : invalidates_all || relinquishes ? `BULK_DOWN_EXCLUSIVE
                                                                         : `BULK_DOWN_SHARED;
            down_flit[`BULK_DOWN_DATA] = up_flit_i[`BULK_UP_DATA];
            down_flit[`BULK_DOWN_LAST] = up_last;
        end else if (resolved)
            down_flit[`BULK_DOWN_KIND] = `BULK_DOWN_UPGRADED;
        else begin
            down_harts                 = snooped;
            down_flit[`BULK_DOWN_KIND] = snoop_kind;
            down_flit[`BULK_DOWN_TAG]  = nackable ? `BULK_DOWN_NACKABLE : 3'd0;
            down_flit[`BULK_DOWN_LINE] = way_line;
        end
    end

    bulk_fifo #(.WIDTH(HARTS + `BULK_DOWN_W), .DEPTH(4)) down (
        .clk_i(clk_i), .rst_i(rst_i), .push_i(snoops || upgrades || forwards || sends_slice),
        .data_i({down_harts, down_flit}), .room_o(down_room), .valid_o(down_o),
        .data_o({down_harts_o, down_flit_o}), .pop_i(down_pop_i)
    );

    // ---- Memory. Writes and reads share one queue, so a read sees every earlier write-back.
    wire [31:0]              hart_number = {{32 - HART_W{1'b0}}, hart_q};
    reg [`BULK_MEMORY_W-1:0] memory_flit;

    always @* begin
        memory_flit = 0;
        if (is_write) begin
            memory_flit[`BULK_MEMORY_WRITE] = 1'b1;
            memory_flit[`BULK_MEMORY_LINE]  = up_flit_i[`BULK_UP_LINE];
            memory_flit[`BULK_MEMORY_DATA]  = up_flit_i[`BULK_UP_DATA];
            memory_flit[`BULK_MEMORY_LAST]  = up_last;
        end else begin
            memory_flit[`BULK_MEMORY_LINE] = line;
            memory_flit[`BULK_MEMORY_HART] = hart_number[5:0];
            memory_flit[`BULK_MEMORY_KIND] = answer_kind;
            memory_flit[`BULK_MEMORY_TAG]  = tag_q;
            memory_flit[`BULK_MEMORY_LAST] = 1'b1;
        end
    end

    bulk_fifo #(.WIDTH(`BULK_MEMORY_W), .DEPTH(8)) memory (
        .clk_i(clk_i), .rst_i(rst_i), .push_i(is_write || reads_memory), .data_i(memory_flit),
        .room_o(up_room_o), .valid_o(memory_o), .data_o(memory_flit_o), .pop_i(memory_pop_i)
    );

    `BULK_ASSERT(delivered_i, reads_pending_q[oldest_read_q], "memory must answer only what was read")

    assign flushed_o = state_q == FLUSHED;

    localparam [3:0] FLUSH_KIND = `BULK_UP_FLUSH;

    always @(posedge clk_i) begin
        if (is_write)
            writing_q <= !up_last;
        if (reads_memory) begin
            read_lines_q[next_read_q]    <= line[7:0];
            reads_pending_q[next_read_q] <= 1'b1;
            next_read_q                  <= next_read_q + 1'b1;
        end
        if (delivered_i) begin
            reads_pending_q[oldest_read_q] <= 1'b0;
            oldest_read_q                  <= oldest_read_q + 1'b1;
        end

        case (state_q)
            RESET: begin
                reset_line_q <= reset_line_q + 1'b1;
                if (&reset_line_q[SET_W-1:0])
                    state_q <= IDLE;
            end

            IDLE:
                if (takes_commit) begin
                    state_q          <= EXPAND;
                    commit_is_next_q <= 1'b0;
                end else if (takes_request) begin
                    state_q          <= LOOKUP;
                    commit_is_next_q <= 1'b1;
                    victims_q        <= 0;
                    nacks_q          <= head[NACKS +: 3];
                    bounced_q        <= flush_i || head[BOUNCED];
                    hart_q           <= flush_i ? {HART_W{1'b0}} : head[HART +: HART_W];
                    tag_q            <= flush_i ? 3'd0 : head[TAG +: 3];
                    kind_q           <= flush_i ? FLUSH_KIND[2:0] : head[KIND +: 3];
                end

            LOOKUP: begin
                state_q      <= DECIDE;
                committing_q <= committing;
                found_q      <= match != 0;
                evicts_q     <= match == 0 && free == 0 && !is_code && !is_flush;
                {supplied_q, nacked_q} <= 0;
            end

            // A postponed flush needs no place in the queue: flush_i is still high.
            DECIDE, FINISH:
                if (snoops) begin
                    state_q   <= WAIT;
                    awaited_q <= snooped;
                end else if (finishes)
                    state_q <= evicts_q ? REREAD : is_flush ? FLUSHED : IDLE;
                else if (requeues || deciding && postponed && is_flush)
                    state_q <= IDLE;

            WAIT:
                if (is_reply && up_last) begin
                    awaited_q      <= awaited_q & ~up_from;
                    supplied_q     <= supplied_q || up_has_data;
                    relinquished_q <= relinquishes;
                    nacked_q       <= nacked_q || up_kind == `BULK_UP_REPLY_NACK;
                    if (awaited_q == up_from)
                        state_q <= FINISH;
                end

            REREAD: begin
                state_q      <= LOOKUP;
                victims_q    <= victims_q + 1'b1;
                clock_hand_q <= {clock_hand_q[6:0], clock_hand_q[7]};
            end

            FLUSHED:
                if (!flush_i)
                    state_q <= IDLE;

            EXPAND: begin
                state_q   <= NEXT_SET;
                targets_q <= NOBODY;
            end

            HASH:
                state_q <= TEST;

            SEND_W:
                if (sends_slice && last_slice)
                    state_q <= IDLE;

            // NEXT_SET, SCAN_SET and TEST. Table 1 of the BulkSC paper: the committer becomes the
            // owner of each member that it shares, and the other sharers are sent W.
            default: begin
                if (updates)
                    targets_q <= targets_q | sharers & ~committer;
                candidates_q <= candidates;
                if (!wants_set)
                    state_q <= candidates != 0 ? HASH : NEXT_SET;
                else if (sets_done)
                    state_q <= targets_q != 0 ? SEND_W : IDLE;
                else
                    state_q <= set_valid ? SCAN_SET : NEXT_SET;
            end
        endcase

        events_o[`BULK_DIRECTORY_REQUEST]      <= is_request;
        events_o[`BULK_DIRECTORY_BOUNCE]       <= requeues && committing_q && !bounced_q;
        events_o[`BULK_DIRECTORY_FORWARD]      <= forwards && up_last;
        events_o[`BULK_DIRECTORY_FALSE_OWNER]  <= finishes && !deciding && !displaces && owned && !supplied_q;
        events_o[`BULK_DIRECTORY_DISPLACEMENT] <= finishes && evicts_q && !nacked_q;
        events_o[`BULK_DIRECTORY_DECLINED]     <= finishes && nacked_q;
        events_o[`BULK_DIRECTORY_LOOKUP]       <= state_q == TEST;
        events_o[`BULK_DIRECTORY_UPDATE]       <= updates;
        event_line_o <= way_line;

        if (rst_i) begin
            state_q      <= RESET;
            clock_hand_q <= 1;
            {reset_line_q, commit_is_next_q, writing_q, events_o} <= 0;
            {oldest_read_q, next_read_q} <= 0;
            reads_pending_q              <= 0;
        end
    end

    wire unused = &{1'b0, up_flit_i[`BULK_UP_DIR], hart_number[31:6]};
endmodule
