// A signature: a Bloom filter of four banks that works on one slice a cycle.
//
// A line is a member if its slice hits in every bank. Two signatures intersect if, over all the
// slices of one, every bank of the other is hit at least once.
module bulk_signature #(
    parameter BITS  = 2048,
    parameter WORDS = BITS / 64  // in each bank
) (
    input  wire               clk_i,
    input  wire               clear_i,
    input  wire               insert_i,
    input  wire [23:0]        indexes_i,
    input  wire [63:0]        words_i,

    output wire [3:0]         hits_o,
    output wire [63:0]        words_o,   // at indexes_i; only those in used_o mean anything
    output wire [4*WORDS-1:0] used_o
);
    localparam INDEX_W = WORDS > 1 ? $clog2(WORDS) : 1;

    genvar b;
    generate for (b = 0; b < 4; b = b + 1) begin : banks
        wire [INDEX_W-1:0] index = WORDS > 1 ? indexes_i[6*b +: INDEX_W] : 0;
        wire [15:0]        given = words_i[16*b +: 16];
        wire [15:0]        stored;
        wire               valid;

        bulk_bank #(.WORDS(WORDS)) bank (
            .clk_i(clk_i), .clear_i(clear_i),
            .read_index_i(index), .valid_o(valid), .word_o(stored),
            .used_o(used_o[WORDS*b +: WORDS]), .write_i(insert_i && given != 0),
            .write_index_i(index), .word_i(valid ? stored | given : given)
        );

        assign hits_o[b] = valid && |(stored & given);
        assign words_o[16*b +: 16] = stored;
    end endgenerate

    wire unused = &{1'b0, indexes_i};
endmodule
