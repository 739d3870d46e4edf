// The SoC's RAM port as an AXI4 manager. A line is one burst of four 64-bit beats, all with one ID.
//
// AXI does not order reads against writes. So a write waits for the reads that came before it, and a
// read of the line that is being written waits for the write's response. Other reads go on meanwhile.
//
//   GATHER   takes in a write's beats          SEND      offers its address and its beats
//   BEHIND   awaits the reads before it        CONFIRM   awaits its response
`include "bulk_assert.vh"
`include "bulk_message.vh"

module bulk_axi_memory #(
    parameter READS = 8   // under way at most: a power of two, from 2
) (
    input  wire                    clk_i,
    input  wire                    rst_i,

    // As the ports of bulk_board. A burst cannot be cut short, so abandon_i only hides its result.
    input  wire                    valid_i,
    input  wire                    write_i,
    input  wire [`BULK_LINE_W-1:0] line_i,
    input  wire [63:0]             data_i,
    output wire                    ready_o,
    output reg                     beat_o,
    output reg  [63:0]             data_o,
    input  wire                    abandon_i,
    output reg                     error_o,
    output reg                     error_write_o,
    output reg  [`BULK_LINE_W-1:0] error_line_o,

    // BREADY and RREADY are always high.
    output reg                     awvalid_o,
    output reg  [`BULK_LINE_W-1:0] awline_o,
    input  wire                    awready_i,
    output reg                     wvalid_o,
    output wire [63:0]             wdata_o,
    output wire                    wlast_o,
    input  wire                    wready_i,
    input  wire                    bvalid_i,
    input  wire                    bfailed_i,
    output reg                     arvalid_o,
    output reg  [`BULK_LINE_W-1:0] arline_o,
    input  wire                    arready_i,
    input  wire                    rvalid_i,
    input  wire [63:0]             rdata_i,
    input  wire                    rlast_i,
    input  wire                    rfailed_i
);
    localparam [1:0] GATHER = 0, BEHIND = 1, SEND = 2, CONFIRM = 3;
    localparam       COUNT_W = $clog2(READS) + 1;

    reg [63:0]        beats_q [0:3];
    reg [COUNT_W-1:0] reads_q, ahead_q;   // under way; of those, before the write
    reg [1:0]         state_q, beat_q;
    reg               draining_q;         // what is under way has been abandoned

    wire [`BULK_LINE_W-1:0] oldest_read;
    wire                    has_room, is_reading;

    wire is_gathering = state_q == GATHER;
    wire may_read     = has_room && !arvalid_o && (is_gathering || line_i != awline_o);
    wire reads        = valid_i && ready_o && !write_i;
    wire gathers      = valid_i && ready_o && write_i;
    wire sends        = wvalid_o && wready_i;
    wire read_ends    = rvalid_i && rlast_i;
    wire read_fails   = rvalid_i && rfailed_i;
    wire write_fails  = bvalid_i && bfailed_i;
    wire is_heeded    = !draining_q && !error_o;

    assign ready_o = is_heeded && !abandon_i && (write_i ? is_gathering : may_read);
    assign wdata_o = beats_q[beat_q];
    assign wlast_o = beat_q == 3;

    bulk_fifo #(.WIDTH(`BULK_LINE_W), .DEPTH(READS)) lines (
        .clk_i(clk_i), .rst_i(rst_i), .push_i(reads), .data_i(line_i), .room_o(has_room),
        .valid_o(is_reading), .data_o(oldest_read), .pop_i(read_ends)
    );

    `BULK_ASSERT(bvalid_i, state_q == CONFIRM, "a write's response must follow its last beat")

    always @(posedge clk_i) begin
        if (arready_i)
            arvalid_o <= 1'b0;
        if (reads)
            {arvalid_o, arline_o} <= {1'b1, line_i};
        reads_q <= reads_q + {{COUNT_W-1{1'b0}}, reads} - {{COUNT_W-1{1'b0}}, read_ends};
        ahead_q <= (is_gathering ? reads_q : ahead_q) - {{COUNT_W-1{1'b0}}, read_ends};
        {beat_o, data_o} <= {rvalid_i && !rfailed_i && is_heeded && !abandon_i, rdata_i};

        if (gathers) begin
            beats_q[beat_q] <= data_i;
            awline_o        <= line_i;
        end
        if (gathers || sends)
            beat_q <= beat_q + 1'b1;
        if (awready_i)
            awvalid_o <= 1'b0;

        case (state_q)
            GATHER:
                if (abandon_i)
                    beat_q <= 0;
                else if (gathers && beat_q == 3)
                    state_q <= BEHIND;
            BEHIND:
                if (ahead_q == 0)
                    {state_q, awvalid_o, wvalid_o} <= {SEND, 2'b11};
            SEND:
                if (sends && wlast_o)
                    {state_q, wvalid_o} <= {CONFIRM, 1'b0};
            default:
                if (bvalid_i)
                    state_q <= GATHER;
        endcase

        if (is_heeded && (read_fails || write_fails))
            {error_o, error_write_o, error_line_o} <= {1'b1, write_fails, write_fails ? awline_o : oldest_read};
        if (is_gathering && !is_reading)
            draining_q <= 1'b0;
        if (abandon_i)
            {draining_q, error_o} <= 2'b10;

        if (rst_i)
            {state_q, beat_q, reads_q, draining_q, beat_o, error_o, awvalid_o, wvalid_o, arvalid_o} <= 0;
    end
endmodule
