// The L1's tags, states, data and replacement bits, as a pipeline of three stages:
//
//   execute  the address goes to the block RAMs
//   memory   their outputs are compared with it, and the word is selected
//   retire   registers describe the set, and the one write port may change it
//
// A lookup reads the RAMs before the two lookups ahead of it have written, so bypasses bring their
// writes in. Only stores and states need that; the controller waits out its other writes.
`include "bulk_message.vh"

module bulk_arrays #(
    parameter SETS     = 128,
    parameter WAYS     = 4,
    parameter LOW_BITS = 9,   // how many low bits of a line signature expansion gives
    parameter SET_W    = $clog2(SETS)
) (
    input  wire                    clk_i,

    input  wire [30:2]             x_address_i,

    output reg  [30:2]             m_address_o,
    output wire [31:0]             m_word_o,
    // The controller reads one way of the set, whatever its tag.
    input  wire [WAYS-1:0]         m_way_i,
    output wire [`BULK_LINE_W-1:0] m_line_o,
    output wire [63:0]             m_beat_o,

    output reg  [30:2]             ret_address_o,
    output reg  [31:0]             ret_word_o,
    output reg  [WAYS-1:0]         ret_hit_o,
    output reg  [WAYS-1:0]         ret_low_match_o,   // the line agrees in its LOW_BITS
    output reg  [WAYS-1:0]         ret_valid_o,
    output reg  [WAYS-1:0]         ret_exclusive_o,   // EXCLUSIVE or MODIFIED
    output reg  [WAYS-1:0]         ret_dirty_o,
    output reg  [WAYS-1:0]         ret_mru_o,

    // The write port. Each mask of ways enables one kind of write to this set.
    input  wire [SET_W-1:0]        set_i,
    input  wire [WAYS-1:0]         data_ways_i,
    input  wire [1:0]              beat_i,
    input  wire [7:0]              bytes_i,
    input  wire [63:0]             data_i,
    input  wire [WAYS-1:0]         state_ways_i,
    input  wire [1:0]              state_i,
    input  wire [WAYS-1:0]         tag_ways_i,        // these take the tag of ret_address_o
    input  wire [WAYS-1:0]         used_ways_i,
    // For the bypass: the write is a store that leaves this word at ret_address_o.
    input  wire                    stores_i,
    input  wire [31:0]             stored_word_i
);
    localparam TAG_W = `BULK_LINE_W - SET_W;
    localparam [31:0] LOW_TAG_BITS = ((1 << LOW_BITS) - 1) >> SET_W;

    // An address is {tag, set, beat (4:3), word of the beat (2)}.
    wire [SET_W-1:0] x_set  = x_address_i[5 +: SET_W];
    wire [1:0]       x_beat = x_address_i[4:3];
    wire [SET_W-1:0] m_set  = m_address_o[5 +: SET_W];
    wire [TAG_W-1:0] m_tag  = m_address_o[30 -: TAG_W];

    always @(posedge clk_i) begin
        m_address_o   <= x_address_i;
        ret_address_o <= m_address_o;
    end

    // ---- Tags, states and data
    // The last cycle's write, which the RAMs' outputs do not show yet.
    reg [SET_W-1:0] bypass_set_q;
    reg [WAYS-1:0]  bypass_state_ways_q;
    reg [1:0]       bypass_state_q;

    always @(posedge clk_i) begin
        bypass_set_q        <= set_i;
        bypass_state_ways_q <= state_ways_i;
        bypass_state_q      <= state_i;
    end

    wire                  bypass_same_set = bypass_set_q == m_set;
    wire [WAYS*TAG_W-1:0] tags;
    wire [WAYS*64-1:0]    beats;
    wire [WAYS*32-1:0]    words;
    wire [WAYS-1:0]       m_hit;

    genvar w;
    generate for (w = 0; w < WAYS; w = w + 1) begin : ways
        wire [TAG_W-1:0] tag;
        wire [1:0]       ram_state;

        bulk_ram #(.WIDTH(TAG_W), .DEPTH(SETS)) tag_ram (
            .clk_i(clk_i), .read_i(1'b1), .read_address_i(x_set), .data_o(tag),
            .write_i(tag_ways_i[w]), .write_address_i(set_i), .data_i(ret_address_o[30 -: TAG_W])
        );
        bulk_ram #(.WIDTH(2), .DEPTH(SETS)) state_ram (
            .clk_i(clk_i), .read_i(1'b1), .read_address_i(x_set), .data_o(ram_state),
            .write_i(state_ways_i[w]), .write_address_i(set_i), .data_i(state_i)
        );
        bulk_ram #(.WIDTH(64), .DEPTH(4 * SETS), .LANES(8)) data_ram (
            .clk_i(clk_i), .read_i(1'b1), .read_address_i({x_set, x_beat}),
            .data_o(beats[64*w +: 64]), .write_i(data_ways_i[w] ? bytes_i : 8'd0),
            .write_address_i({set_i, beat_i}), .data_i(data_i)
        );

        // The state now, and after this cycle's write. Selecting the word needs only the first: if
        // the line is being dropped, the access will miss in the retire stage anyway.
        wire [1:0] m_state    = bypass_state_ways_q[w] && bypass_same_set ? bypass_state_q : ram_state;
        wire [1:0] next_state = state_ways_i[w] && set_i == m_set ? state_i : m_state;

        assign tags[TAG_W*w +: TAG_W] = tag;
        assign words[32*w +: 32]      = m_address_o[2] ? beats[64*w+32 +: 32] : beats[64*w +: 32];
        assign m_hit[w]               = tag == m_tag && m_state != `BULK_STATE_INVALID;

        always @(posedge clk_i) begin
            ret_hit_o[w]       <= tag == m_tag && next_state != `BULK_STATE_INVALID;
            ret_low_match_o[w] <= ((tag ^ m_tag) & LOW_TAG_BITS[TAG_W-1:0]) == 0;
            ret_valid_o[w]     <= next_state != `BULK_STATE_INVALID;
            ret_exclusive_o[w] <= `BULK_STATE_IS_EXCLUSIVE(next_state);
            ret_dirty_o[w]     <= next_state == `BULK_STATE_MODIFIED;
        end
    end endgenerate

    bulk_select #(.PORTS(WAYS), .WIDTH(TAG_W)) select_tag (
        .one_hot_i(m_way_i), .words_i(tags), .word_o(m_line_o[SET_W +: TAG_W])
    );
    bulk_select #(.PORTS(WAYS), .WIDTH(64)) select_beat (
        .one_hot_i(m_way_i), .words_i(beats), .word_o(m_beat_o)
    );
    assign m_line_o[SET_W-1:0] = m_set;

    // ---- The word, from this cycle's store, or else the last cycle's, or else the RAM
    wire [31:0] ram_word;
    reg         bypass_store_q;
    reg [30:2]  bypass_address_q;
    reg [31:0]  bypass_word_q;

    bulk_select #(.PORTS(WAYS), .WIDTH(32)) select_word (
        .one_hot_i(m_hit), .words_i(words), .word_o(ram_word)
    );

    wire from_this_store = stores_i && ret_address_o == m_address_o;
    wire from_last_store = bypass_store_q && bypass_address_q == m_address_o;

    // The RAM's word comes last, so it passes only one multiplexer.
    assign m_word_o = !from_this_store && !from_last_store ? ram_word
                    : from_this_store ? stored_word_i : bypass_word_q;

    always @(posedge clk_i) begin
        ret_word_o       <= m_word_o;
        bypass_store_q   <= stores_i;
        bypass_address_q <= ret_address_o;
        bypass_word_q    <= stored_word_i;
    end

    // ---- Replacement. A use sets its way's MRU bit; when that sets the last one, the others are
    // cleared. Back-to-back uses of one set are not bypassed, which only makes the choice coarser.
    wire [WAYS-1:0] ram_mru;
    wire [WAYS-1:0] with_use = ret_mru_o | used_ways_i;
    wire [WAYS-1:0] next_mru = &used_ways_i || &with_use ? used_ways_i : with_use;
    reg             bypass_use_q;
    reg  [WAYS-1:0] bypass_mru_q;

    bulk_ram #(.WIDTH(WAYS), .DEPTH(SETS)) mru_ram (
        .clk_i(clk_i), .read_i(1'b1), .read_address_i(x_set), .data_o(ram_mru),
        .write_i(used_ways_i != 0), .write_address_i(set_i), .data_i(next_mru)
    );

    always @(posedge clk_i) begin
        ret_mru_o    <= bypass_use_q && bypass_same_set ? bypass_mru_q : ram_mru;
        bypass_use_q <= used_ways_i != 0;
        bypass_mru_q <= next_mru;
    end
endmodule
