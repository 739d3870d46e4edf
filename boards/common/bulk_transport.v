// The board's end of the serial line: a stream of bytes each way, with flow control and repeats.
`include "bulk_packet.vh"

module bulk_transport #(
    parameter BAUD = 3_000_000
) (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire [31:0] clock_hz_i,
    input  wire        rx_i,
    output wire        tx_o,

    output wire        restart_o,   // for one cycle: both streams begin anew after it

    output wire        in_valid_o,
    output wire [7:0]  in_data_o,
    input  wire        in_ready_i,

    input  wire        out_valid_i,
    input  wire [7:0]  out_data_i,
    output wire        out_ready_o
);
    // Each ring holds more than the line carries in the 16 ms for which a USB adapter holds a reply.
    localparam BYTES = BAUD > 1_000_000 ? 8192 : 2048;

    wire [`BULK_HEADER_W-1:0] header;
    wire [15:0]               ack, limit;
    wire [7:0]                received_byte, sent_byte;
    wire                      received, send, ready, heard, open, wanted;

    bulk_serial #(.BAUD(BAUD)) serial (
        .clk_i(clk_i), .rst_i(rst_i), .clock_hz_i(clock_hz_i), .rx_i(rx_i), .tx_o(tx_o),
        .received_o(received), .byte_o(received_byte), .send_i(send), .byte_i(sent_byte),
        .ready_o(ready)
    );
    bulk_packet_in #(.BYTES(BYTES)) packet_in (
        .clk_i(clk_i), .rst_i(rst_i), .received_i(received), .byte_i(received_byte),
        .heard_o(heard), .restart_o(restart_o), .header_o(header), .open_o(open),
        .wanted_o(wanted), .ack_o(ack), .limit_o(limit), .valid_o(in_valid_o), .data_o(in_data_o),
        .ready_i(in_ready_i)
    );
    bulk_packet_out #(.BYTES(BYTES)) packet_out (
        .clk_i(clk_i), .rst_i(rst_i), .valid_i(out_valid_i), .data_i(out_data_i),
        .ready_o(out_ready_o), .heard_i(heard), .restart_i(restart_o), .header_i(header),
        .open_i(open), .wanted_i(wanted), .ack_i(ack), .limit_i(limit), .send_o(send),
        .byte_o(sent_byte), .ready_i(ready)
    );
endmodule
