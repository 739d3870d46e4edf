// A queue in distributed RAM. What is pushed in one cycle is at the head in the next at the earliest.
`include "bulk_assert.vh"

module bulk_fifo #(
    parameter WIDTH = 8,
    parameter DEPTH = 4,  // a power of two, from 2
    parameter ROOM  = 1   // room_o promises this many free places
) (
    input  wire             clk_i,
    input  wire             rst_i,

    input  wire             push_i,
    input  wire [WIDTH-1:0] data_i,
    output reg              room_o,

    output reg              valid_o,
    output wire [WIDTH-1:0] data_o,
    input  wire             pop_i
);
    localparam POINTER_W = $clog2(DEPTH);
    localparam [31:0] MOST = DEPTH - ROOM;

    reg [WIDTH-1:0]     places_q [0:DEPTH-1];
    reg [POINTER_W-1:0] head_q, tail_q;
    reg [POINTER_W:0]   count_q;

    assign data_o = places_q[head_q];

    `BULK_ASSERT(push_i && !pop_i, !count_q[POINTER_W], "a full queue must not be pushed")
    `BULK_ASSERT(pop_i, valid_o, "an empty queue must not be popped")

    always @(posedge clk_i) begin
        if (push_i) begin
            places_q[tail_q] <= data_i;
            tail_q <= tail_q + 1'b1;
        end
        if (pop_i)
            head_q <= head_q + 1'b1;
        if (push_i && !pop_i) begin
            count_q <= count_q + 1'b1;
            valid_o <= 1'b1;
            room_o  <= count_q < MOST[POINTER_W:0];
        end else if (pop_i && !push_i) begin
            count_q <= count_q - 1'b1;
            valid_o <= count_q != 1;
            room_o  <= room_o || count_q == MOST[POINTER_W:0] + 1'b1;
        end
        if (rst_i) begin
            head_q  <= 0;
            tail_q  <= 0;
            count_q <= 0;
            valid_o <= 1'b0;
            room_o  <= 1'b1;
        end
    end
endmodule
