// The words of a bank that are still to be visited. The next one is picked a cycle ahead, so its
// index comes from a register.
module bulk_pending #(
    parameter WORDS   = 32,
    parameter INDEX_W = WORDS > 1 ? $clog2(WORDS) : 1
) (
    input  wire               clk_i,
    input  wire               rst_i,
    input  wire               start_i,   // wins over next_i
    input  wire [WORDS-1:0]   words_i,
    input  wire               next_i,

    output reg                valid_o,
    output reg  [INDEX_W-1:0] index_o,
    output wire               more_o     // there is another after this one
);
    reg  [WORDS-1:0]   rest_q;
    wire [WORDS-1:0]   first, second;
    wire [INDEX_W-1:0] first_index, second_index;

    // start_i comes late in the cycle, so it only chooses between two finished picks.
    bulk_pick #(.WIDTH(WORDS), .INDEX_W(INDEX_W)) picks [1:0] (
        .bits_i({words_i, rest_q}), .one_hot_o({first, second}), .index_o({first_index, second_index})
    );

    assign more_o = rest_q != 0;

    always @(posedge clk_i)
        if (rst_i)
            {valid_o, rest_q} <= 0;
        else if (start_i)
            {valid_o, index_o, rest_q} <= {words_i != 0, first_index, words_i & ~first};
        else if (next_i)
            {valid_o, index_o, rest_q} <= {more_o, second_index, rest_q & ~second};
endmodule
