// The word that a one-hot mask names; 0 if the mask is empty.
module bulk_select #(
    parameter PORTS = 4,
    parameter WIDTH = 8
) (
    input  wire [PORTS-1:0]       one_hot_i,
    input  wire [PORTS*WIDTH-1:0] words_i,
    output reg  [WIDTH-1:0]       word_o
);
    integer port;
    always @* begin
        word_o = 0;
        for (port = 0; port < PORTS; port = port + 1)
            word_o = word_o | (one_hot_i[port] ? words_i[port*WIDTH +: WIDTH] : {WIDTH{1'b0}});
    end
endmodule
