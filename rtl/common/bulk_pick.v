// The lowest set bit, alone and as a number. Both are 0 if no bit is set.
module bulk_pick #(
    parameter WIDTH   = 4,
    parameter INDEX_W = WIDTH > 1 ? $clog2(WIDTH) : 1
) (
    input  wire [WIDTH-1:0]   bits_i,
    output wire [WIDTH-1:0]   one_hot_o,
    output wire [INDEX_W-1:0] index_o
);
    // Whether a lower bit is set. `bits_i & -bits_i` would take a carry chain, which is slower.
    wire [WIDTH-1:0] in_2  = bits_i << 1 | bits_i << 2;
    wire [WIDTH-1:0] in_8  = in_2 | in_2 << 2 | in_2 << 4 | in_2 << 6;
    wire [WIDTH-1:0] in_32 = in_8 | in_8 << 8 | in_8 << 16 | in_8 << 24;

    assign one_hot_o = WIDTH <= 32 ? bits_i & ~in_32 : bits_i & -bits_i;

    bulk_encode #(.WIDTH(WIDTH), .INDEX_W(INDEX_W)) encode (.one_hot_i(one_hot_o), .index_o(index_o));
endmodule
