// The grace period after a fill: snoops wait until the line has been used. Without it, harts could
// take a line from one another for ever. Each period is bounded, so a snoop always gets its turn.
//
//   State     Starts with                               Ends with            Or after
//   ACCESS    a fill that the core waits for            the next access      63 cycles
//   STORE     a fill for the fence unit's write buffer  a store or a commit  31 cycles
//   EXTENDED  extend_i, during one of the other two     a store or a commit  63 cycles
module bulk_grace (
    input  wire clk_i,
    input  wire rst_i,

    input  wire for_access_i,
    input  wire for_store_i,
    input  wire extend_i,      // an lr.w, which needs the line until its sc.w; or a starving hart

    input  wire accessed_i,
    input  wire stored_i,
    input  wire committed_i,

    output wire active_o,
    output wire for_store_o
);
    localparam [1:0] ACCESS = 0, STORE = 1, EXTENDED = 2;
    localparam [5:0] LONG = 63, SHORT = 31;

    reg [1:0] state_q;
    reg [5:0] cycles_left_q;

    assign active_o    = cycles_left_q != 0;
    assign for_store_o = active_o && state_q == STORE;

    always @(posedge clk_i)
        if (rst_i)
            {state_q, cycles_left_q} <= {ACCESS, 6'd0};
        else if (for_access_i)
            {state_q, cycles_left_q} <= {ACCESS, LONG};
        else if (for_store_i)
            {state_q, cycles_left_q} <= {STORE, SHORT};
        else if (active_o && extend_i && state_q != EXTENDED)
            {state_q, cycles_left_q} <= {EXTENDED, LONG};
        else if (state_q == ACCESS ? accessed_i : stored_i || committed_i)
            cycles_left_q <= 0;
        else if (active_o)
            cycles_left_q <= cycles_left_q - 1'b1;
endmodule
