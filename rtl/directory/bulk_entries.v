// The directory cache: eight ways of {tag, owned, sharers}. An entry without sharers is free.
`include "bulk_message.vh"

module bulk_entries #(
    parameter HARTS     = 4,
    parameter SETS      = 2048,
    parameter NEAR_BITS = 9
) (
    input  wire                    clk_i,

    input  wire                    read_i,
    input  wire [`BULK_LINE_W-1:0] read_line_i,
    output reg  [`BULK_LINE_W-1:0] line_o,       // that was read last; these describe its set
    output wire [7:0]              match_o,
    output wire [7:0]              free_o,
    input  wire [HARTS-1:0]        committer_i,
    output wire [7:0]              updatable_o,  // near the line, not owned, shared by the committer

    // One way of that set, from the next cycle on: the line's own if it is sought and there, or
    // else the lowest of ways_i.
    input  wire                    pick_i,
    input  wire                    seek_i,
    input  wire [7:0]              ways_i,
    output reg  [7:0]              way_o,
    output wire [`BULK_LINE_W-1:0] way_line_o,
    output reg                     owned_o,
    output reg  [HARTS-1:0]        sharers_o,

    input  wire [7:0]              write_i,
    input  wire [`BULK_LINE_W-1:0] write_line_i,
    input  wire                    owned_i,
    input  wire [HARTS-1:0]        sharers_i
);
    localparam SET_W = $clog2(SETS);
    localparam TAG_W = `BULK_LINE_W - SET_W;
    localparam WIDTH = TAG_W + 1 + HARTS;
    localparam [31:0] NEAR = ((1 << NEAR_BITS) - 1) >> SET_W;

    wire [8*WIDTH-1:0] entries;

    always @(posedge clk_i)
        if (read_i)
            line_o <= read_line_i;

    genvar w;
    generate for (w = 0; w < 8; w = w + 1) begin : ways
        wire [TAG_W-1:0] tag;
        wire             owned;
        wire [HARTS-1:0] sharers;
        wire [TAG_W-1:0] difference = tag ^ line_o[SET_W +: TAG_W];

        bulk_ram #(.WIDTH(WIDTH), .DEPTH(SETS)) ram (
            .clk_i(clk_i), .read_i(read_i), .read_address_i(read_line_i[SET_W-1:0]),
            .data_o({tag, owned, sharers}), .write_i(write_i[w]),
            .write_address_i(write_line_i[SET_W-1:0]),
            .data_i({write_line_i[SET_W +: TAG_W], owned_i, sharers_i})
        );

        assign entries[WIDTH*w +: WIDTH] = {tag, owned, sharers};
        assign free_o[w]      = sharers == 0;
        assign match_o[w]     = sharers != 0 && difference == 0;
        assign updatable_o[w] = !owned && (sharers & committer_i) != 0
                                && (difference & NEAR[TAG_W-1:0]) == 0;
    end endgenerate

    wire [7:0]       lowest;
    wire [2:0]       unused_number;
    wire [WIDTH-1:0] matched, picked;
    reg  [TAG_W-1:0] tag_q;

    bulk_pick #(.WIDTH(8)) pick (.bits_i(ways_i), .one_hot_o(lowest), .index_o(unused_number));

    // The match comes late, so it has a selector of its own.
    bulk_select #(.PORTS(8), .WIDTH(WIDTH)) select_match (
        .one_hot_i(match_o), .words_i(entries), .word_o(matched)
    );
    bulk_select #(.PORTS(8), .WIDTH(WIDTH)) select_lowest (
        .one_hot_i(lowest), .words_i(entries), .word_o(picked)
    );

    assign way_line_o = {tag_q, line_o[SET_W-1:0]};

    always @(posedge clk_i)
        if (pick_i)
            {way_o, tag_q, owned_o, sharers_o} <= seek_i && match_o != 0 ? {match_o, matched}
                                                                        : {lowest, picked};
endmodule
