// Reads a signature out as slices, skipping its empty words: the compression on the wire.
// An empty signature gives one empty slice.
`include "bulk_message.vh"

module bulk_scanner #(
    parameter BITS  = 2048,
    parameter WORDS = BITS / 64
) (
    input  wire                     clk_i,
    input  wire                     start_i,   // wins over next_i
    input  wire [4*WORDS-1:0]       used_i,

    output wire [23:0]              indexes_o,
    input  wire [63:0]              words_i,

    output wire [`BULK_SLICE_W-1:0] slice_o,
    output wire                     last_o,
    input  wire                     next_i
);
    wire [3:0]  more;
    wire [63:0] words;

    genvar b;
    generate for (b = 0; b < 4; b = b + 1) begin : banks
        wire valid;

        bulk_pending #(.WORDS(WORDS), .INDEX_W(6)) pending (
            .clk_i(clk_i), .rst_i(1'b0), .start_i(start_i), .words_i(used_i[WORDS*b +: WORDS]),
            .next_i(next_i), .valid_o(valid), .index_o(indexes_o[6*b +: 6]), .more_o(more[b])
        );

        assign words[16*b +: 16] = valid ? words_i[16*b +: 16] : 16'd0;
    end endgenerate

    assign slice_o = {indexes_o, words};
    assign last_o  = more == 0;
endmodule
