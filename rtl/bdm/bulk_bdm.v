// The Bulk Disambiguation Module: what a hart's chunks have read and written, whether a remote
// commit conflicts with them, and their own commits. cmodel/units/bdm/ is its twin, docs/bdm.md
// describes it, and bulk_bundles.vh gives the timing of the ports.
//
// It keeps everything twice, for chunks 0 and 1. One of them is the running chunk and the other
// the closed one, if there is one; a cut swaps their parts. A two-bit mask has a bit for each.
//
//   A chunk is   Until                          And then is
//   running      a cut                          closed
//   closed       the arbiter grants it          cleared
//   either       a conflict or an abort         a victim, for the one cycle of order SQUASH
//   squashed     its writes have been undone    cleared
`include "bulk_access.vh"
`include "bulk_assert.vh"
`include "bulk_bundles.vh"
`include "bulk_events.vh"
`include "bulk_message.vh"

module bulk_bdm #(
    parameter SETS        = 128,
    parameter WAYS        = 4,
    parameter BITS        = 2048,
    parameter DIRECTORIES = 1,
    parameter STRIPE      = 11
) (
    input  wire                        clk_i,
    input  wire                        rst_i,
    input  wire [`BULK_OPTIONS_W-1:0]  options_i,

    // The core.
    input  wire [`BULK_CHUNK_W-1:0]    chunk_i,
    output wire [`BULK_ORDER_W-1:0]    order_o,

    // The L1.
    input  wire [`BULK_STATUS_W-1:0]   status_i,
    input  wire [`BULK_QUERY_W-1:0]    query_i,
    input  wire [`BULK_SLICE_W-1:0]    slice_i,
    output wire [`BULK_RESULT_W-1:0]   result_o,
    output wire [`BULK_UNDO_W-1:0]     undo_o,

    // The arbiter. A flit moves when request_o and link_room_i are both high.
    output wire                        request_o,
    output wire                        sends_r_o,
    output wire [`BULK_COMMIT_W-1:0]   flit_o,
    input  wire                        link_room_i,
    input  wire                        verdict_valid_i,
    input  wire [1:0]                  verdict_i,

    output reg  [`BULK_BDM_EVENTS-1:0] events_o
);
    localparam WORDS       = BITS / 64;
    localparam SET_W       = $clog2(SETS);
    localparam WAY_W       = $clog2(WAYS);
    localparam FRAME_W     = SET_W + WAY_W;
    localparam FRAME_WORDS = (SETS * WAYS + 15) / 16;   // of speculative bits
    localparam INDEX_W     = FRAME_WORDS > 1 ? $clog2(FRAME_WORDS) : 1;

    // ---- The inputs, by name
    wire [1:0] private_modes = options_i[`BULK_OPTION_PRIVATE];
    wire       cut           = chunk_i[`BULK_CHUNK_CUT];

    wire [15:0]             set_field = query_i[`BULK_QUERY_SET];
    wire [7:0]              way_field = query_i[`BULK_QUERY_WAY];
    wire [WAYS-1:0]         way       = way_field[WAYS-1:0];
    wire [3:0]              ask       = query_i[`BULK_QUERY_ASK];
    wire [`BULK_LINE_W-1:0] line      = query_i[`BULK_QUERY_LINE];
    wire [2:0]              word      = query_i[`BULK_QUERY_WORD];
    wire                    exclusive = query_i[`BULK_QUERY_EXCLUSIVE];

    // ---- The two chunks
    reg       running_q;   // the number of the running chunk
    reg       has_closed_q, commit_q;
    reg [1:0] victims_q, squashed_q;
    reg       conflict_q;  // the victims are not just an abort's

    wire       closed       = !running_q;
    wire [1:0] running_mask = 2'b01 << running_q;
    wire       squash       = victims_q != 0;
    wire       squash_all   = has_closed_q && victims_q[closed];
    wire       recovering   = squash || squashed_q != 0;

    wire       granted, undoing, undone, undo_chunk;
    wire [1:0] undo_mask = undo_chunk ? 2'b10 : 2'b01;
    wire [1:0] clear     = rst_i ? 2'b11 : (granted ? ~running_mask : 2'b00) | (undone ? undo_mask : 2'b00);

    // ---- What an ask means for the signatures, the speculative bits and the Private Buffer
    wire [WAYS-1:0] written_ways [0:1];
    wire [1:0]      writers      = {(written_ways[1] & way) != 0, (written_ways[0] & way) != 0};
    wire            first_writer = writers[closed] ? closed : running_q;

    wire is_write = ask == `BULK_ASK_WRITE;
    wire is_merge = ask == `BULK_ASK_MERGE || ask == `BULK_ASK_MERGE_CLOSED;
    wire is_share = ask == `BULK_ASK_SHARE;

    // Only a chunk's first write to a line has to be recorded.
    wire first_write = is_merge || is_write && !writers[running_q];

    // The chunk that the ask is about. A SHARE has given away the version before both chunks'.
    wire       chunk      = is_share ? first_writer : running_q ^ (ask == `BULK_ASK_MERGE_CLOSED);
    wire [1:0] chunk_mask = 2'b01 << chunk;

    // Nobody else has an exclusive line, so a write to it can conflict with nothing until a SHARE.
    wire is_static  = exclusive && private_modes[`BULK_PRIVATE_STATIC] && query_i[`BULK_QUERY_PRIVATE_RANGE];
    wire is_private = is_static || exclusive && private_modes[`BULK_PRIVATE_DYNAMIC];
    wire joins_r    = ask == `BULK_ASK_READ && !is_static;
    wire joins_w    = is_share || first_write && !is_private;

    wire [INDEX_W-1:0]     walk_index;
    wire [15:0]            walk_words [0:1];
    wire [FRAME_WORDS-1:0] walk_used [0:1];

    genvar c;
    generate for (c = 0; c < 2; c = c + 1) begin : chunks
        bulk_speculative #(.SETS(SETS), .WAYS(WAYS)) speculative (
            .clk_i(clk_i), .clear_i(clear[c]), .set_i(set_field[SET_W-1:0]), .ways_o(written_ways[c]),
            .mark_i(first_write && chunk_mask[c] ? way : {WAYS{1'b0}}), .walking_i(undoing),
            .walk_index_i(walk_index), .word_o(walk_words[c]), .used_o(walk_used[c])
        );
    end endgenerate

    // ---- The Private Buffer. It reads for the L1's frame, or else for the undo's.
    wire [FRAME_W-1:0] undo_frame;
    wire [11:0]        backed_counts;
    wire [15:0]        saved_words;
    wire [1:0]         backed, undo_beat;
    wire [2:0]         way_number;
    wire               restores;

    bulk_encode #(.WIDTH(WAYS), .INDEX_W(3)) encode (.one_hot_i(way), .index_o(way_number));

    wire [31:0] frame = {{32 - SET_W{1'b0}}, line[SET_W-1:0]} << WAY_W | {29'd0, way_number};

    // About the last cycle's frame, whose entries the Private Buffer now shows.
    reg [1:0] writers_q;
    reg       first_writer_q;

    bulk_private_buffer #(.FRAMES(SETS * WAYS)) buffer (
        .clk_i(clk_i), .rst_i(rst_i), .clear_i(clear), .counts_o(backed_counts),
        .frame_i(undoing ? undo_frame : frame[FRAME_W-1:0]),
        .write_i(is_write || is_merge || is_share), .chunk_i(chunk), .renew_i(first_write || is_share),
        .backs_i(is_write && (query_i[`BULK_QUERY_DIRTY] || writers[closed])),
        .word_i(word), .old_i(query_i[`BULK_QUERY_OLD]), .backed_o(backed), .words_o(saved_words),
        .chunks_i(!undoing ? writers_q : restores ? undo_mask : 2'b00), .older_i(first_writer_q),
        .beat_i(undoing ? undo_beat : word[2:1]),
        .saved_o(result_o[`BULK_RESULT_SAVED]), .data_o(result_o[`BULK_RESULT_SAVED_DATA])
    );

    wire has_room = backed_counts[6*running_q +: 6] < options_i[`BULK_OPTION_PRIVATE_LINES];

    assign result_o[`BULK_RESULT_RUNNING_WAYS] = {{8 - WAYS{1'b0}}, written_ways[running_q]};
    assign result_o[`BULK_RESULT_CLOSED_WAYS]  = {{8 - WAYS{1'b0}}, written_ways[closed]};
    assign result_o[`BULK_RESULT_ROOM]         = has_room;
    assign result_o[`BULK_RESULT_BACKED]       = writers_q != 0 && backed[first_writer_q];

    `BULK_ASSERT(is_write && first_write && (query_i[`BULK_QUERY_DIRTY] || writers[closed]), has_room,
                 "a line that needs a backup must find room in the Private Buffer")

    // ---- The undo. A RESTORE waits a cycle for the Private Buffer's data.
    wire      restored;
    reg       restore_q;
    reg [1:0] restore_beat_q;

    bulk_undo #(.FRAMES(SETS * WAYS)) undo (
        .clk_i(clk_i), .rst_i(rst_i), .go_i(status_i[`BULK_STATUS_UNDOING]), .squashed_i(squashed_q),
        .running_i(running_q), .active_o(undoing), .chunk_o(undo_chunk), .finished_o(undone),
        .used_i(walk_used[undo_chunk]), .index_o(walk_index), .word_i(walk_words[undo_chunk]),
        .frame_o(undo_frame), .backed_i(backed[undo_chunk]), .words_i(saved_words[8*undo_chunk +: 8]),
        .drop_o(undo_o[`BULK_UNDO_DROP]), .restore_o(restores), .beat_o(undo_beat), .restored_o(restored)
    );

    wire [31:0]     undo_way_number = {{32 - FRAME_W{1'b0}}, undo_frame} % WAYS;
    wire [WAYS-1:0] undo_way        = 1 << undo_way_number;

    assign undo_o[`BULK_UNDO_SET]     = {{16 - SET_W{1'b0}}, undo_frame[WAY_W +: SET_W]};
    assign undo_o[`BULK_UNDO_WAY]     = {{8 - WAYS{1'b0}}, undo_way};
    assign undo_o[`BULK_UNDO_BEAT]    = restore_beat_q;
    assign undo_o[`BULK_UNDO_RESTORE] = restore_q;

    // ---- The signatures
    wire [4*WORDS-1:0] r_used, w_used;
    wire [WORDS-1:0]   remote_used, remote_zone_used;
    wire [63:0]        scan_words;
    wire [23:0]        scan_indexes;
    wire [15:0]        remote_word;
    wire [5:0]         remote_index;
    wire [3:0]         read_ranges, written_ranges;
    wire [1:0]         inserting, victims;
    wire               evicted;

    bulk_footprints #(.BITS(BITS), .DIRECTORIES(DIRECTORIES), .STRIPE(STRIPE)) footprints (
        .clk_i(clk_i), .rst_i(rst_i), .clear_i(clear), .ask_i(ask), .line_i(line), .slice_i(slice_i),
        .into_r_i(joins_r ? running_mask : 2'b00), .into_w_i(joins_w ? chunk_mask : 2'b00),
        .writers_i(writers), .inserting_o(inserting), .hit_o(result_o[`BULK_RESULT_HIT]),
        .victims_o(victims), .evicted_o(evicted),
        .closed_i(closed), .scanning_i(request_o), .scans_r_i(sends_r_o),
        .scan_indexes_i(scan_indexes), .scan_words_o(scan_words), .r_used_o(r_used),
        .w_used_o(w_used), .reads_o(read_ranges), .writes_o(written_ranges),
        .remote_index_i(remote_index), .remote_word_o(remote_word), .remote_used_o(remote_used),
        .remote_zone_used_o(remote_zone_used)
    );

    bulk_expander #(.BITS(BITS), .SETS(SETS)) expander (
        .clk_i(clk_i), .rst_i(rst_i), .start_i(ask == `BULK_ASK_EXPAND), .used_i(remote_used),
        .zone_used_i(remote_zone_used),
        .index_o(remote_index), .word_i(remote_word), .valid_o(result_o[`BULK_RESULT_SET_VALID]),
        .low_o(result_o[`BULK_RESULT_LOW]), .next_i(ask == `BULK_ASK_NEXT_SET),
        .done_o(result_o[`BULK_RESULT_SETS_DONE])
    );

    // ---- The commit. The closed chunk's signatures must be complete: its last access has been
    // inserted, and its posted stores have merged.
    wire complete = has_closed_q && !inserting[closed] && !status_i[`BULK_STATUS_CLOSED_POSTED];
    wire requesting, started, denied, sent_r;

    bulk_requester #(.BITS(BITS)) requester (
        .clk_i(clk_i), .rst_i(rst_i), .rsig_i(options_i[`BULK_OPTION_RSIG]),
        .may_start_i(complete && !status_i[`BULK_STATUS_SNOOPING] && !recovering),
        .scanning_o(request_o), .scans_r_o(sends_r_o), .indexes_o(scan_indexes), .words_i(scan_words),
        .r_used_i(r_used), .w_used_i(w_used), .reads_i(read_ranges), .writes_i(written_ranges),
        .flit_o(flit_o), .room_i(link_room_i), .verdict_valid_i(verdict_valid_i),
        .verdict_i(verdict_i), .requesting_o(requesting), .started_o(started),
        .granted_o(granted), .denied_o(denied), .sent_r_o(sent_r)
    );

    assign result_o[`BULK_RESULT_REQUESTING] = requesting;

    // Hazard 2.
    `BULK_ASSERT(requesting, has_closed_q && !squash_all,
                 "a chunk must not be squashed while the arbiter judges it")
    // Hazard 7.
    `BULK_ASSERT(requesting, !inserting[closed], "a signature must not grow after its request has started")

    // ---- The chunk's limit, and starvation
    wire starving;

    bulk_progress progress (
        .clk_i(clk_i), .rst_i(rst_i), .size_i(options_i[`BULK_OPTION_CHUNK_SIZE]),
        .linger_i(options_i[`BULK_OPTION_LINGER]), .conflict_i(conflict_q), .committed_i(commit_q),
        .alone_i(chunk_i[`BULK_CHUNK_ALONE]), .waiting_i(has_closed_q || status_i[`BULK_STATUS_WAITING]),
        .restarts_i(cut || squash || chunk_i[`BULK_CHUNK_EMPTY] && !is_write),
        .writes_shared_i(chunk == running_q && (is_share || first_write && !exclusive)),
        .must_hurry_i(status_i[`BULK_STATUS_NACKED] || !has_room),
        .limit_o(order_o[`BULK_ORDER_LIMIT]), .hurry_o(order_o[`BULK_ORDER_HURRY]),
        .contended_o(order_o[`BULK_ORDER_CONTENDED]), .starving_o(starving)
    );

    assign order_o[`BULK_ORDER_CLOSED]      = has_closed_q;
    assign order_o[`BULK_ORDER_COMMIT]      = commit_q;
    assign order_o[`BULK_ORDER_SQUASH]      = squash;
    assign order_o[`BULK_ORDER_SQUASH_ALL]  = squash_all;
    assign order_o[`BULK_ORDER_RECOVERING]  = recovering;
    assign order_o[`BULK_ORDER_STARVING]    = starving;
    assign order_o[`BULK_ORDER_FENCE_STALL] = 1'b0;

    always @(posedge clk_i) begin
        victims_q  <= victims | (chunk_i[`BULK_CHUNK_ABORT] ? running_mask : 2'b00);
        conflict_q <= victims != 0;
        // The running chunk may have used the closed one's results, so it never outlives it.
        squashed_q <= squashed_q & ~clear | (squash_all ? 2'b11 : squash ? running_mask : 2'b00);

        commit_q     <= granted;
        has_closed_q <= cut || has_closed_q && !granted && !squash_all;
        running_q    <= running_q ^ cut;

        writers_q      <= writers & ~clear;
        first_writer_q <= first_writer;
        restore_q      <= restores;
        restore_beat_q <= undo_beat;

        events_o[`BULK_BDM_SHARED_WRITE]        <= first_write && !is_private;
        events_o[`BULK_BDM_PRIVATE_WRITE]       <= first_write && is_private;
        events_o[`BULK_BDM_SECOND_WRITER]       <= first_write && is_write && writers[closed];
        events_o[`BULK_BDM_REQUEST]             <= started;
        events_o[`BULK_BDM_DENIED]              <= denied;
        events_o[`BULK_BDM_EMPTY_COMMIT]        <= granted && written_ranges == 0;
        events_o[`BULK_BDM_COMMIT_WITH_R]       <= granted && sent_r;
        events_o[`BULK_BDM_SIGNATURE_RECEIVED]  <= ask == `BULK_ASK_LAST_SLICE;
        events_o[`BULK_BDM_CONFLICT_SQUASH]     <= victims != 0 && !evicted;
        events_o[`BULK_BDM_DISPLACEMENT_SQUASH] <= victims != 0 && evicted;
        events_o[`BULK_BDM_YOUNGER_SQUASH]      <= squash && has_closed_q && !squash_all;
        events_o[`BULK_BDM_RESTORE]             <= restored;
        events_o[`BULK_BDM_PREARBITRATION]      <= starving && commit_q;

        if (rst_i)
            {victims_q, conflict_q, squashed_q, commit_q, has_closed_q, running_q, events_o} <= 0;
    end

    wire unused = &{1'b0, options_i, status_i, set_field, way_field, frame};
endmodule
