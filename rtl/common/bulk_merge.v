// Lets several senders take turns on one channel. A message is never interleaved with another;
// the top bit of a flit marks its last.
module bulk_merge #(
    parameter PORTS   = 4,
    parameter WIDTH   = 8,
    parameter INDEX_W = PORTS > 1 ? $clog2(PORTS) : 1
) (
    input  wire                   clk_i,
    input  wire                   rst_i,

    input  wire [PORTS-1:0]       valid_i,
    input  wire [PORTS*WIDTH-1:0] flits_i,
    output wire [PORTS-1:0]       pop_o,

    output wire                   valid_o,
    output wire [WIDTH-1:0]       flit_o,
    output wire [INDEX_W-1:0]     source_o,
    input  wire                   pop_i
);
    reg  [PORTS-1:0] allowed_q;
    wire [PORTS-1:0] chosen;

    bulk_round_robin #(.WIDTH(PORTS), .INDEX_W(INDEX_W)) turns (
        .clk_i(clk_i), .rst_i(rst_i), .requests_i(valid_i & allowed_q),
        .one_hot_o(chosen), .index_o(source_o), .served_i(pop_i)
    );
    bulk_select #(.PORTS(PORTS), .WIDTH(WIDTH)) select (
        .one_hot_i(chosen), .words_i(flits_i), .word_o(flit_o)
    );

    assign valid_o = |(valid_i & allowed_q);
    assign pop_o   = pop_i ? chosen : 0;

    always @(posedge clk_i)
        if (rst_i || pop_i)
            allowed_q <= rst_i || flit_o[WIDTH-1] ? {PORTS{1'b1}} : chosen;
endmodule
