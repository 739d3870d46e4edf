// The directory of one address range: invalidation coherence for `sc` and `rc`, and with the DirBDM
// the commits of `bulk`. cmodel/units/directory/ is its twin. Every output comes from registers.
//
// It handles one request or commit at a time, but does not wait for memory: the memory port
// answers the tile itself. A request that cannot be served yet goes to the back of the queue.
`include "bulk_events.vh"
`include "bulk_message.vh"

module bulk_directory #(
    parameter BULK    = 1,
    parameter HARTS   = 4,
    parameter SETS    = 2048,
    parameter BITS    = 2048,
    parameter COMMITS = 4,
    parameter READS   = 8,    // outstanding in memory; a power of two
    parameter HART_W  = HARTS > 1 ? $clog2(HARTS) : 1
) (
    input  wire                              clk_i,
    input  wire                              rst_i,
    input  wire [1:0]                        range_i,

    input  wire                              up_i,          // only while up_room_o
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
    localparam SET_W     = $clog2(SETS);
    localparam READ_W    = $clog2(READS);
    localparam REQUEST_W = 1 + 3 + HART_W + 3 + 3 + `BULK_LINE_W;
    localparam [3:0] RESET = 0, IDLE = 1, LOOK = 2, DECIDE = 3, WAIT = 4, FINISH = 5, REREAD = 6,
                     FLUSHED = 7, EXPAND = 8, NEXT = 9, SCAN = 10, PICK = 11, TEST = 12, SEND = 13;

    reg [3:0] state_q;

    // ---- What comes up is sorted at once, and waits only for memory.
    wire [3:0]       up_kind    = up_flit_i[`BULK_UP_KIND];
    wire             up_last    = up_flit_i[`BULK_UP_LAST];
    wire [HARTS-1:0] up_from    = 1 << up_hart_i;
    wire             is_request = up_i && up_kind <= `BULK_UP_READ_CODE;
    wire             is_write   = up_i && (up_kind == `BULK_UP_WRITEBACK || up_kind == `BULK_UP_REPLY_DIRTY);
    wire             is_reply   = up_i && up_kind >= `BULK_UP_REPLY_NONE && up_kind <= `BULK_UP_REPLY_KEEP;
    wire             has_data   = up_kind == `BULK_UP_REPLY_CLEAN || up_kind == `BULK_UP_REPLY_DIRTY;

    // The request in hand.
    reg                    bounced_q, committing_q, found_q, evicts_q, supplied_q, kept_q, ceded_q;
    reg                    commits_next_q, writing_q;
    reg [HART_W-1:0]       hart_q;
    reg [2:0]              tag_q, kind_q, declined_q;
    reg [1:0]              tries_q;
    reg [7:0]              hand_q, candidates_q;
    reg [HARTS-1:0]        awaited_q, targets_q;
    reg [`BULK_LINE_W-1:0] reset_q;

    wire [`BULK_LINE_W-1:0] line, way_line, low;
    wire [REQUEST_W-1:0]    head;
    wire [HARTS-1:0]        sharers, committer;
    wire [7:0]              match, free, updatable, way;
    wire [2:0]              commit_tag;
    wire [`BULK_SLICE_W-1:0] slice;
    wire owned, has_request, unused_room, down_room, committing, member, has_commit;
    wire set_valid, sets_done, last_slice;

    wire [3:0]       kind      = {1'b0, kind_q};
    wire [HARTS-1:0] requester = 1 << hart_q;
    wire             is_code   = kind == `BULK_UP_READ_CODE;
    wire             is_flush  = kind == `BULK_UP_FLUSH;
    wire             for_write = kind == `BULK_UP_READ_EXCLUSIVE || kind == `BULK_UP_UPGRADE;
    wire             wants_all = for_write && !BULK;   // under `bulk` only an owner is asked
    wire             displaces = evicts_q || is_flush;
    wire [HARTS-1:0] others    = found_q ? sharers & ~requester : 0;

    // ---- Reads that memory has not answered. A snoop must not overtake one.
    reg [7:0]        reading_q [0:READS-1];
    reg [READS-1:0]  unread_q;
    reg [READ_W-1:0] first_read_q, next_read_q;
    reg              overtakes;

    integer i;
    always @* begin
        overtakes = 1'b0;
        for (i = 0; i < READS; i = i + 1)
            overtakes = overtakes || unread_q[i] && reading_q[i] == way_line[7:0];
    end

    // ---- The decision
    wire [HARTS-1:0] snooped = displaces ? (found_q || evicts_q ? sharers : 0)
                             : is_code ? (found_q && owned ? sharers : 0)
                             : wants_all || owned ? others : 0;
    wire [3:0] snoop = evicts_q && tries_q != 2 ? `BULK_DOWN_RECLAIM
                     : displaces ? `BULK_DOWN_DISPLACE
                     : for_write ? `BULK_DOWN_INVALIDATE : `BULK_DOWN_FETCH;
    wire       patient = BULK && !displaces && declined_q != `BULK_PATIENCE;

    // Under `bulk` an owner stays a sharer unless it has ceded: the line may still be in its R.
    wire       alone  = wants_all || others == 0 || state_q == FINISH && (BULK ? ceded_q : !supplied_q);
    wire [3:0] answer = is_code ? `BULK_DOWN_CODE : alone ? `BULK_DOWN_EXCLUSIVE : `BULK_DOWN_SHARED;

    wire deciding  = state_q == DECIDE;
    wire postponed = committing_q || snooped != 0 && overtakes;
    wire put_off   = state_q == FINISH && kept_q && !displaces;
    wire requeues  = (deciding && postponed && !is_flush || put_off) && !is_request;
    wire snoops    = deciding && !postponed && snooped != 0 && down_room;
    wire concludes = deciding && !postponed && snooped == 0 || state_q == FINISH && !put_off;
    wire upgrades  = kind == `BULK_UP_UPGRADE && found_q && (sharers & requester) != 0;
    wire answering = concludes && !displaces && !supplied_q;
    wire grants    = answering && upgrades && down_room;
    wire reads     = answering && !upgrades && up_room_o && !is_write && !writing_q
                     && !unread_q[next_read_q];
    wire finishes  = concludes && !answering || grants || reads;
    wire forwards  = is_reply && has_data && !displaces;

    wire commits = state_q == IDLE && has_commit && (commits_next_q || !has_request && !flush_i);
    wire takes   = state_q == IDLE && !commits && (has_request || flush_i);
    wire updates = state_q == TEST && member;
    wire sends   = state_q == SEND && down_room;
    wire walks   = state_q == NEXT || state_q == SCAN && updatable == 0;

    // The way of the next cycle: the line's own, a free one, one to displace, or a commit's next.
    wire [7:0] candidates = state_q == SCAN ? updatable : candidates_q & ~way;
    wire [7:0] ways       = state_q != LOOK ? candidates : free != 0 ? free : hand_q;
    wire       picks      = state_q == LOOK || state_q == SCAN || state_q == TEST;

    bulk_fifo #(.WIDTH(REQUEST_W), .DEPTH(1 << $clog2(3 * HARTS + 1))) requests (
        .clk_i(clk_i), .rst_i(rst_i), .push_i(is_request || requeues),
        .data_i(is_request ? {4'd0, up_hart_i, up_flit_i[`BULK_UP_TAG], up_kind[2:0], up_flit_i[`BULK_UP_LINE]}
                           : {bounced_q || committing_q, declined_q + {2'd0, put_off}, hart_q, tag_q, kind_q, line}),
        .room_o(unused_room), .valid_o(has_request), .data_o(head), .pop_i(takes && !flush_i)
    );

    wire [`BULK_LINE_W-1:0] next_line = state_q == REREAD ? line : state_q != IDLE ? low
                                      : flush_i ? flush_line_i : head[`BULK_LINE_W-1:0];

    bulk_entries #(.HARTS(HARTS), .SETS(SETS), .NEAR_BITS($clog2(BITS / 4))) cache (
        .clk_i(clk_i), .read_i(takes || state_q == REREAD || walks && set_valid),
        .read_line_i(next_line), .line_o(line), .match_o(match), .free_o(free),
        .committer_i(committer), .updatable_o(updatable),
        .pick_i(picks), .seek_i(state_q == LOOK), .ways_i(ways), .way_o(way),
        .way_line_o(way_line), .owned_o(owned), .sharers_o(sharers),
        .write_i(state_q == RESET ? 8'hff
                 : updates || finishes && !kept_q && (found_q || !is_code && !is_flush) ? way : 8'h00),
        .write_line_i(state_q == RESET ? reset_q : state_q == TEST ? way_line : line),
        .owned_i(state_q == TEST || state_q != RESET && alone && !is_code),
        .sharers_i(state_q == TEST ? committer : state_q == RESET || displaces ? {HARTS{1'b0}}
                   : is_code ? sharers : alone ? requester : sharers | requester)
    );

    generate if (BULK) begin : bulk
        bulk_dirbdm #(.HARTS(HARTS), .SETS(SETS), .BITS(BITS), .COMMITS(COMMITS)) dirbdm (
            .clk_i(clk_i), .rst_i(rst_i), .load_slot_i(slot_i), .clear_i(clear_i), .load_i(load_i),
            .load_slice_i(slice_i), .grant_i(grant_i), .committer_i(committer_i),
            .released_o(released_o), .line_i(state_q == PICK ? way_line : next_line),
            .testing_i(state_q == LOOK || state_q == TEST), .committing_o(committing),
            .member_o(member), .waiting_o(has_commit), .choose_i(commits), .tag_o(commit_tag),
            .committer_o(committer), .expand_i(state_q == EXPAND), .set_valid_o(set_valid),
            .low_o(low), .next_set_i(walks && set_valid), .sets_done_o(sets_done),
            .expanded_i(walks && sets_done), .targets_i(targets_q), .sending_i(state_q == SEND),
            .slice_o(slice), .last_o(last_slice), .next_slice_i(sends),
            .ack_i(up_i && up_kind == `BULK_UP_ACK), .ack_tag_i(up_flit_i[`BULK_UP_TAG]),
            .ack_hart_i(up_from)
        );
    end else begin : conventional
        assign {released_o, committing, member, has_commit, commit_tag, committer} = 0;
        assign {set_valid, low, sets_done, slice, last_slice} = 0;
        wire unused = &{1'b0, slot_i, clear_i, load_i, slice_i, grant_i, committer_i};
    end endgenerate

    // An owner's data goes on to the requester as it arrives. The queue has room for it, because
    // the snoop has left.
    wire       cedes     = BULK && up_flit_i[`BULK_UP_TAG] == `BULK_UP_CEDED;
    wire [3:0] forwarded = is_code ? `BULK_DOWN_CODE
                         : wants_all || cedes ? `BULK_DOWN_EXCLUSIVE : `BULK_DOWN_SHARED;

    bulk_fifo #(.WIDTH(HARTS + `BULK_DOWN_W), .DEPTH(4)) down (
        .clk_i(clk_i), .rst_i(rst_i), .push_i(snoops || grants || forwards || sends),
        .data_i(state_q == SEND ? {targets_q, last_slice, range_i, `BULK_DOWN_SIGNATURE, commit_tag, slice}
                : state_q == WAIT ? {requester, up_last, range_i, forwarded, tag_q, 24'd0, up_flit_i[`BULK_UP_DATA]}
                : concludes ? {requester, 1'b1, range_i, `BULK_DOWN_UPGRADED, tag_q, 88'd0}
                            : {snooped, 1'b1, range_i, snoop, patient ? `BULK_DOWN_PATIENT : 3'd0, 62'd0, way_line}),
        .room_o(down_room), .valid_o(down_o), .data_o({down_harts_o, down_flit_o}), .pop_i(down_pop_i)
    );

    wire [31:0] hart = {{32 - HART_W{1'b0}}, hart_q};

    bulk_fifo #(.WIDTH(`BULK_MEMORY_W), .DEPTH(8)) memory (
        .clk_i(clk_i), .rst_i(rst_i), .push_i(is_write || reads),
        .data_i(is_write ? {up_last, 1'b1, up_flit_i[`BULK_UP_LINE], up_flit_i[`BULK_UP_DATA]}
                         : {2'b10, line, 51'd0, hart[5:0], answer, tag_q}),
        .room_o(up_room_o), .valid_o(memory_o), .data_o(memory_flit_o), .pop_i(memory_pop_i)
    );

    assign flushed_o = state_q == FLUSHED;

    always @(posedge clk_i) begin
        if (is_write)
            writing_q <= !up_last;
        if (reads) begin
            reading_q[next_read_q] <= line[7:0];
            unread_q[next_read_q]  <= 1'b1;
            next_read_q            <= next_read_q + 1'b1;
        end
        if (delivered_i) begin
            unread_q[first_read_q] <= 1'b0;
            first_read_q           <= first_read_q + 1'b1;
        end

        case (state_q)
            RESET: begin
                reset_q <= reset_q + 1'b1;
                if (&reset_q[SET_W-1:0])
                    state_q <= IDLE;
            end
            IDLE:
                if (commits)
                    {state_q, commits_next_q} <= {EXPAND, 1'b0};
                else if (takes) begin
                    {state_q, commits_next_q, tries_q} <= {LOOK, 1'b1, 2'd0};
                    {bounced_q, declined_q, hart_q, tag_q, kind_q} <= head[REQUEST_W-1:`BULK_LINE_W];
                    if (flush_i)
                        {bounced_q, hart_q, tag_q, kind_q} <= {1'b1, {HART_W + 3{1'b0}}, 3'd4};
                end
            LOOK: begin
                state_q      <= DECIDE;
                committing_q <= committing;
                found_q      <= match != 0;
                evicts_q     <= match == 0 && free == 0 && !is_code && !is_flush;
                {supplied_q, kept_q} <= 0;
            end
            DECIDE, FINISH:
                if (snoops)
                    {state_q, awaited_q} <= {WAIT, snooped};
                else if (finishes)
                    state_q <= evicts_q ? REREAD : is_flush ? FLUSHED : IDLE;
                else if (requeues || deciding && postponed && is_flush)
                    state_q <= IDLE;
            WAIT:
                if (is_reply && up_last) begin
                    awaited_q  <= awaited_q & ~up_from;
                    supplied_q <= supplied_q || has_data;
                    ceded_q    <= cedes;
                    kept_q     <= kept_q || up_kind == `BULK_UP_REPLY_KEEP;
                    if (awaited_q == up_from)
                        state_q <= FINISH;
                end
            REREAD:
                {state_q, tries_q, hand_q} <= {LOOK, tries_q + 1'b1, hand_q[6:0], hand_q[7]};
            FLUSHED:
                if (!flush_i)
                    state_q <= IDLE;
            EXPAND:
                {state_q, targets_q} <= {NEXT, {HARTS{1'b0}}};
            PICK:
                state_q <= TEST;
            SEND:
                if (sends && last_slice)
                    state_q <= IDLE;
            // NEXT, SCAN and TEST. Table 1 of the BulkSC paper: the committer becomes the owner of
            // each member that it shares, and the other sharers are sent W.
            default: begin
                if (updates)
                    targets_q <= targets_q | sharers & ~committer;
                candidates_q <= candidates;
                if (!walks)
                    state_q <= candidates != 0 ? PICK : NEXT;
                else if (sets_done)
                    state_q <= targets_q != 0 ? SEND : IDLE;
                else
                    state_q <= set_valid ? SCAN : NEXT;
            end
        endcase

        events_o[`BULK_DIRECTORY_REQUEST]      <= is_request;
        events_o[`BULK_DIRECTORY_BOUNCE]       <= requeues && committing_q && !bounced_q;
        events_o[`BULK_DIRECTORY_FORWARD]      <= forwards && up_last;
        events_o[`BULK_DIRECTORY_FALSE_OWNER]  <= finishes && !deciding && !displaces && owned && !supplied_q;
        events_o[`BULK_DIRECTORY_DISPLACEMENT] <= finishes && evicts_q && !kept_q;
        events_o[`BULK_DIRECTORY_DECLINED]     <= finishes && kept_q;
        events_o[`BULK_DIRECTORY_LOOKUP]       <= state_q == TEST;
        events_o[`BULK_DIRECTORY_UPDATE]       <= updates;
        event_line_o <= way_line;

        if (rst_i) begin
            {state_q, reset_q, commits_next_q, writing_q, events_o} <= 0;
            {first_read_q, next_read_q} <= 0;
            unread_q <= 0;
            hand_q   <= 1;
        end
    end

    wire unused = &{1'b0, up_flit_i[`BULK_UP_DIR], hart[31:6]};
endmodule
