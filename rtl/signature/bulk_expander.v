// Signature expansion: lists the values that the low bits of a member line can have, from bank 0.
// Each names one set of a cache. If the bank is narrower than the set index, each of its bits
// stands for several sets.
`include "bulk_message.vh"

module bulk_expander #(
    parameter BITS  = 2048,
    parameter SETS  = 128,
    parameter WORDS = BITS / 64
) (
    input  wire                    clk_i,
    input  wire                    rst_i,
    input  wire                    start_i,
    input  wire [WORDS-1:0]        used_i,

    output wire [5:0]              index_o,
    input  wire [15:0]             word_i,

    output wire                    valid_o,
    output wire [`BULK_LINE_W-1:0] low_o,
    input  wire                    next_i,
    output wire                    done_o
);
    localparam [31:0] BANK_BITS = BITS / 4;
    localparam [31:0] LAST_HIGH = SETS > BANK_BITS ? SETS - BANK_BITS : 0;

    reg  [`BULK_LINE_W-1:0] high_q;
    wire                    last_of_bit = high_q == LAST_HIGH[`BULK_LINE_W-1:0];
    wire [9:0]              position;

    bulk_walker #(.WORDS(WORDS), .INDEX_W(6)) walker (
        .clk_i(clk_i), .rst_i(rst_i), .start_i(start_i), .used_i(used_i),
        .index_o(index_o), .word_i(word_i),
        .valid_o(valid_o), .position_o(position), .next_i(next_i && last_of_bit), .done_o(done_o)
    );

    assign low_o = high_q | {{`BULK_LINE_W - 10{1'b0}}, position};

    always @(posedge clk_i)
        if (start_i)
            high_q <= 0;
        else if (next_i)
            high_q <= (high_q + BANK_BITS[`BULK_LINE_W-1:0]) & LAST_HIGH[`BULK_LINE_W-1:0];
endmodule
