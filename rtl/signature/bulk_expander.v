// Signature expansion: lists the values that the low bits of a member line can have, from bank 0.
// Each names one set of a cache. If the bank is narrower than the set index, each of its bits
// stands for several sets, of which only those in a zone that has a member are listed. bulk_hash.v
// says what a zone is.
`include "bulk_message.vh"

module bulk_expander #(
    parameter BITS  = 2048,
    parameter SETS  = 128,
    parameter WORDS = BITS / 64
) (
    input  wire                    clk_i,
    input  wire                    rst_i,
    input  wire                    start_i,
    input  wire [WORDS-1:0]        used_i,        // the words of bank 0
    input  wire [WORDS-1:0]        zone_used_i,   // and of bank 3

    output wire [5:0]              index_o,
    input  wire [15:0]             word_i,

    output wire                    valid_o,
    output wire [`BULK_LINE_W-1:0] low_o,
    input  wire                    next_i,
    output wire                    done_o
);
    localparam [31:0] BANK_BITS = BITS / 4;
    localparam [31:0] SETS_PER_BIT = SETS > BANK_BITS ? SETS / BANK_BITS : 1;
    localparam [31:0] ZONES = SETS_PER_BIT < `BULK_ZONES(BITS) ? SETS_PER_BIT : `BULK_ZONES(BITS);
    localparam [31:0] HIGH_STEP = ZONES * BANK_BITS;
    localparam [31:0] LAST_HIGH = (SETS_PER_BIT - ZONES) * BANK_BITS;

    // The zones that have a member, and those of them that are still to be listed.
    reg  [ZONES-1:0] zones, zones_q, ahead_q;
    wire [ZONES-1:0] first_ahead;
    wire [2:0]       zone;

    integer word;
    always @* begin
        zones = 0;
        for (word = 0; word < WORDS; word = word + ZONES)
            zones = zones | zone_used_i[word +: ZONES];
    end

    bulk_pick #(.WIDTH(ZONES), .INDEX_W(3)) pick (.bits_i(ahead_q), .one_hot_o(first_ahead), .index_o(zone));

    reg  [`BULK_LINE_W-1:0] high_q;   // the bits above the zone, which take every value
    wire                    last_zone   = ahead_q == first_ahead;
    wire                    last_of_bit = last_zone && high_q == LAST_HIGH[`BULK_LINE_W-1:0];
    wire [9:0]              position;

    bulk_walker #(.WORDS(WORDS), .INDEX_W(6)) walker (
        .clk_i(clk_i), .rst_i(rst_i), .start_i(start_i), .used_i(used_i),
        .index_o(index_o), .word_i(word_i),
        .valid_o(valid_o), .position_o(position), .next_i(next_i && last_of_bit), .done_o(done_o)
    );

    assign low_o = high_q | {{`BULK_LINE_W - 3{1'b0}}, zone} << $clog2(BANK_BITS)
                          | {{`BULK_LINE_W - 10{1'b0}}, position};

    always @(posedge clk_i)
        if (start_i) begin
            zones_q <= zones;
            ahead_q <= zones;
            high_q  <= 0;
        end else if (next_i) begin
            ahead_q <= last_zone ? zones_q : ahead_q & ~first_ahead;
            if (last_zone)
                high_q <= (high_q + HIGH_STEP[`BULK_LINE_W-1:0]) & LAST_HIGH[`BULK_LINE_W-1:0];
        end
endmodule
