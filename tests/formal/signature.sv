// A signature has no false negative. Any lines go into two signatures, in any order, and the bench
// keeps the bits that each should have. A line that went into one hits all its banks. If a line
// went into both, scanning the first into the second hits all banks too.
`include "bulk_message.vh"

module signature #(
    parameter BITS = 128
) (
    input wire                    clk,
    input wire [1:0]              clears,
    input wire [1:0]              inserts,
    input wire [`BULK_LINE_W-1:0] line,
    input wire                    starts,
    input wire                    takes
);
    reg scanning_q = 0, cleared_q = 0;

    wire [23:0]              indexes, scan_indexes;
    wire [63:0]              words, stored;
    wire [BITS/16-1:0]       used;
    wire [`BULK_SLICE_W-1:0] slice;
    wire [3:0]               first_hits, second_hits;
    wire                     last;

    bulk_hash #(.BITS(BITS)) hash (.line_i(line), .indexes_o(indexes), .words_o(words));
    bulk_signature #(.BITS(BITS)) first (
        .clk_i(clk), .clear_i(clears[0]), .insert_i(inserts[0]),
        .indexes_i(scanning_q ? scan_indexes : indexes), .words_i(words),
        .hits_o(first_hits), .words_o(stored), .used_o(used)
    );
    bulk_scanner #(.BITS(BITS)) scanner (
        .clk_i(clk), .start_i(!scanning_q), .used_i(used), .indexes_o(scan_indexes),
        .words_i(stored), .slice_o(slice), .last_o(last), .next_i(takes)
    );
    bulk_signature #(.BITS(BITS)) second (
        .clk_i(clk), .clear_i(clears[1]), .insert_i(inserts[1]),
        .indexes_i(scanning_q ? slice[`BULK_SLICE_INDEXES] : indexes),
        .words_i(scanning_q ? slice[`BULK_SLICE_WORDS] : words), .hits_o(second_hits)
    );

    wire ends = scanning_q && takes && last;

    always @(posedge clk)
        {cleared_q, scanning_q} <= {1'b1, scanning_q ? !ends : starts};

    always @* begin
        if (scanning_q || starts)
            assume (clears == 0 && inserts == 0);
        if (!cleared_q)
            assume (&clears);
    end

    for (genvar b = 0; b < 4; b++) begin : banks
        reg [BITS/4-1:0] first_q = 0, second_q = 0;
        reg              met_q;

        wire [BITS/4-1:0] given = words[16*b +: 16] << 16 * indexes[6*b +: 6];
        wire              meets = met_q || second_hits[b];

        always @(posedge clk) begin
            first_q  <= clears[0] ? 0 : first_q | (inserts[0] ? given : 0);
            second_q <= clears[1] ? 0 : second_q | (inserts[1] ? given : 0);
            met_q    <= scanning_q && (takes ? meets : met_q);
        end

        always @* begin
            assert (given != 0);
            if (!scanning_q && (first_q & given) != 0)
                assert (first_hits[b]);
            if (ends && (first_q & second_q) != 0)
                assert (meets);

            cover (ends && met_q && !second_hits[b]);
            cover (ends && first_q != 0 && second_q != 0 && !meets);
        end
    end
endmodule
