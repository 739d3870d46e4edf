// A board with an ECP5, a 25 MHz crystal and 16-bit SDRAM. Its top only gives the pins their names.
`include "bulk_core.vh"
`include "bulk_machine.vh"
`include "bulk_message.vh"

module bulk_ecp5 (
    input  wire        crystal_i,
    input  wire        reset_n_i,   // a button
    input  wire        rx_i,
    output wire        tx_o,
    output wire [2:0]  status_o,    // {failed, finished, running}

    output wire        sdram_clk_o,
    output wire [2:0]  sdram_command_o,
    output wire [1:0]  sdram_bank_o,
    output wire [12:0] sdram_address_o,
    output wire [1:0]  sdram_dqm_o,
    inout  wire [15:0] sdram_dq_io
);
    reg [1:0] locked_q = 0;
    reg [3:0] steady_q = 0;
    reg       rst_q    = 1;

    wire                      clk, locked, stops, valid, write, ready, beat, outside, mask, drive;
    wire [31:0]               clock_hz;
    wire [`BULK_LINE_W-1:0]   line;
    wire [63:0]               written, read;
    wire [15:0]               dq_out, dq_in;
    wire [12:0]               address;
    wire [2:0]                command;
    wire [1:0]                bank;
    wire [`BULK_DEVICE_W-1:0] unused_request;

    bulk_clock clock (.crystal_i(crystal_i), .clk_o(clk), .locked_o(locked), .clock_hz_o(clock_hz));

    always @(posedge clk) begin
        locked_q <= {locked_q[0], locked && reset_n_i};
        steady_q <= !locked_q[1] ? 4'd0 : steady_q + {3'd0, steady_q != 15};
        rst_q    <= steady_q != 15;
    end

    // There is no host to call and no other device, so the outside port always faults.
    bulk_board board (
        .clk_i(clk), .rst_i(rst_q), .clock_hz_i(clock_hz), .rx_i(rx_i), .tx_o(tx_o),
        .status_o(status_o), .interrupts_i({`BULK_HARTS{1'b0}}), .stops_o(stops),
        .ram_valid_o(valid), .ram_write_o(write), .ram_line_o(line), .ram_data_o(written),
        .ram_ready_i(ready), .ram_beat_i(beat), .ram_data_i(read), .ram_error_i(1'b0),
        .ram_error_write_i(1'b0), .ram_error_line_i({`BULK_LINE_W{1'b0}}), .outside_o(outside),
        .outside_request_o(unused_request), .outside_done_i(outside), .outside_fault_i(1'b1),
        .outside_data_i(32'd0)
    );
    bulk_sdram sdram (
        .clk_i(clk), .rst_i(rst_q), .clock_hz_i(clock_hz), .valid_i(valid), .write_i(write),
        .line_i(line[19:0]), .data_i(written), .ready_o(ready), .beat_o(beat), .data_o(read),
        .abandon_i(stops), .command_o(command), .bank_o(bank), .address_o(address), .mask_o(mask),
        .drive_o(drive), .dq_o(dq_out), .dq_i(dq_in)
    );
    bulk_sdram_pins pins (
        .clk_i(clk), .command_i(command), .bank_i(bank), .address_i(address), .mask_i(mask),
        .drive_i(drive), .dq_i(dq_out), .dq_o(dq_in), .sdram_clk_o(sdram_clk_o),
        .sdram_command_o(sdram_command_o), .sdram_bank_o(sdram_bank_o),
        .sdram_address_o(sdram_address_o), .sdram_dqm_o(sdram_dqm_o), .sdram_dq_io(sdram_dq_io)
    );

    wire unused = &{1'b0, line[`BULK_LINE_W-1:20]};
endmodule
