// Remembers the regions that keep failing, so that they go straight to their Safe Versions.
// After two failures in a row a region skips 3 attempts, and after each further one 31.
module bulk_fallback (
    input  wire        clk_i,
    input  wire        rst_i,

    input  wire        look_i,       // an outermost beginAtomic is one stage from retiring
    input  wire [17:2] pc_i,
    output wire        skip_o,

    // What became of the region that was looked up last.
    input  wire        skipped_i,
    input  wire        failed_i,
    input  wire        succeeded_i
);
    reg [18:0] entries_q [0:15];   // {tag, failures, skips}
    reg [15:0] valid_q;
    reg [17:2] pc_q;
    reg [1:0]  failures_q;
    reg [4:0]  skips_q;

    wire [18:0] entry = entries_q[pc_i[5:2]];
    wire        known = valid_q[pc_i[5:2]] && entry[18:7] == pc_i[17:6];

    assign skip_o = skips_q != 0;

    always @(posedge clk_i) begin
        if (look_i) begin
            pc_q <= pc_i;
            {failures_q, skips_q} <= known ? entry[6:0] : 7'd0;
        end
        if (failed_i || skipped_i && skip_o) begin
            valid_q[pc_q[5:2]]   <= 1'b1;
            entries_q[pc_q[5:2]] <= skipped_i       ? {pc_q[17:6], failures_q, skips_q - 1'b1}
                                  : failures_q == 0 ? {pc_q[17:6], 2'd1, 5'd0}
                                  : failures_q == 1 ? {pc_q[17:6], 2'd2, 5'd3}
                                                    : {pc_q[17:6], 2'd2, 5'd31};
        end
        if (succeeded_i && failures_q != 0)
            valid_q[pc_q[5:2]] <= 1'b0;
        if (rst_i) begin
            valid_q <= 0;
            {failures_q, skips_q} <= 0;
        end
    end
endmodule
