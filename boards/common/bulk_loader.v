// The boot loader, which is hardware: it takes the host's frames, fills RAM while the SoC is held
// in reset, and then carries the console. bulk_loader.vh has the protocol.
`include "bulk_loader.vh"

module bulk_loader #(
    parameter [31:0] RAM_BYTES = 32 << 20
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
    input  wire         rx_ready_i
);
    reg [311:0] frame_q;
    reg [143:0] outgoing_q;
    reg [20:0]  lines_q;
    reg [19:0]  line_q;
    reg [15:0]  crc_q;
    reg [7:0]   reply_q;   // LITERAL for none
    reg [5:0]   length_q;
    reg [4:0]   outgoing_left_q;
    reg [1:0]   beat_q;
    reg         escaped_q, input_turn_q, reported_q;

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
    wire [26:0] lines  = command == `BULK_LOADER_ZERO ? data[26:0] : 27'd1;
    wire        inside_ram = address[31] && {2'd0, address[30:5]} + {1'b0, lines} <= {1'b0, RAM_BYTES[31:5]};
    wire        free   = outgoing_left_q == 0;

    assign stops_o     = ends && intact && command == `BULK_LOADER_HELLO;
    assign ram_valid_o = lines_q != 0;
    assign ram_line_o  = line_q;
    assign ram_data_o  = command == `BULK_LOADER_ZERO ? 64'd0 : data[64*beat_q +: 64];
    assign send_o      = !free;
    assign byte_o      = outgoing_q[7:0];
    assign tx_ready_o  = free && reply_q == `BULK_LOADER_LITERAL;

    always @(posedge clk_i) begin
        if (!free && ready_i)
            {outgoing_left_q, outgoing_q} <= {outgoing_left_q - 1'b1, 8'd0, outgoing_q[143:8]};
        // A reply says that RAM is ready for more, and so also waits out its power-up.
        else if (free && !tx_ready_o && !ram_valid_o && (running_o || ram_ready_i)) begin
            outgoing_q      <= {board_i, reply_q, `BULK_LOADER_MARK};
            outgoing_left_q <= reply_q == `BULK_LOADER_BOARD ? 5'd18 : 5'd2;
            reply_q         <= `BULK_LOADER_LITERAL;
        end else if (tx_ready_o && tx_valid_i) begin
            outgoing_q[15:0] <= {`BULK_LOADER_LITERAL, tx_data_i};
            outgoing_left_q  <= tx_data_i == `BULK_LOADER_MARK ? 5'd2 : 5'd1;
        end else if (tx_ready_o && running_o && finished_i && !reported_q)
            {reported_q, outgoing_left_q, outgoing_q} <= {1'b1, 5'd18, result_i, `BULK_LOADER_EXIT, `BULK_LOADER_MARK};

        if (ram_valid_o && ram_ready_i) begin
            beat_q <= beat_q + 1'b1;
            if (beat_q == 3)
                {line_q, lines_q} <= {line_q + 1'b1, lines_q - 1'b1};
        end
        if (rx_ready_i)
            rx_valid_o <= 1'b0;

        // A byte that comes while RAM is being written is lost, and its frame is then damaged.
        if (received_i && !ram_valid_o) begin
            escaped_q <= byte_i == `BULK_LOADER_ESCAPE;
            if (byte_i == `BULK_LOADER_MARK)
                {length_q, crc_q} <= {6'd0, 16'hffff};
            else if (byte_i != `BULK_LOADER_ESCAPE)
                {length_q, crc_q, frame_q} <= {length_q + {5'd0, length_q != 63}, crc, octet, frame_q[311:8]};
        end

        if (ends) begin
            reply_q <= intact ? `BULK_LOADER_DONE : `BULK_LOADER_DAMAGED;
            if (intact)
                case (command)
                    `BULK_LOADER_HELLO:
                        {reply_q, running_o, reported_q, rx_valid_o, input_turn_q} <= {`BULK_LOADER_BOARD, 4'd0};
                    `BULK_LOADER_WRITE, `BULK_LOADER_ZERO:
                        if (running_o || !inside_ram)
                            reply_q <= running_o ? `BULK_LOADER_BUSY : `BULK_LOADER_OUTSIDE;
                        else
                            {line_q, lines_q} <= {address[24:5], lines[20:0]};
                    `BULK_LOADER_RUN:
                        {running_o, entry_o, devicetree_o} <= {1'b1, address[31:2], data[31:0]};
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
            {lines_q, reply_q, length_q, outgoing_left_q, beat_q, escaped_q, input_turn_q} <= 0;
            {reported_q, running_o, rx_valid_o, entry_o, devicetree_o} <= 0;
            crc_q <= 16'hffff;
        end
    end

    wire unused = &{1'b0, address[1], frame_q[311:296]};
endmodule
