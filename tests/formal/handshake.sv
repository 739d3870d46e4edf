// Handshakes lose and repeat nothing. Two senders number their flits, and each has a link to a
// merge, as tiles have to a directory. Senders and receiver stall at will.
module handshake #(
    parameter DEPTH = 4,
    parameter ROOM  = 2
) (
    input wire       clk,
    input wire [1:0] pushes,
    input wire [1:0] lasts,
    input wire       pops
);
    localparam COUNT_W = $clog2(DEPTH) + 1, WIDTH = COUNT_W + 2;

    reg rst = 1, inside_q = 0, sender_q;

    wire [2*WIDTH-1:0] heads;
    wire [1:0]         arrived, taken, pending, full;
    wire [COUNT_W-1:0] number;
    wire               valid, last, sender, source;
    wire               moves = !rst && valid && pops;

    for (genvar s = 0; s < 2; s++) begin : senders
        reg [COUNT_W-1:0] sent_q = 0, received_q = 0;
        wire [COUNT_W-1:0] held = sent_q - received_q;
        wire               room;

        bulk_link #(.WIDTH(WIDTH), .DEPTH(DEPTH), .ROOM(ROOM)) link (
            .clk_i(clk), .rst_i(rst), .push_i(pushes[s]), .flit_i({lasts[s], s == 1, sent_q}),
            .room_o(room), .valid_o(arrived[s]), .flit_o(heads[WIDTH*s +: WIDTH]), .pop_i(taken[s])
        );

        assign pending[s] = held != 0;
        assign full[s]    = held == DEPTH;

        always @(posedge clk) begin
            sent_q     <= sent_q + pushes[s];
            received_q <= received_q + (moves && sender == s);
        end

        always @* begin
            assume (!(pushes[s] && (rst || full[s])));
            if (!rst)
                assert (room == (held + ROOM <= DEPTH));
            if (moves && sender == s)
                assert (pending[s] && number == received_q);
        end
    end

    bulk_merge #(.PORTS(2), .WIDTH(WIDTH)) merge (
        .clk_i(clk), .rst_i(rst), .valid_i(arrived), .flits_i(heads), .pop_o(taken),
        .valid_o(valid), .flit_o({last, sender, number}), .source_o(source), .pop_i(moves)
    );

    always @(posedge clk) begin
        rst <= 0;
        if (moves)
            {inside_q, sender_q} <= {!last, sender};
    end

    always @* if (!rst) begin
        offered: assert (valid == (inside_q ? pending[sender_q] : pending != 0));
        if (valid)
            whole_messages: assert (source == sender && (!inside_q || sender == sender_q));

        both_full: cover (&full && moves);
        waits_for_the_rest: cover (inside_q && !valid && pending != 0);
    end
endmodule
