// Remembers the regions that keep failing, so that they go straight to their Safe Versions. It is a
// direct-mapped table, indexed by the address of the beginAtomic. A success removes the entry.
//
//   Failures in a row  Attempts that are skipped afterwards
//   1                  none
//   2                  3
//   more               31
module bulk_fallback (
    input  wire        clk_i,
    input  wire        rst_i,

    input  wire        lookup_i,      // an outermost beginAtomic is one stage from retiring
    input  wire [17:2] pc_i,
    output wire        skip_o,

    // What became of the region that was looked up last.
    input  wire        fell_back_i,
    input  wire        failed_i,
    input  wire        succeeded_i
);
    localparam [4:0] FEW_SKIPS = 3, MANY_SKIPS = 31;

    reg [18:0] entries_q [0:15];   // {tag, failures, skips}
    reg [15:0] valid_q;

    // The entry that was looked up last.
    reg [3:0]  index_q;
    reg [11:0] tag_q;
    reg [1:0]  failures_q;         // counts up to 2
    reg [4:0]  skips_q;

    wire [3:0]  index = pc_i[5:2];
    wire [11:0] tag   = pc_i[17:6];
    wire [11:0] entry_tag;
    wire [1:0]  entry_failures;
    wire [4:0]  entry_skips;

    assign {entry_tag, entry_failures, entry_skips} = entries_q[index];
    assign skip_o = skips_q != 0;

    wire       known         = valid_q[index] && entry_tag == tag;
    wire [1:0] next_failures = fell_back_i ? failures_q : failures_q == 0 ? 2'd1 : 2'd2;
    wire [4:0] next_skips    = fell_back_i ? skips_q - 1'b1
                             : failures_q == 0 ? 5'd0 : failures_q == 1 ? FEW_SKIPS : MANY_SKIPS;

    always @(posedge clk_i) begin
        if (lookup_i) begin
            index_q    <= index;
            tag_q      <= tag;
            failures_q <= known ? entry_failures : 2'd0;
            skips_q    <= known ? entry_skips : 5'd0;
        end
        if (failed_i || fell_back_i && skip_o) begin
            valid_q[index_q]   <= 1'b1;
            entries_q[index_q] <= {tag_q, next_failures, next_skips};
        end
        if (succeeded_i && failures_q != 0)
            valid_q[index_q] <= 1'b0;
        if (rst_i) begin
            valid_q <= 0;
            {failures_q, skips_q} <= 0;
        end
    end
endmodule
