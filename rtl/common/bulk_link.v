// One direction of the interconnect. Messages keep their order; the top bit of a flit marks the
// last of its message. With JITTER, each waits at the head for up to jitter_i cycles.
module bulk_link #(
    parameter WIDTH  = 8,
    parameter DEPTH  = 4,
    parameter ROOM   = 1,
    parameter JITTER = 0
) (
    input  wire             clk_i,
    input  wire             rst_i,
    input  wire [7:0]       jitter_i,
    input  wire [31:0]      seed_i,

    input  wire             push_i,
    input  wire [WIDTH-1:0] flit_i,
    output wire             room_o,

    output wire             valid_o,
    output wire [WIDTH-1:0] flit_o,
    input  wire             pop_i
);
    wire arrived;

    bulk_fifo #(.WIDTH(WIDTH), .DEPTH(DEPTH), .ROOM(ROOM)) fifo (
        .clk_i(clk_i), .rst_i(rst_i), .push_i(push_i), .data_i(flit_i), .room_o(room_o),
        .valid_o(arrived), .data_o(flit_o), .pop_i(pop_i)
    );

    generate if (JITTER != 0) begin : delayed
        reg [31:0] random_q;
        reg [7:0]  delay_q, unused_fraction_q;

        assign valid_o = arrived && delay_q == 0;

        always @(posedge clk_i)
            if (rst_i) begin
                random_q <= seed_i;
                delay_q  <= 0;
            end else if (pop_i && flit_o[WIDTH-1]) begin
                random_q <= random_q * 32'd1664525 + 32'd1013904223;
                {delay_q, unused_fraction_q} <= random_q[31:24] * ({8'd0, jitter_i} + 16'd1);
            end else if (arrived && delay_q != 0)
                delay_q <= delay_q - 1'b1;
    end else begin : prompt
        assign valid_o = arrived;
        wire unused = &{1'b0, jitter_i, seed_i};
    end endgenerate
endmodule
