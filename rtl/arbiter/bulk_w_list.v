// The W signatures of the commits under way, and the place where a requester's W is stored while
// it is checked against them. A slice takes effect in the cycle after it is given.
`include "bulk_message.vh"

module bulk_w_list #(
    parameter BITS    = 2048,
    parameter COMMITS = 4
) (
    input  wire                     clk_i,
    input  wire [COMMITS-1:0]       clear_i,
    input  wire                     start_i,
    input  wire                     valid_i,
    input  wire                     is_r_i,
    input  wire [COMMITS-1:0]       into_i,
    input  wire [`BULK_SLICE_W-1:0] slice_i,

    output reg  [COMMITS-1:0]       loading_o,
    output reg  [`BULK_SLICE_W-1:0] slice_o,
    output wire [COMMITS-1:0]       meets_w_o,
    output wire [COMMITS-1:0]       meets_r_o
);
    reg valid_q, is_r_q;

    always @(posedge clk_i) begin
        {valid_q, is_r_q, slice_o} <= {valid_i, is_r_i, slice_i};
        loading_o <= valid_i && !is_r_i ? into_i : 0;
    end

    genvar s;
    generate for (s = 0; s < COMMITS; s = s + 1) begin : slots
        wire [3:0]         hits;
        wire [63:0]        unused_words;
        wire [BITS/16-1:0] unused_used;
        reg  [3:0]         w_met_q, r_met_q;

        bulk_signature #(.BITS(BITS)) w (
            .clk_i(clk_i), .clear_i(clear_i[s]), .insert_i(loading_o[s]),
            .indexes_i(slice_o[`BULK_SLICE_INDEXES]), .words_i(slice_o[`BULK_SLICE_WORDS]),
            .hits_o(hits), .words_o(unused_words), .used_o(unused_used)
        );

        assign meets_w_o[s] = &w_met_q;
        assign meets_r_o[s] = &r_met_q;

        always @(posedge clk_i)
            if (start_i)
                {w_met_q, r_met_q} <= 0;
            else if (valid_q && is_r_q)
                r_met_q <= r_met_q | hits;
            else if (valid_q)
                w_met_q <= w_met_q | hits;
    end endgenerate
endmodule
