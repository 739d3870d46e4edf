// A set-associative instruction cache. It is not kept coherent: fence.i empties it, and a miss gets
// the line from whichever data cache owns it.
//
// One request is under way at a time, and other lines hit meanwhile. When fetch is in the line that
// came last, the next one is prefetched. A useless prefetch holds up the next miss, so there is
// none if that line is present, or if the code leaves this one by a jump or a return. A prefetch
// stays within its 4 KiB page, and so within RAM.
//
//   State    Does                                Goes on to
//   READY    waits for work                      FLUSH after a reset or a fence.i; REQUEST
//   REQUEST  waits for the up link               FILL
//   FILL     writes four beats, then the tag     READY
//   FLUSH    invalidates one set a cycle         REREAD
//   REREAD   lets the RAMs show what was written READY
`include "bulk_assert.vh"
`include "bulk_message.vh"
`include "bulk_riscv.vh"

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
    localparam IN_PAGE_W = 7;   // the bits of a line's number within 4 KiB
    localparam [2:0] READY = 0, REQUEST = 1, FILL = 2, FLUSH = 3, REREAD = 4;

    reg [2:0]  state_q;
    reg [1:0]  beat_q;
    reg [31:2] address_q;
    reg        must_flush_q;     // kept until READY, so that a fill under way is flushed too
    reg        written_q;        // line_o's set, in the last cycle
    reg [2:0]  entry_q;          // the word at which fetch enters line_o
    reg        leaves_q;         // an earlier beat of it had a jump
    reg        may_prefetch_q;   // the line after line_o

    wire filled = beat_i && &beat_q;

    wire [`BULK_LINE_W-1:0] next_line = {line_o[`BULK_LINE_W-1:IN_PAGE_W], line_o[IN_PAGE_W-1:0] + 1'b1};
    wire                    ends_page = &line_o[IN_PAGE_W-1:0];

    // The ways are replaced in turn, over all sets. Unlike LRU that needs no write on a hit.
    reg  [WAYS-1:0]    victim_q;
    wire [WAYS-1:0]    victim = WAYS == 1 ? 1 : victim_q;
    wire [WAYS-1:0]    hit_way, next_way;
    wire [32*WAYS-1:0] way_words;

    genvar way;
    generate for (way = 0; way < WAYS; way = way + 1) begin : ways
        wire [TAG_W-1:0] tag, next_tag;
        wire             valid, next_valid;

        // The victim is gone from the first beat on. A copy of the tags looks for the next line.
        wire           writes_tag = beat_i && victim[way] || state_q == FLUSH;
        wire [TAG_W:0] new_tag    = {filled, line_o[SET_W +: TAG_W]};

        bulk_ram #(.WIDTH(TAG_W + 1), .DEPTH(SETS)) tags (
            .clk_i(clk_i), .read_i(1'b1), .read_address_i(address_i[5 +: SET_W]), .data_o({valid, tag}),
            .write_i(writes_tag), .write_address_i(line_o[SET_W-1:0]), .data_i(new_tag)
        );
        bulk_ram #(.WIDTH(TAG_W + 1), .DEPTH(SETS)) next_tags (
            .clk_i(clk_i), .read_i(1'b1), .read_address_i(next_line[SET_W-1:0]),
            .data_o({next_valid, next_tag}),
            .write_i(writes_tag), .write_address_i(line_o[SET_W-1:0]), .data_i(new_tag)
        );
        bulk_code_ram #(.WORDS(8 * SETS)) words (
            .clk_i(clk_i), .read_address_i(address_i[2 +: SET_W + 3]), .word_o(way_words[32*way +: 32]),
            .write_i(beat_i && victim[way]), .write_address_i({line_o[SET_W-1:0], beat_q}), .data_i(data_i)
        );
        assign hit_way[way]  = valid && tag == address_q[30 -: TAG_W];
        assign next_way[way] = next_valid && next_tag == next_line[SET_W +: TAG_W];
    end endgenerate

    // With one way the word does not wait for the tag, which keeps the path to the predictor short.
    bulk_select #(.PORTS(WAYS), .WIDTH(32)) select (
        .one_hot_i(WAYS == 1 ? victim : hit_way), .words_i(way_words), .word_o(word_o)
    );

    wire in_ram   = address_q[31];
    wire flushing = must_flush_q || state_q == FLUSH || state_q == REREAD;
    // A RAM that is read as it is written tells nothing: that is neither a hit nor a miss.
    wire collides = written_q && address_q[5 +: SET_W] == line_o[SET_W-1:0];

    assign hit_o     = !flushing && !collides && in_ram && hit_way != 0;
    assign request_o = state_q == REQUEST;

    wire misses     = !hit_o && !collides;
    wire prefetches = may_prefetch_q && address_q[30:5] == line_o;

    // Which of a beat's two words are jumps that fetch can reach, other than calls.
    wire [1:0] jumps;
    genvar half;
    generate for (half = 0; half < 2; half = half + 1) begin : halves
        wire [11:0] insn = data_i[32*half +: 12];
        assign jumps[half] = (insn[`BULK_RV_OPCODE] == `BULK_RV_JAL || insn[`BULK_RV_OPCODE] == `BULK_RV_JALR)
                             && insn[`BULK_RV_RD] == `BULK_RV_ZERO && {beat_q, half == 1} >= entry_q;
    end endgenerate
    wire leaves = leaves_q || jumps != 0;

    always @(posedge clk_i) begin
        address_q <= address_i;
        written_q <= beat_i;
        case (state_q)
            READY: begin
                must_flush_q <= 1'b0;
                leaves_q     <= 1'b0;
                if (must_flush_q) begin
                    line_o         <= 0;
                    may_prefetch_q <= 1'b0;
                    state_q        <= FLUSH;
                end else if (misses || prefetches) begin
                    // wanted_i follows the branch comparison, so it decides only the state.
                    {line_o, entry_q} <= misses ? address_q[30:2] : {next_line, 3'd0};
                    may_prefetch_q    <= 1'b0;
                    state_q           <= wanted_i ? REQUEST : READY;
                end
            end
            REQUEST:
                if (sent_i)
                    state_q <= FILL;
            FILL:
                if (filled) begin
                    may_prefetch_q <= !ends_page && next_way == 0 && !leaves;
                    state_q        <= READY;
                end
            FLUSH: begin
                line_o[SET_W-1:0] <= line_o[SET_W-1:0] + 1'b1;
                if (&line_o[SET_W-1:0])
                    state_q <= REREAD;
            end
            default:
                state_q <= READY;
        endcase
        if (beat_i) begin
            beat_q   <= beat_q + 1'b1;
            leaves_q <= leaves;
        end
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
