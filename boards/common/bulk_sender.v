// Makes the stream to the host. Output goes first, then a record, and a report last.
// bulk_loader.vh has the codes.
`include "bulk_loader.vh"
`include "bulk_recorder.vh"

module bulk_sender (
    input  wire                    clk_i,
    input  wire                    rst_i,

    output reg                     send_o,
    output reg  [7:0]              byte_o,
    input  wire                    ready_i,

    input  wire                    output_valid_i,
    input  wire [7:0]              output_i,
    output wire                    output_ready_o,

    // These two stay as they are up to the cycle in which they are said to be sent.
    input  wire                    record_valid_i,
    input  wire                    is_note_i,
    input  wire [2:0]              hart_i,
    input  wire [`BULK_NOTE_W-1:0] record_i,
    output reg                     record_sent_o,

    input  wire                    report_valid_i,
    input  wire [7:0]              report_code_i,
    input  wire [127:0]            report_i,
    output reg                     report_sent_o
);
    localparam [31:0] LAST_OF_COMMIT = `BULK_COMMITTED_W / 7 - 1, LAST_OF_NOTE = `BULK_NOTE_W / 7 - 1;
    localparam [31:0] LAST_OF_REPORT = `BULK_REPORT_BYTES - 1;

    reg [7:0] code_q;
    reg [3:0] index_q;
    reg       is_record_q;
    reg       coding_q, carrying_q;   // the byte after MARK is next; what it carries is

    wire [6:0] septets [0:7];

    genvar s;
    generate for (s = 0; s < 8; s = s + 1) begin : record
        assign septets[s] = record_i[7*s +: 7];
    end endgenerate

    wire [3:0] last    = !is_record_q ? LAST_OF_REPORT[3:0]
                       : is_note_i ? LAST_OF_NOTE[3:0] : LAST_OF_COMMIT[3:0];
    wire       is_last = index_q == last;
    wire [7:0] tag     = (is_note_i ? `BULK_LOADER_NOTE : `BULK_LOADER_COMMIT) | {5'd0, hart_i};

    assign output_ready_o = !send_o && !coding_q && !carrying_q;

    always @(posedge clk_i) begin
        {record_sent_o, report_sent_o} <= 0;
        if (send_o)
            send_o <= !ready_i;
        else if (coding_q) begin
            {send_o, byte_o, coding_q} <= {1'b1, code_q, 1'b0};
            {carrying_q, index_q}      <= {code_q != `BULK_LOADER_LITERAL, 4'd0};
        end else if (carrying_q) begin
            send_o <= 1'b1;
            byte_o <= is_record_q ? {1'b0, septets[index_q[2:0]]} : report_i[8*index_q +: 8];
            {carrying_q, index_q} <= {!is_last, index_q + 1'b1};
            if (is_last)
                {record_sent_o, report_sent_o} <= {is_record_q, !is_record_q};
        end else if (output_valid_i || record_valid_i || report_valid_i) begin
            send_o      <= 1'b1;
            byte_o      <= output_valid_i ? output_i : `BULK_LOADER_MARK;
            coding_q    <= !output_valid_i || output_i == `BULK_LOADER_MARK;
            code_q      <= output_valid_i ? `BULK_LOADER_LITERAL : record_valid_i ? tag : report_code_i;
            is_record_q <= record_valid_i;
        end

        if (rst_i)
            {send_o, coding_q, carrying_q, record_sent_o, report_sent_o} <= 0;
    end
endmodule
