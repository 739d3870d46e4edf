// Keeps snoops waiting for a bounded time, so that a line is used before it can be taken away.
module bulk_grace (
    input  wire clk_i,
    input  wire rst_i,

    input  wire for_access_i,   // a fill that the core waits for
    input  wire for_store_i,    // a fill for the fence unit's write buffer
    input  wire to_the_end_i,   // an lr.w, or a starving hart: only a store or a commit ends it

    input  wire accessed_i,
    input  wire stored_i,
    input  wire committed_i,

    output wire active_o,
    output wire storing_o
);
    localparam [1:0] ACCESS = 0, STORE = 1, LINKED = 2;

    reg [5:0] left_q;
    reg [1:0] until_q;

    assign active_o  = left_q != 0;
    assign storing_o = active_o && until_q == STORE;

    always @(posedge clk_i)
        if (rst_i)
            {until_q, left_q} <= 0;
        else if (for_access_i)
            {until_q, left_q} <= {ACCESS, 6'd63};
        else if (for_store_i)
            {until_q, left_q} <= {STORE, 6'd31};
        else if (active_o && to_the_end_i && until_q != LINKED)
            {until_q, left_q} <= {LINKED, 6'd63};
        else if (until_q == ACCESS ? accessed_i : stored_i || committed_i)
            left_q <= 0;
        else if (active_o)
            left_q <= left_q - 1'b1;
endmodule
