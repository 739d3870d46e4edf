// A fair choice: the first requester above the one that was served last, or else the lowest.
module bulk_round_robin #(
    parameter WIDTH   = 4,
    parameter INDEX_W = WIDTH > 1 ? $clog2(WIDTH) : 1
) (
    input  wire               clk_i,
    input  wire               rst_i,
    input  wire [WIDTH-1:0]   requests_i,
    output wire [WIDTH-1:0]   one_hot_o,
    output wire [INDEX_W-1:0] index_o,
    input  wire               served_i   // the choice was taken
);
    reg [WIDTH-1:0] above_q;

    // Who comes before whom follows from the register alone, so a request passes little logic.
    genvar i, j;
    generate for (i = 0; i < WIDTH; i = i + 1) begin : requesters
        wire [WIDTH-1:0] rivals;

        for (j = 0; j < WIDTH; j = j + 1) begin : others
            assign rivals[j] = above_q[j] == above_q[i] ? j < i : above_q[j];
        end
        assign one_hot_o[i] = requests_i[i] && (requests_i & rivals) == 0;
    end endgenerate

    bulk_encode #(.WIDTH(WIDTH), .INDEX_W(INDEX_W)) encode (.one_hot_i(one_hot_o), .index_o(index_o));

    always @(posedge clk_i)
        if (rst_i)
            above_q <= 0;
        else if (served_i)
            above_q <= -(one_hot_o << 1);
endmodule
