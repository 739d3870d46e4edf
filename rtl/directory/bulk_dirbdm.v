// The directory's copy of each W that is being committed, from its grant until every sharer has
// acknowledged it. It tests lines against them, expands one into sets, and reads one out.
//
//   A slot is  Flags               Until                           And then is
//   free                           the arbiter grants its W        fresh
//   fresh      granted_q, fresh_q  the directory chooses it        current
//   current    granted_q           its expansion has ended         sent
//   sent       granted_q, sent_q   every target has acknowledged   released, and free
`include "bulk_assert.vh"
`include "bulk_message.vh"

module bulk_dirbdm #(
    parameter HARTS   = 4,
    parameter SETS    = 2048,
    parameter BITS    = 2048,
    parameter COMMITS = 4,
    parameter HART_W  = HARTS > 1 ? $clog2(HARTS) : 1
) (
    input  wire                     clk_i,
    input  wire                     rst_i,

    input  wire [COMMITS-1:0]       load_slot_i,
    input  wire                     clear_i,
    input  wire                     load_i,
    input  wire [`BULK_SLICE_W-1:0] load_slice_i,
    input  wire                     grant_i,
    input  wire [HART_W-1:0]        committer_i,
    output reg  [COMMITS-1:0]       released_o,

    // Membership, a cycle after the line.
    input  wire [`BULK_LINE_W-1:0]  line_i,
    input  wire                     testing_i,
    output wire                     committing_o,   // in any granted W
    output wire                     member_o,       // in the current one

    // One granted W at a time is the current one: expanded, sent, and then left to its acks.
    output wire                     waiting_o,
    input  wire                     choose_i,
    output wire [2:0]               tag_o,
    output wire [HARTS-1:0]         committer_o,
    input  wire                     expand_i,
    output wire                     set_valid_o,
    output wire [`BULK_LINE_W-1:0]  low_o,
    input  wire                     next_set_i,
    output wire                     sets_done_o,
    input  wire                     expanded_i,
    input  wire [HARTS-1:0]         targets_i,
    input  wire                     sending_i,
    output wire [`BULK_SLICE_W-1:0] slice_o,
    output wire                     last_o,
    input  wire                     next_slice_i,

    input  wire                     ack_i,
    input  wire [2:0]               ack_tag_i,
    input  wire [HARTS-1:0]         ack_hart_i
);
    localparam WORDS = BITS / 64;

    reg [COMMITS-1:0] granted_q, fresh_q, current_q;
    reg [23:0]        indexes_q;
    reg [63:0]        words_q;

    wire [23:0]                indexes, scan_indexes;
    wire [63:0]                words, current_words;
    wire [4*WORDS-1:0]         current_used;
    wire [5:0]                 expand_index;
    wire [COMMITS-1:0]         members, chosen, finished;
    wire [COMMITS*64-1:0]      all_words;
    wire [COMMITS*4*WORDS-1:0] all_used;
    wire [COMMITS*HARTS-1:0]   committers;
    wire [2:0]                 unused_chosen;

    bulk_hash #(.BITS(BITS)) hash (.line_i(line_i), .indexes_o(indexes), .words_o(words));

    // A granted W is read at these indexes. Bank 0 serves the expander whenever no line is tested.
    wire [23:0] at = sending_i ? scan_indexes
                               : {indexes_q[23:6], testing_i ? indexes_q[5:0] : expand_index};

    genvar s;
    generate for (s = 0; s < COMMITS; s = s + 1) begin : slots
        wire [3:0]       hits;
        reg  [HARTS-1:0] committer_q, unacked_q;
        reg              sent_q;

        bulk_signature #(.BITS(BITS)) w (
            .clk_i(clk_i), .clear_i(clear_i && load_slot_i[s]), .insert_i(load_i && load_slot_i[s]),
            .indexes_i(granted_q[s] ? at : load_slice_i[`BULK_SLICE_INDEXES]),
            .words_i(granted_q[s] ? words_q : load_slice_i[`BULK_SLICE_WORDS]),
            .hits_o(hits), .words_o(all_words[64*s +: 64]), .used_o(all_used[4*WORDS*s +: 4*WORDS])
        );

        assign members[s]  = granted_q[s] && &hits;
        assign finished[s] = sent_q && unacked_q == 0;
        assign committers[HARTS*s +: HARTS] = committer_q;

        always @(posedge clk_i) begin
            if (grant_i && load_slot_i[s])
                committer_q <= 1 << committer_i;
            if (expanded_i && current_q[s])
                {sent_q, unacked_q} <= {1'b1, targets_i};
            else if (ack_i && ack_tag_i == s)
                unacked_q <= unacked_q & ~ack_hart_i;
            if (rst_i || finished[s])
                sent_q <= 1'b0;
        end
    end endgenerate

    bulk_round_robin #(.WIDTH(COMMITS), .INDEX_W(3)) turns (
        .clk_i(clk_i), .rst_i(rst_i), .requests_i(fresh_q), .one_hot_o(chosen),
        .index_o(unused_chosen), .served_i(choose_i)
    );
    bulk_encode #(.WIDTH(COMMITS), .INDEX_W(3)) encode (.one_hot_i(current_q), .index_o(tag_o));
    bulk_select #(.PORTS(COMMITS), .WIDTH(64)) select_words (
        .one_hot_i(current_q), .words_i(all_words), .word_o(current_words)
    );
    bulk_select #(.PORTS(COMMITS), .WIDTH(4 * WORDS)) select_used (
        .one_hot_i(current_q), .words_i(all_used), .word_o(current_used)
    );
    bulk_select #(.PORTS(COMMITS), .WIDTH(HARTS)) select_committer (
        .one_hot_i(current_q), .words_i(committers), .word_o(committer_o)
    );
    bulk_expander #(.BITS(BITS), .SETS(SETS)) expander (
        .clk_i(clk_i), .rst_i(rst_i), .start_i(expand_i), .used_i(current_used[WORDS-1:0]),
        .zone_used_i(current_used[3*WORDS +: WORDS]),
        .index_o(expand_index), .word_i(current_words[15:0]), .valid_o(set_valid_o), .low_o(low_o),
        .next_i(next_set_i), .done_o(sets_done_o)
    );
    bulk_scanner #(.BITS(BITS)) scanner (
        .clk_i(clk_i), .start_i(expand_i), .used_i(current_used), .indexes_o(scan_indexes),
        .words_i(current_words), .slice_o(slice_o), .last_o(last_o), .next_i(next_slice_i)
    );

    assign waiting_o    = fresh_q != 0;
    assign committing_o = members != 0;
    assign member_o     = (members & current_q) != 0;

    wire [COMMITS-1:0] granting = grant_i ? load_slot_i : 0;

    `BULK_ASSERT(clear_i || load_i || grant_i, (load_slot_i & granted_q) == 0,
                 "a W must keep its slot until it is released")

    always @(posedge clk_i) begin
        {indexes_q, words_q} <= {indexes, words};
        granted_q  <= granted_q & ~finished | granting;
        fresh_q    <= fresh_q & ~(choose_i ? chosen : 0) | granting;
        released_o <= finished;
        if (choose_i)
            current_q <= chosen;
        if (rst_i)
            {granted_q, fresh_q, released_o} <= 0;
    end
endmodule
