// A set of bits, as 16-bit words in distributed RAM. A valid bit for each word clears the whole
// set in one cycle, and tells which words are worth sending.
module bulk_bank #(
    parameter WORDS   = 32,
    parameter INDEX_W = WORDS > 1 ? $clog2(WORDS) : 1
) (
    input  wire               clk_i,
    input  wire               clear_i,   // wins over a write

    input  wire [INDEX_W-1:0] read_index_i,
    output wire               valid_o,   // if not, the word is empty, whatever word_o says
    output wire [15:0]        word_o,
    output reg  [WORDS-1:0]   used_o,

    input  wire               write_i,
    input  wire [INDEX_W-1:0] write_index_i,
    input  wire [15:0]        word_i
);
    reg [15:0] words_q [0:WORDS-1];

    assign valid_o = used_o[read_index_i];
    assign word_o  = words_q[read_index_i];

    always @(posedge clk_i) begin
        if (write_i) begin
            words_q[write_index_i] <= word_i;
            used_o[write_index_i]  <= 1'b1;
        end
        if (clear_i)
            used_o <= 0;
    end
endmodule
