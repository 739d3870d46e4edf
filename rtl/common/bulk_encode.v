// The position of the only set bit; 0 if there is none.
module bulk_encode #(
    parameter WIDTH   = 4,
    parameter INDEX_W = WIDTH > 1 ? $clog2(WIDTH) : 1
) (
    input  wire [WIDTH-1:0]   one_hot_i,
    output wire [INDEX_W-1:0] index_o
);
    // The positions whose number has the given bit.
    function [WIDTH-1:0] positions_with(input integer index_bit);
        integer position;
        for (position = 0; position < WIDTH; position = position + 1)
            positions_with[position] = ((position >> index_bit) & 1) != 0;
    endfunction

    genvar b;
    generate for (b = 0; b < INDEX_W; b = b + 1) begin : index
        localparam [WIDTH-1:0] POSITIONS = positions_with(b);
        assign index_o[b] = |(one_hot_i & POSITIONS);
    end endgenerate
endmodule
