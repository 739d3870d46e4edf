// Any hart, as an arbiter sees it: W, then R at once or on demand, with gaps between the flits.
// `reads` and `writes` say whether this chunk has the watched line; its slices then cover it.
`include "bulk_message.vh"

module requester #(
    parameter RANGES = 1
) (
    input  wire                      clk,
    input  wire                      rst,
    input  wire                      home,
    output reg                       valid = 0,
    output wire [`BULK_COMMIT_W-1:0] flit,
    input  wire                      pop,
    input  wire                      decided,
    input  wire [1:0]                verdict,
    output reg                       reads,
    output reg                       writes
);
    localparam [1:0] IDLE = 0, SEND_W = 1, SEND_R = 2, WAIT = 3;

    (* anyseq *) reg [RANGES-1:0] any_read_ranges, any_written_ranges;
    (* anyseq *) reg [7:0]        any_bits;
    (* anyseq *) reg              any_reads, any_writes, any_with_r, any_last, goes;

    reg [1:0]        state_q = IDLE;
    reg [RANGES-1:0] read_ranges_q, written_ranges_q;
    reg [7:0]        bits_q;
    reg [3:0]        covered_q;
    reg              with_r_q, last_q, sent_r_q;

    wire [3:0] covered = covered_q | {bits_q[6], bits_q[4], bits_q[2], bits_q[0]};
    wire       sending = state_q == SEND_W || state_q == SEND_R;

    assign flit[`BULK_COMMIT_SLICE]  = {14'd0, bits_q[7:6], 14'd0, bits_q[5:4], 14'd0, bits_q[3:2],
                                        14'd0, bits_q[1:0]};
    assign flit[`BULK_COMMIT_READS]  = read_ranges_q;
    assign flit[`BULK_COMMIT_WRITES] = written_ranges_q;
    assign flit[`BULK_COMMIT_WITH_R] = with_r_q;
    assign flit[`BULK_COMMIT_LAST]   = last_q;

    always @(posedge clk) if (!rst) begin
        if (state_q == IDLE) begin
            {read_ranges_q, written_ranges_q} <= {any_read_ranges, any_written_ranges};
            reads  <= any_reads && any_read_ranges[home];
            writes <= any_writes && any_written_ranges[home];
            {state_q, with_r_q, sent_r_q, covered_q} <= {SEND_W, any_with_r, 5'd0};
        end
        if (sending && !valid)
            {valid, bits_q, last_q} <= {goes, any_bits, any_last};
        if (pop) begin
            {valid, bits_q, last_q} <= {goes && !last_q, any_bits, any_last};
            covered_q <= last_q ? 4'd0 : covered;
            if (last_q)
                {state_q, sent_r_q} <= {state_q == SEND_W && with_r_q ? SEND_R : WAIT, state_q == SEND_R};
        end
        if (decided)
            state_q <= verdict == `BULK_VERDICT_NEED_R ? SEND_R : IDLE;
    end

    always @* if (!rst) begin
        if (valid && last_q && (state_q == SEND_W ? writes : reads))
            assume (&covered);
        if (pop)
            assert (valid);
        if (decided)
            assert (state_q == WAIT && !(verdict == `BULK_VERDICT_NEED_R && sent_r_q));
    end
endmodule
