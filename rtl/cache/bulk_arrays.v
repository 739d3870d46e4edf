// The L1's tags, states and data. An address given in X is looked up in M, and the w_ outputs
// describe it in W, with every write up to that cycle bypassed in.
`include "bulk_message.vh"

module bulk_arrays #(
    parameter SETS      = 128,
    parameter WAYS      = 4,
    parameter NEAR_BITS = 9,   // the low bits of a line that signature expansion knows
    parameter SET_W     = $clog2(SETS)
) (
    input  wire                    clk_i,

    input  wire [30:2]             x_address_i,
    output reg  [30:2]             m_address_o,
    output wire [31:0]             m_word_o,
    output reg  [30:2]             w_address_o,
    output reg  [31:0]             w_word_o,
    output reg  [WAYS-1:0]         w_hit_o,
    output reg  [WAYS-1:0]         w_near_o,
    output reg  [WAYS-1:0]         w_valid_o,
    output reg  [WAYS-1:0]         w_exclusive_o,
    output reg  [WAYS-1:0]         w_dirty_o,
    output reg  [WAYS-1:0]         w_recent_o,

    // The controller reads one way of the set in M, whatever its tag.
    input  wire [WAYS-1:0]         way_i,
    output wire [`BULK_LINE_W-1:0] line_o,
    output wire [63:0]             beat_o,

    input  wire [SET_W-1:0]        set_i,
    input  wire [WAYS-1:0]         data_ways_i,
    input  wire [1:0]              beat_i,
    input  wire [7:0]              lanes_i,
    input  wire [63:0]             data_i,
    input  wire                    stores_i,      // the write is word_i, at the address in W
    input  wire [31:0]             word_i,
    input  wire [WAYS-1:0]         state_ways_i,
    input  wire [1:0]              state_i,
    input  wire [WAYS-1:0]         tag_ways_i,    // take the tag in W
    input  wire [WAYS-1:0]         touch_i
);
    localparam TAG_W = `BULK_LINE_W - SET_W;
    localparam [31:0] NEAR = ((1 << NEAR_BITS) - 1) >> SET_W;

    wire [SET_W-1:0]      m_set = m_address_o[5 +: SET_W];
    wire [TAG_W-1:0]      m_tag = m_address_o[30 -: TAG_W];
    wire [WAYS*TAG_W-1:0] tags;
    wire [WAYS*64-1:0]    beats;
    wire [WAYS*32-1:0]    words;
    wire [31:0]           word;
    wire [WAYS-1:0]       m_hit, recent;

    // The RAMs of the states and of the recent ways were read before the last cycle's write.
    reg  [WAYS-1:0]  late_ways_q, late_recent_q;
    reg  [1:0]       late_state_q;
    reg              late_touch_q;
    reg  [SET_W-1:0] late_set_q;
    wire             same_set = late_set_q == m_set;

    genvar w;
    generate for (w = 0; w < WAYS; w = w + 1) begin : ways
        wire [TAG_W-1:0] tag;
        wire [1:0]       stored;
        wire [1:0]       m_state = late_ways_q[w] && same_set ? late_state_q : stored;
        wire [1:0]       state   = state_ways_i[w] && set_i == m_set ? state_i : m_state;

        bulk_ram #(.WIDTH(TAG_W), .DEPTH(SETS)) tag_ram (
            .clk_i(clk_i), .read_i(1'b1), .read_address_i(x_address_i[5 +: SET_W]), .data_o(tag),
            .write_i(tag_ways_i[w]), .write_address_i(set_i), .data_i(w_address_o[30 -: TAG_W])
        );
        bulk_ram #(.WIDTH(2), .DEPTH(SETS)) state_ram (
            .clk_i(clk_i), .read_i(1'b1), .read_address_i(x_address_i[5 +: SET_W]), .data_o(stored),
            .write_i(state_ways_i[w]), .write_address_i(set_i), .data_i(state_i)
        );
        bulk_ram #(.WIDTH(64), .DEPTH(4 * SETS), .LANES(8)) data_ram (
            .clk_i(clk_i), .read_i(1'b1), .read_address_i(x_address_i[3 +: SET_W + 2]),
            .data_o(beats[64*w +: 64]), .write_i(data_ways_i[w] ? lanes_i : 8'd0),
            .write_address_i({set_i, beat_i}), .data_i(data_i)
        );

        assign tags[TAG_W*w +: TAG_W] = tag;
        assign words[32*w +: 32] = m_address_o[2] ? beats[64*w+32 +: 32] : beats[64*w +: 32];
        assign m_hit[w] = tag == m_tag && m_state != `BULK_STATE_INVALID;

        always @(posedge clk_i) begin
            w_hit_o[w]       <= tag == m_tag && state != `BULK_STATE_INVALID;
            w_near_o[w]      <= ((tag ^ m_tag) & NEAR[TAG_W-1:0]) == 0;
            w_valid_o[w]     <= state != `BULK_STATE_INVALID;
            w_exclusive_o[w] <= state >= `BULK_STATE_EXCLUSIVE;
            w_dirty_o[w]     <= state == `BULK_STATE_MODIFIED;
        end
    end endgenerate

    bulk_select #(.PORTS(WAYS), .WIDTH(TAG_W)) select_tag (
        .one_hot_i(way_i), .words_i(tags), .word_o(line_o[SET_W +: TAG_W])
    );
    bulk_select #(.PORTS(WAYS), .WIDTH(64)) select_beat (
        .one_hot_i(way_i), .words_i(beats), .word_o(beat_o)
    );
    bulk_select #(.PORTS(WAYS), .WIDTH(32)) select_word (
        .one_hot_i(m_hit), .words_i(words), .word_o(word)
    );
    assign line_o[SET_W-1:0] = m_set;

    // The RAM was read before the last two stores wrote it.
    reg        late_q;
    reg [30:2] late_address_q;
    reg [31:0] late_word_q;

    wire from_w = stores_i && w_address_o == m_address_o;

    assign m_word_o = !from_w && !(late_q && late_address_q == m_address_o) ? word
                    : from_w ? word_i : late_word_q;

    // Replacement: a bit for each way that was used since all of them last were.
    wire [WAYS-1:0] touched    = w_recent_o | touch_i;
    wire [WAYS-1:0] new_recent = &touch_i || &touched ? touch_i : touched;

    bulk_ram #(.WIDTH(WAYS), .DEPTH(SETS)) recent_ram (
        .clk_i(clk_i), .read_i(1'b1), .read_address_i(x_address_i[5 +: SET_W]), .data_o(recent),
        .write_i(touch_i != 0), .write_address_i(set_i), .data_i(new_recent)
    );

    always @(posedge clk_i) begin
        m_address_o    <= x_address_i;
        w_address_o    <= m_address_o;
        w_word_o       <= m_word_o;
        w_recent_o     <= late_touch_q && same_set ? late_recent_q : recent;
        late_q         <= stores_i;
        late_address_q <= w_address_o;
        late_word_q    <= word_i;
        late_set_q     <= set_i;
        late_ways_q    <= state_ways_i;
        late_state_q   <= state_i;
        late_touch_q   <= touch_i != 0;
        late_recent_q  <= new_recent;
    end
endmodule
