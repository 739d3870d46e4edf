// A set-associative instruction cache. It is not kept coherent: fence.i empties it, and a miss gets
// the line from whichever data cache owns it.
//
//   State    Does                                Goes on to
//   READY    looks addresses up                  FLUSH after a reset or a fence.i; REQUEST on a miss
//   REQUEST  waits for the up link               FILL
//   FILL     writes four beats, then the tag     REREAD
//   FLUSH    invalidates one set a cycle         REREAD
//   REREAD   lets the RAMs show what was written READY
`include "bulk_assert.vh"
`include "bulk_message.vh"

module bulk_icache #(
    parameter LINES = 512,
    parameter WAYS  = 1
) (
    input  wire                    clk_i,
    input  wire                    rst_i,

    // An address in one cycle; hit_o and word_o in the next.
    input  wire [31:2]             address_i,
    input  wire                    wanted_i,     // the last cycle's address is worth a miss
    input  wire                    flush_i,
    output wire                    hit_o,
    output wire [31:0]             word_o,

    // The links, through the data cache.
    output wire                    request_o,
    output reg  [`BULK_LINE_W-1:0] line_o,
    input  wire                    sent_i,
    input  wire                    beat_i,
    input  wire [63:0]             data_i
);
    localparam SETS  = LINES / WAYS;
    localparam SET_W = $clog2(SETS);
    localparam TAG_W = `BULK_LINE_W - SET_W;
    localparam [2:0] READY = 0, REQUEST = 1, FILL = 2, FLUSH = 3, REREAD = 4;

    reg [2:0]  state_q;
    reg [1:0]  beat_q;
    reg [31:5] address_q;
    reg        must_flush_q;   // kept until READY, so that a fill under way is flushed too

    wire filled = beat_i && &beat_q;

    // The ways are replaced in turn, over all sets. Unlike LRU that needs no write on a hit.
    reg  [WAYS-1:0]    victim_q;
    wire [WAYS-1:0]    victim = WAYS == 1 ? 1 : victim_q;
    wire [WAYS-1:0]    hit_way;
    wire [32*WAYS-1:0] way_words;

    genvar way;
    generate for (way = 0; way < WAYS; way = way + 1) begin : ways
        wire [TAG_W-1:0] tag;
        wire             valid;

        bulk_ram #(.WIDTH(TAG_W + 1), .DEPTH(SETS)) tags (
            .clk_i(clk_i), .read_i(1'b1), .read_address_i(address_i[5 +: SET_W]), .data_o({valid, tag}),
            .write_i(filled && victim[way] || state_q == FLUSH), .write_address_i(line_o[SET_W-1:0]),
            .data_i({filled, line_o[SET_W +: TAG_W]})
        );
        bulk_code_ram #(.WORDS(8 * SETS)) words (
            .clk_i(clk_i), .read_address_i(address_i[2 +: SET_W + 3]), .word_o(way_words[32*way +: 32]),
            .write_i(beat_i && victim[way]), .write_address_i({line_o[SET_W-1:0], beat_q}), .data_i(data_i)
        );
        assign hit_way[way] = valid && tag == address_q[30 -: TAG_W];
    end endgenerate

    // With one way the word does not wait for the tag, which keeps the path to the predictor short.
    bulk_select #(.PORTS(WAYS), .WIDTH(32)) select (
        .one_hot_i(WAYS == 1 ? victim : hit_way), .words_i(way_words), .word_o(word_o)
    );

    wire in_ram = address_q[31];

    assign hit_o     = state_q == READY && !must_flush_q && in_ram && hit_way != 0;
    assign request_o = state_q == REQUEST;

    always @(posedge clk_i) begin
        address_q <= address_i[31:5];
        case (state_q)
            READY: begin
                line_o       <= must_flush_q ? 0 : address_q[30:5];
                must_flush_q <= 1'b0;
                state_q      <= must_flush_q ? FLUSH : wanted_i && !hit_o ? REQUEST : READY;
            end
            REQUEST:
                if (sent_i)
                    state_q <= FILL;
            FILL:
                if (filled)
                    state_q <= REREAD;
            FLUSH: begin
                line_o[SET_W-1:0] <= line_o[SET_W-1:0] + 1'b1;
                if (&line_o[SET_W-1:0])
                    state_q <= REREAD;
            end
            default:
                state_q <= READY;
        endcase
        if (beat_i)
            beat_q <= beat_q + 1'b1;
        if (filled)
            victim_q <= victim_q << 1 | victim_q >> (WAYS - 1);
        if (flush_i || rst_i)
            must_flush_q <= 1'b1;
        if (rst_i) begin
            state_q  <= READY;
            beat_q   <= 0;
            victim_q <= 1;
        end
    end

    `BULK_ASSERT(beat_i, state_q == FILL, "code must arrive only after it was requested")
    `BULK_ASSERT(hit_o, `BULK_AT_MOST_ONE(hit_way), "code must not be in two ways")
endmodule
