// The lowest set bit, alone and as a number. Both are 0 if no bit is set.
module bulk_pick #(
    parameter WIDTH   = 4,
    parameter INDEX_W = WIDTH > 1 ? $clog2(WIDTH) : 1
) (
    input  wire [WIDTH-1:0]   bits_i,
    output wire [WIDTH-1:0]   one_hot_o,
    output wire [INDEX_W-1:0] index_o
);
    assign one_hot_o = bits_i & -bits_i;

    bulk_encode #(.WIDTH(WIDTH), .INDEX_W(INDEX_W)) encode (.one_hot_i(one_hot_o), .index_o(index_o));
endmodule
