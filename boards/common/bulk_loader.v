// The boot loader, which is hardware: it takes the host's frames, fills RAM while the SoC is held
// in reset, and then carries the console. bulk_loader.vh has the protocol.
`include "bulk_loader.vh"
`include "bulk_recorder.vh"

module bulk_loader #(
    parameter [31:0] RAM_BYTES = 32 << 20,
    parameter        RECORDS   = 1
) (
    input  wire         clk_i,
    input  wire         rst_i,

    input  wire         received_i,
    input  wire [7:0]   byte_i,
    output wire         send_o,
    output wire [7:0]   byte_o,
    input  wire         ready_i,

    output wire         ram_valid_o,
    output wire [19:0]  ram_line_o,
    output wire [63:0]  ram_data_o,
    input  wire         ram_ready_i,
    output wire         stops_o,

    input  wire [127:0] board_i,
    output reg          running_o,
    output reg  [31:2]  entry_o,
    output reg  [31:0]  devicetree_o,
    input  wire         finished_i,
    input  wire [127:0] result_i,
    input  wire         tx_valid_i,
    input  wire [7:0]   tx_data_i,
    output wire         tx_ready_o,
    output reg          rx_valid_o,
    output reg  [7:0]   rx_data_o,
    input  wire         rx_ready_i,

    output reg          recording_o,
    input  wire         record_valid_i,
    input  wire         is_note_i,
    input  wire [2:0]   hart_i,
    input  wire [`BULK_NOTE_W-1:0] record_i,
    output wire         record_sent_o
);
    reg [295:0] frame_q;   // without its CRC
    reg [20:0]  lines_q;
    reg [19:0]  line_q;
    reg [15:0]  crc_q;
    reg [7:0]   reply_q;   // LITERAL for none
    reg [5:0]   length_q;
    reg [1:0]   beat_q;
    reg         escaped_q, input_turn_q, reported_q;
    reg         storing_q, zeroes_q, inside_q;   // the last two are ready when the frame ends

    wire [7:0]   command = frame_q[7:0];
    wire [31:0]  address = frame_q[39:8];
    wire [255:0] data    = frame_q[295:40];
    wire [7:0]   octet   = byte_i ^ {2'd0, escaped_q, 5'd0};

    integer i;
    reg [15:0] crc;
    always @* begin
        crc = crc_q ^ {octet, 8'd0};
        for (i = 0; i < 8; i = i + 1)
            crc = {crc[14:0], 1'b0} ^ (crc[15] ? 16'h1021 : 16'd0);
    end

    wire        ends   = received_i && byte_i == `BULK_LOADER_MARK && length_q != 0 && !ram_valid_o;
    wire        intact = length_q == `BULK_LOADER_FRAME_BYTES && crc_q == 0;
    wire [31:0] lines  = zeroes_q ? data[31:0] : 32'd1;
    wire [21:0] beyond = {2'd0, address[24:5]} + {1'b0, lines[20:0]};
    wire        free;

    // A reply says that RAM is ready for more, and so also waits out its power-up.
    wire owes    = reply_q != `BULK_LOADER_LITERAL;
    wire replies = owes && !ram_valid_o && (running_o || ram_ready_i);
    wire reports = !owes && !tx_valid_i && !record_valid_i && running_o && finished_i && !reported_q;

    assign stops_o     = ends && intact && command == `BULK_LOADER_HELLO;
    assign ram_valid_o = storing_q;
    assign ram_line_o  = line_q;
    assign ram_data_o  = zeroes_q ? 64'd0 : data[64*beat_q +: 64];
    assign tx_ready_o  = free && !owes;

    bulk_sender sender (
        .clk_i(clk_i), .rst_i(rst_i), .send_o(send_o), .byte_o(byte_o), .ready_i(ready_i),
        .free_o(free), .reply_valid_i(replies), .reply_i(reply_q), .board_i(board_i),
        .output_valid_i(tx_valid_i && !owes), .output_i(tx_data_i), .record_valid_i(record_valid_i),
        .is_note_i(is_note_i), .hart_i(hart_i), .record_i(record_i), .record_sent_o(record_sent_o),
        .result_valid_i(reports), .result_i(result_i)
    );

    always @(posedge clk_i) begin
        zeroes_q <= command == `BULK_LOADER_ZERO;
        inside_q <= address[31:25] == 7'h40 && lines[31:21] == 0 && beyond <= RAM_BYTES[26:5];

        if (free && replies)
            reply_q <= `BULK_LOADER_LITERAL;
        if (free && reports)
            reported_q <= 1'b1;

        if (!storing_q)
            {line_q, lines_q} <= {address[24:5], lines[20:0]};
        else if (ram_ready_i) begin
            beat_q <= beat_q + 1'b1;
            if (beat_q == 3)
                {line_q, lines_q, storing_q} <= {line_q + 1'b1, lines_q - 1'b1, lines_q != 1};
        end
        if (rx_ready_i)
            rx_valid_o <= 1'b0;

        // A byte that comes while RAM is being written is lost, and its frame is then damaged.
        if (received_i && !ram_valid_o) begin
            escaped_q <= byte_i == `BULK_LOADER_ESCAPE;
            if (byte_i == `BULK_LOADER_MARK)
                {length_q, crc_q} <= {6'd0, 16'hffff};
            else if (byte_i != `BULK_LOADER_ESCAPE) begin
                {length_q, crc_q} <= {length_q + {5'd0, length_q != 63}, crc};
                if (length_q < `BULK_LOADER_FRAME_BYTES - 2)
                    frame_q <= {octet, frame_q[295:8]};
            end
        end

        if (ends) begin
            reply_q <= intact ? `BULK_LOADER_DONE : `BULK_LOADER_DAMAGED;
            if (intact)
                case (command)
                    `BULK_LOADER_HELLO:
                        {reply_q, running_o, reported_q, rx_valid_o, input_turn_q} <= {`BULK_LOADER_BOARD, 4'd0};
                    `BULK_LOADER_WRITE, `BULK_LOADER_ZERO:
                        if (running_o || !inside_q)
                            reply_q <= running_o ? `BULK_LOADER_BUSY : `BULK_LOADER_OUTSIDE;
                        else
                            storing_q <= lines_q != 0;
                    `BULK_LOADER_RUN, `BULK_LOADER_RECORD:
                        if (command == `BULK_LOADER_RECORD && !RECORDS)
                            reply_q <= `BULK_LOADER_DAMAGED;
                        else begin
                            {running_o, entry_o, devicetree_o} <= {1'b1, address[31:2], data[31:0]};
                            recording_o <= command == `BULK_LOADER_RECORD;
                        end
                    `BULK_LOADER_INPUT:
                        if (address[0] == input_turn_q && rx_valid_o)
                            reply_q <= `BULK_LOADER_BUSY;
                        else if (address[0] == input_turn_q)
                            {rx_valid_o, rx_data_o, input_turn_q} <= {1'b1, data[7:0], !input_turn_q};
                    default:
                        reply_q <= `BULK_LOADER_DAMAGED;
                endcase
        end

        if (rst_i) begin
            {storing_q, reply_q, length_q, beat_q, escaped_q, input_turn_q} <= 0;
            {reported_q, running_o, recording_o, rx_valid_o, entry_o, devicetree_o} <= 0;
            crc_q <= 16'hffff;
        end
    end

    wire unused = &{1'b0, address[1]};
endmodule
