// The Bulk Disambiguation Module: what a hart's chunks have read and written, whether a remote
// commit conflicts with them, and their own commits. cmodel/units/bdm/ is its twin; docs/bdm.md
// describes the ports. Every output comes from registers.
//
// There are two slots. One holds the running chunk, the other the closed one, if there is one.
`include "bulk_access.vh"
`include "bulk_events.vh"
`include "bulk_message.vh"

module bulk_bdm #(
    parameter SETS        = 128,
    parameter WAYS        = 4,
    parameter BITS        = 2048,
    parameter DIRECTORIES = 1,
    parameter STRIPE      = 11,
    parameter SET_W       = $clog2(SETS)
) (
    input  wire                        clk_i,
    input  wire                        rst_i,
    input  wire [`BULK_OPTIONS_W-1:0]  options_i,

    // The core.
    input  wire                        cut_i,
    input  wire                        abort_i,
    input  wire                        alone_i,
    input  wire                        empty_i,
    output reg                         closed_o,
    output reg                         commit_o,
    output wire                        squash_o,
    output wire                        squash_all_o,
    output wire [19:0]                 limit_o,
    output wire                        hurry_o,
    output wire                        collided_o,
    output wire                        starving_o,

    // The L1's asks.
    input  wire [SET_W-1:0]            set_i,
    output wire [WAYS-1:0]             running_ways_o,
    output wire [WAYS-1:0]             closed_ways_o,
    output wire                        room_o,
    input  wire [3:0]                  ask_i,
    input  wire [`BULK_LINE_W-1:0]     line_i,
    input  wire [WAYS-1:0]             way_i,
    input  wire [2:0]                  word_i,
    input  wire [31:0]                 old_i,
    input  wire                        exclusive_i,
    input  wire                        dirty_i,
    input  wire                        ranged_i,
    input  wire [`BULK_SLICE_W-1:0]    slice_i,
    output wire                        hit_o,
    output wire                        backed_o,
    output wire [1:0]                  saved_o,
    output wire [63:0]                 saved_data_o,
    output wire                        set_valid_o,
    output wire                        sets_done_o,
    output wire [`BULK_LINE_W-1:0]     low_o,

    // The L1's state.
    input  wire                        snooping_i,
    input  wire                        unsettled_i,
    input  wire                        waiting_i,
    input  wire                        urge_i,
    output wire                        requesting_o,

    // The undo.
    output wire                        recovering_o,
    input  wire                        undo_i,
    output wire                        drop_o,
    output reg                         restore_o,    // write the saved words
    output wire [SET_W-1:0]            undo_set_o,
    output wire [WAYS-1:0]             undo_way_o,
    output reg  [1:0]                  undo_beat_o,

    // The arbiter.
    output wire                        request_o,
    output wire                        sends_r_o,
    output wire [`BULK_COMMIT_W-1:0]   flit_o,
    input  wire                        link_room_i,
    input  wire                        verdict_valid_i,
    input  wire [1:0]                  verdict_i,

    output reg  [`BULK_BDM_EVENTS-1:0] events_o
);
    localparam WORDS       = BITS / 64;
    localparam WAY_W       = $clog2(WAYS);
    localparam PLACE_W     = SET_W + WAY_W;
    localparam OWNER_WORDS = (SETS * WAYS + 15) / 16;
    localparam OWNER_W     = OWNER_WORDS > 1 ? $clog2(OWNER_WORDS) : 1;

    reg       running_q, conflict_q;
    reg [1:0] victims_q, doomed_q;

    wire [1:0] running = running_q ? 2'b10 : 2'b01;
    wire [1:0] modes   = options_i[`BULK_OPTION_PRIVATE];
    wire       granted, denied, started, sent_r, undoing, undo_slot, undone, restores, restored;
    wire [1:0] clear = rst_i ? 2'b11 : (granted ? ~running : 2'b00) | {undone && undo_slot, undone && !undo_slot};

    // ---- What an ask means for the signatures, the owner bits and the Private Buffer
    wire [WAYS-1:0] ways [0:1];
    wire [1:0]      owners = {(ways[1] & way_i) != 0, (ways[0] & way_i) != 0};
    wire            older  = owners[!running_q] ? !running_q : running_q;

    wire merges      = ask_i == `BULK_ASK_MERGE || ask_i == `BULK_ASK_MERGE_CLOSED;
    wire shares      = ask_i == `BULK_ASK_SHARE;
    wire writes      = ask_i == `BULK_ASK_WRITE;
    wire marks       = merges || writes && !owners[running_q];
    wire slot        = shares ? older : running_q ^ (ask_i == `BULK_ASK_MERGE_CLOSED);
    wire is_static   = exclusive_i && modes[`BULK_PRIVATE_STATIC] && ranged_i;
    wire is_private  = is_static || exclusive_i && modes[`BULK_PRIVATE_DYNAMIC];
    wire [1:0] slots = slot ? 2'b10 : 2'b01;

    assign running_ways_o = ways[running_q];
    assign closed_ways_o  = ways[!running_q];

    wire [OWNER_W-1:0]     walk_index;
    wire [15:0]            owner_words [0:1];
    wire [OWNER_WORDS-1:0] owner_used [0:1];

    genvar s;
    generate for (s = 0; s < 2; s = s + 1) begin : chunks
        bulk_owners #(.SETS(SETS), .WAYS(WAYS)) owner_bits (
            .clk_i(clk_i), .clear_i(clear[s]), .set_i(set_i), .ways_o(ways[s]),
            .mark_i(marks && slots[s] ? way_i : {WAYS{1'b0}}), .walking_i(undoing),
            .walk_index_i(walk_index), .word_o(owner_words[s]), .used_o(owner_used[s])
        );
    end endgenerate

    wire [PLACE_W-1:0] undo_place;
    wire [11:0]        counts;
    wire [15:0]        saved_words;
    wire [1:0]         backed, undo_beat;
    wire [2:0]         way_number;

    bulk_encode #(.WIDTH(WAYS), .INDEX_W(3)) encode (.one_hot_i(way_i), .index_o(way_number));

    wire [31:0] place = {{32 - SET_W{1'b0}}, line_i[SET_W-1:0]} << WAY_W | {29'd0, way_number};
    wire [31:0] undo_way = {{32 - PLACE_W{1'b0}}, undo_place} % WAYS;

    // The owners of the place that the Private Buffer's entries now describe.
    reg [1:0] owners_q;
    reg       older_q;

    bulk_private_buffer #(.PLACES(SETS * WAYS)) buffer (
        .clk_i(clk_i), .rst_i(rst_i), .clear_i(clear), .counts_o(counts),
        .place_i(undoing ? undo_place : place[PLACE_W-1:0]), .write_i(writes || merges || shares),
        .slot_i(slot), .renew_i(marks || shares), .backs_i(writes && (dirty_i || owners[!running_q])),
        .word_i(word_i), .old_i(old_i), .backed_o(backed), .words_o(saved_words),
        .slots_i(!undoing ? owners_q : {restores && undo_slot, restores && !undo_slot}),
        .older_i(older_q), .beat_i(undoing ? undo_beat : word_i[2:1]),
        .saved_o(saved_o), .data_o(saved_data_o)
    );

    assign room_o   = counts[6*running_q +: 6] < options_i[`BULK_OPTION_PRIVATE_LINES];
    assign backed_o = owners_q != 0 && backed[older_q];

    bulk_undo #(.PLACES(SETS * WAYS)) undo (
        .clk_i(clk_i), .rst_i(rst_i), .go_i(undo_i), .doomed_i(doomed_q), .running_i(running_q),
        .active_o(undoing), .slot_o(undo_slot), .finished_o(undone),
        .used_i(owner_used[undo_slot]), .index_o(walk_index), .word_i(owner_words[undo_slot]),
        .place_o(undo_place), .backed_i(backed[undo_slot]), .words_i(saved_words[8*undo_slot +: 8]),
        .drop_o(drop_o), .restore_o(restores), .beat_o(undo_beat), .restored_o(restored)
    );

    assign undo_set_o = undo_place[WAY_W +: SET_W];
    assign undo_way_o = 1 << undo_way;

    wire [4*WORDS-1:0] r_used, w_used;
    wire [WORDS-1:0]   remote_used;
    wire [63:0]        scan_words;
    wire [23:0]        scan_indexes;
    wire [15:0]        remote_word;
    wire [5:0]         remote_index;
    wire [3:0]         read_ranges, written_ranges;
    wire [1:0]         inserting, victims;
    wire               evicted;

    bulk_footprints #(.BITS(BITS), .DIRECTORIES(DIRECTORIES), .STRIPE(STRIPE)) footprints (
        .clk_i(clk_i), .rst_i(rst_i), .clear_i(clear), .ask_i(ask_i), .line_i(line_i),
        .slice_i(slice_i), .into_r_i(ask_i == `BULK_ASK_READ && !is_static ? running : 2'b00),
        .into_w_i(shares || marks && !is_private ? slots : 2'b00), .owners_i(owners),
        .inserting_o(inserting), .hit_o(hit_o), .victims_o(victims), .evicted_o(evicted),
        .closed_slot_i(!running_q), .scanning_i(request_o), .scans_r_i(sends_r_o),
        .scan_indexes_i(scan_indexes), .scan_words_o(scan_words), .r_used_o(r_used),
        .w_used_o(w_used), .reads_o(read_ranges), .writes_o(written_ranges),
        .remote_index_i(remote_index), .remote_word_o(remote_word), .remote_used_o(remote_used)
    );

    bulk_expander #(.BITS(BITS), .SETS(SETS)) expander (
        .clk_i(clk_i), .rst_i(rst_i), .start_i(ask_i == `BULK_ASK_EXPAND), .used_i(remote_used),
        .index_o(remote_index), .word_i(remote_word), .valid_o(set_valid_o), .low_o(low_o),
        .next_i(ask_i == `BULK_ASK_NEXT_SET), .done_o(sets_done_o)
    );

    // ---- Commit and squash
    bulk_requester #(.BITS(BITS)) requester (
        .clk_i(clk_i), .rst_i(rst_i), .rsig_i(options_i[`BULK_OPTION_RSIG]),
        .may_start_i(closed_o && !inserting[!running_q] && !unsettled_i && !snooping_i
                     && !recovering_o),
        .scanning_o(request_o), .scans_r_o(sends_r_o), .indexes_o(scan_indexes), .words_i(scan_words),
        .r_used_i(r_used), .w_used_i(w_used), .reads_i(read_ranges), .writes_i(written_ranges),
        .flit_o(flit_o), .room_i(link_room_i), .verdict_valid_i(verdict_valid_i),
        .verdict_i(verdict_i), .requesting_o(requesting_o), .started_o(started),
        .granted_o(granted), .denied_o(denied), .sent_r_o(sent_r)
    );

    bulk_progress progress (
        .clk_i(clk_i), .rst_i(rst_i), .size_i(options_i[`BULK_OPTION_CHUNK_SIZE]),
        .linger_i(options_i[`BULK_OPTION_LINGER]), .collided_i(conflict_q), .committed_i(commit_o),
        .alone_i(alone_i), .waiting_i(closed_o || waiting_i),
        .restarts_i(cut_i || squash_o || empty_i && !writes),
        .shares_i(slot == running_q && (shares || marks && !exclusive_i)),
        .urge_i(urge_i || !room_o),
        .limit_o(limit_o), .hurry_o(hurry_o), .collided_o(collided_o), .starving_o(starving_o)
    );

    assign squash_o     = victims_q != 0;
    assign squash_all_o = closed_o && victims_q[!running_q];
    assign recovering_o = squash_o || doomed_q != 0;

    always @(posedge clk_i) begin
        victims_q   <= victims | (abort_i ? running : 2'b00);
        conflict_q  <= victims != 0;
        doomed_q    <= doomed_q & ~clear | (squash_all_o ? 2'b11 : squash_o ? running : 2'b00);
        commit_o    <= granted;
        closed_o    <= cut_i || closed_o && !granted && !squash_all_o;
        running_q   <= running_q ^ cut_i;
        owners_q    <= owners & ~clear;
        older_q     <= older;
        undo_beat_o <= undo_beat;
        restore_o   <= restores;

        events_o[`BULK_BDM_SHARED_WRITE]        <= marks && !is_private;
        events_o[`BULK_BDM_PRIVATE_WRITE]       <= marks && is_private;
        events_o[`BULK_BDM_SECOND_WRITER]       <= marks && writes && owners[!running_q];
        events_o[`BULK_BDM_REQUEST]             <= started;
        events_o[`BULK_BDM_DENIED]              <= denied;
        events_o[`BULK_BDM_EMPTY_COMMIT]        <= granted && written_ranges == 0;
        events_o[`BULK_BDM_COMMIT_WITH_R]       <= granted && sent_r;
        events_o[`BULK_BDM_SIGNATURE_RECEIVED]  <= ask_i == `BULK_ASK_LAST_SLICE;
        events_o[`BULK_BDM_CONFLICT_SQUASH]     <= victims != 0 && !evicted;
        events_o[`BULK_BDM_DISPLACEMENT_SQUASH] <= victims != 0 && evicted;
        events_o[`BULK_BDM_YOUNGER_SQUASH]      <= squash_o && closed_o && !squash_all_o;
        events_o[`BULK_BDM_RESTORE]             <= restored;
        events_o[`BULK_BDM_PREARBITRATION]      <= starving_o && commit_o;

        if (rst_i)
            {victims_q, conflict_q, doomed_q, commit_o, closed_o, running_q, events_o} <= 0;
    end

    wire unused = &{1'b0, options_i, place};
endmodule
