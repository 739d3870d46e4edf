// Visits the set bits of a bank in rising order. Fetching a word takes one cycle.
module bulk_walker #(
    parameter WORDS   = 32,
    parameter INDEX_W = WORDS > 1 ? $clog2(WORDS) : 1
) (
    input  wire               clk_i,
    input  wire               rst_i,
    input  wire               start_i,
    input  wire [WORDS-1:0]   used_i,

    output wire [INDEX_W-1:0] index_o,
    input  wire [15:0]        word_i,

    output wire               valid_o,
    output wire [INDEX_W+3:0] position_o,
    input  wire               next_i,
    output wire               done_o
);
    reg [INDEX_W-1:0] index_q;
    reg [15:0]        bits_q;

    wire [15:0] first_bit;
    wire [3:0]  bit_index;
    wire        has_word, unused_more;

    bulk_pending #(.WORDS(WORDS), .INDEX_W(INDEX_W)) pending (
        .clk_i(clk_i), .rst_i(rst_i), .start_i(start_i), .words_i(used_i),
        .next_i(!valid_o), .valid_o(has_word), .index_o(index_o), .more_o(unused_more)
    );
    bulk_pick #(.WIDTH(16)) pick_bit (.bits_i(bits_q), .one_hot_o(first_bit), .index_o(bit_index));

    assign valid_o    = bits_q != 0;
    assign position_o = {index_q, bit_index};
    assign done_o     = !valid_o && !has_word;

    always @(posedge clk_i)
        if (rst_i || start_i)
            bits_q <= 0;
        else if (valid_o) begin
            if (next_i)
                bits_q <= bits_q & ~first_bit;
        end else if (has_word)
            {index_q, bits_q} <= {index_o, word_i};
endmodule
