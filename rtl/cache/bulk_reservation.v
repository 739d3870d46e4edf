// The reservation of an lr.w: one line, which its sc.w may write if nobody else has meanwhile.
//
// Under `sc` and `rc` the snoop that takes the line ends the reservation. Under `bulk` a remote
// write squashes the chunk that read the line, so a reservation is safe for exactly as long as its
// chunk runs, and ends with it. Anything that runs alone ends it too, as a trap must.
`include "bulk_assert.vh"
`include "bulk_bundles.vh"
`include "bulk_message.vh"

module bulk_reservation #(
    parameter BULK = 1
) (
    input  wire                     clk_i,
    input  wire                     rst_i,
    input  wire [`BULK_LINE_W-1:0]  m_line_i,
    input  wire [`BULK_LINE_W-1:0]  ret_line_i,

    // Each of these three is about ret_line_i.
    input  wire                     lr_i,
    input  wire                     sc_i,
    input  wire                     snooped_i,
    input  wire [`BULK_CHUNK_W-1:0] chunk_i,
    input  wire                     squash_i,

    output wire                     valid_o    // ret_line_i is reserved
);
    reg                    reserved_q;
    reg [`BULK_LINE_W-1:0] line_q;
    reg                    same_line_q;   // line_q == ret_line_i, compared a stage early

    assign valid_o = reserved_q && same_line_q;

    wire ends = sc_i || chunk_i[`BULK_CHUNK_ALONE] || squash_i
                || (BULK ? chunk_i[`BULK_CHUNK_CUT] : snooped_i && same_line_q);

    always @(posedge clk_i) begin
        same_line_q <= m_line_i == (lr_i ? ret_line_i : line_q);
        if (lr_i) begin
            reserved_q <= 1'b1;
            line_q     <= ret_line_i;
        end
        if (rst_i || ends)
            reserved_q <= 1'b0;
    end

`ifdef BULK_ASSERTIONS
    reg was_snooped_q;
    always @(posedge clk_i)
        was_snooped_q <= !BULK && snooped_i && ret_line_i == line_q;
`endif

    // Hazard 11.
    `BULK_ASSERT(BULK && reserved_q, !chunk_i[`BULK_CHUNK_EMPTY], "a reservation must end with its chunk")
    `BULK_ASSERT(was_snooped_q, !reserved_q, "a reservation must end when a snoop takes its line")

    wire unused = &{1'b0, chunk_i};
endmodule
