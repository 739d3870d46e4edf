// The slice of one line: one bit in each bank.
//
// Bank 0 takes the low bits as they are, so that a signature can be expanded into the cache sets
// that it may touch. The others fold the whole number, at grains of 1, 4 and 32 lines. Programs
// touch neighbouring lines, so the coarse banks stay nearly empty, and one empty bank is enough
// to tell two signatures apart.
`include "bulk_message.vh"

module bulk_hash #(
    parameter BITS = 2048
) (
    input  wire [`BULK_LINE_W-1:0] line_i,
    output wire [23:0]             indexes_o,
    output wire [63:0]             words_o
);
    localparam POSITION_W = $clog2(BITS / 4);
    localparam FIELDS     = (`BULK_LINE_W + POSITION_W - 1) / POSITION_W;
    localparam [31:0] MASK = BITS / 4 - 1;

    // The XOR of the number's fields, each rotated `turn` bits further than the one below it.
    function [31:0] fold(input [31:0] number, input integer turn);
        integer k;
        reg [31:0] turned;
        begin
            fold = 0;
            for (k = 0; k < FIELDS; k = k + 1) begin
                turned = ((number >> k * POSITION_W) & MASK) << (k * turn) % POSITION_W;
                fold = fold ^ turned ^ (turned >> POSITION_W);
            end
            fold = fold & MASK;
        end
    endfunction

    wire [31:0] line = {{32 - `BULK_LINE_W{1'b0}}, line_i};
    wire [31:0] p0 = line & MASK;
    wire [31:0] p1 = fold(line, 1);
    wire [31:0] p2 = fold(line >> 2, 2);
    wire [31:0] p3 = fold(line >> 5, 3);

    assign indexes_o = {p3[9:4], p2[9:4], p1[9:4], p0[9:4]};
    assign words_o   = {16'd1 << p3[3:0], 16'd1 << p2[3:0], 16'd1 << p1[3:0], 16'd1 << p0[3:0]};

    wire unused = &{1'b0, p0[31:10], p1[31:10], p2[31:10], p3[31:10]};
endmodule
