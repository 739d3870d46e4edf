// Shares the serial line to the host. A reply goes first, then the program's output, then a record,
// and the result last. bulk_loader.vh has the protocol.
`include "bulk_loader.vh"
`include "bulk_recorder.vh"

module bulk_sender (
    input  wire                    clk_i,
    input  wire                    rst_i,

    output reg                     send_o,
    output reg  [7:0]              byte_o,
    input  wire                    ready_i,

    // One of these is taken in a cycle with free_o. The wide ones must then stay as they are.
    output wire                    free_o,
    input  wire                    reply_valid_i,
    input  wire [7:0]              reply_i,
    input  wire [127:0]            board_i,
    input  wire                    output_valid_i,
    input  wire [7:0]              output_i,
    input  wire                    record_valid_i,
    input  wire                    is_note_i,
    input  wire [2:0]              hart_i,
    input  wire [`BULK_NOTE_W-1:0] record_i,
    output reg                     record_sent_o,
    input  wire                    result_valid_i,
    input  wire [127:0]            result_i
);
    reg [7:0] code_q;
    reg [3:0] index_q;
    reg       coding_q, carrying_q;   // the byte after MARK is next; what it carries is

    wire [6:0] septets [0:7];

    genvar s;
    generate for (s = 0; s < 8; s = s + 1) begin : record
        assign septets[s] = record_i[7*s +: 7];
    end endgenerate

    wire       is_record = code_q[7];
    wire       is_exit   = code_q == `BULK_LOADER_EXIT;
    wire       is_last   = index_q == (!is_record ? 15 : code_q[3] ? 7 : 3);
    wire [7:0] tag       = (is_note_i ? `BULK_LOADER_NOTE : `BULK_LOADER_COMMIT) | {5'd0, hart_i};
    wire       prints    = !reply_valid_i && output_valid_i;

    assign free_o = !send_o && !coding_q && !carrying_q;

    always @(posedge clk_i) begin
        record_sent_o <= 1'b0;
        if (send_o)
            send_o <= !ready_i;
        else if (coding_q) begin
            {send_o, byte_o, coding_q} <= {1'b1, code_q, 1'b0};
            carrying_q <= is_record || is_exit || code_q == `BULK_LOADER_BOARD;
        end else if (carrying_q) begin
            send_o <= 1'b1;
            byte_o <= is_record ? {1'b0, septets[index_q[2:0]]}
                    : is_exit ? result_i[8*index_q +: 8] : board_i[8*index_q +: 8];
            {carrying_q, record_sent_o} <= {!is_last, is_last && is_record};
        end else if (reply_valid_i || output_valid_i || record_valid_i || result_valid_i) begin
            send_o   <= 1'b1;
            byte_o   <= prints ? output_i : `BULK_LOADER_MARK;
            coding_q <= !prints || output_i == `BULK_LOADER_MARK;
            code_q   <= reply_valid_i ? reply_i : output_valid_i ? `BULK_LOADER_LITERAL
                      : record_valid_i ? tag : `BULK_LOADER_EXIT;
        end
        if (!send_o)
            index_q <= carrying_q ? index_q + 1'b1 : 4'd0;

        if (rst_i)
            {send_o, coding_q, carrying_q} <= 0;
    end
endmodule
