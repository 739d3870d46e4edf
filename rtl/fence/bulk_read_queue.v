// The lines that speculative loads have read. Losing one of them is a violation.
`include "bulk_message.vh"

module bulk_read_queue #(
    parameter DEPTH = 8
) (
    input  wire                    clk_i,
    input  wire                    clear_i,
    input  wire [`BULK_LINE_W-1:0] line_i,
    output wire                    holds_o,
    output wire                    full_o,
    input  wire                    add_i
);
    reg  [DEPTH-1:0] valid_q;
    wire [DEPTH-1:0] matching;
    wire [DEPTH-1:0] grown = {valid_q[DEPTH-2:0], 1'b1};

    assign holds_o = (matching & valid_q) != 0;
    assign full_o  = valid_q[DEPTH-1];

    genvar i;
    generate for (i = 0; i < DEPTH; i = i + 1) begin : entries
        reg [`BULK_LINE_W-1:0] line_q;

        assign matching[i] = line_q == line_i;

        always @(posedge clk_i)
            if (!valid_q[i])
                line_q <= line_i;
    end endgenerate

    always @(posedge clk_i)
        valid_q <= clear_i ? 0 : add_i && !holds_o ? grown : valid_q;
endmodule
