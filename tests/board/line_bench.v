// The board's packets and loader, without the SoC and the serial port's bits. It says that it has
// four harts at 50 MHz and no recorder.
`include "bulk_packet.vh"
`include "bulk_recorder.vh"

/* verilator lint_off PINMISSING */
module line_bench #(
    parameter LINE_W = 16
) (
    input  wire              clk_i, rst_i,
    input  wire              received_i, ready_i,
    input  wire [7:0]        byte_i,
    output wire              send_o, stops_o,
    output wire [7:0]        byte_o,

    output wire              ram_valid_o, ram_write_o,
    output wire [LINE_W-1:0] ram_line_o,
    output wire [63:0]       ram_data_o,
    input  wire              ram_ready_i, ram_beat_i, ram_error_i,
    input  wire [63:0]       ram_data_i,

    output wire              running_o, tx_ready_o, rx_valid_o,
    output wire [7:0]        rx_data_o,
    input  wire              finished_i, tx_valid_i, rx_ready_i,
    input  wire [7:0]        tx_data_i
);
    localparam [31:0] RAM_BYTES = 32 << LINE_W;

    wire [`BULK_HEADER_W-1:0] header;
    wire [15:0]               ack, limit;
    wire [7:0]                in_data, out_data;
    wire                      heard, open, wanted, in_valid, in_ready, out_valid, out_ready;

    bulk_packet_in packet_in (
        .clk_i(clk_i), .rst_i(rst_i), .received_i(received_i), .byte_i(byte_i), .heard_o(heard),
        .restart_o(stops_o), .header_o(header), .open_o(open), .wanted_o(wanted), .ack_o(ack),
        .limit_o(limit), .valid_o(in_valid), .data_o(in_data), .ready_i(in_ready)
    );
    bulk_packet_out packet_out (
        .clk_i(clk_i), .rst_i(rst_i), .valid_i(out_valid), .data_i(out_data), .ready_o(out_ready),
        .heard_i(heard), .restart_i(stops_o), .header_i(header), .open_i(open), .wanted_i(wanted),
        .ack_i(ack), .limit_i(limit), .send_o(send_o), .byte_o(byte_o), .ready_i(ready_i)
    );
    bulk_loader #(.LINE_W(LINE_W)) loader (
        .clk_i(clk_i), .rst_i(rst_i || stops_o), .in_valid_i(in_valid), .in_data_i(in_data),
        .in_ready_o(in_ready), .out_valid_o(out_valid), .out_data_o(out_data), .out_ready_i(out_ready),
        .ram_valid_o(ram_valid_o), .ram_write_o(ram_write_o), .ram_line_o(ram_line_o),
        .ram_data_o(ram_data_o), .ram_ready_i(ram_ready_i), .ram_beat_i(ram_beat_i),
        .ram_data_i(ram_data_i), .ram_error_i(ram_error_i), .ram_error_write_i(1'b1),
        .ram_error_line_i(3), .board_i({RAM_BYTES, 32'd50_000_000, 32'd0, 32'd4}),
        .running_o(running_o), .finished_i(finished_i), .result_i(128'd0), .tx_valid_i(tx_valid_i),
        .tx_data_i(tx_data_i), .tx_ready_o(tx_ready_o), .rx_valid_o(rx_valid_o), .rx_data_o(rx_data_o),
        .rx_ready_i(rx_ready_i), .record_valid_i(1'b0), .is_note_i(1'b0), .hart_i(3'd0),
        .record_i({`BULK_NOTE_W{1'b0}})
    );
endmodule
