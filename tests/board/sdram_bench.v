// The SDRAM controller and its pins on the model: it writes lines and reads them back, without a
// pause. Time is in picoseconds, and every pin is as late as bulk_sdram_timing.vh allows, or as early.
`include "bulk_sdram_timing.vh"

module sdram_bench;
    parameter CLOCK_HZ = 50_000_000, LATE_CLOCK = 0;
    parameter ROUTING  = 0;   // what a register outside the I/O cells would add

    localparam CLOCK_DELAY  = LATE_CLOCK ? `BULK_FPGA_CLOCK_LATEST + `BULK_FPGA_SKEW + `BULK_TRACE_LATEST
                                         : `BULK_FPGA_CLOCK_EARLIEST - `BULK_FPGA_SKEW;
    localparam OUTPUT_DELAY = LATE_CLOCK ? `BULK_FPGA_OUTPUT_EARLIEST
                                         : `BULK_FPGA_OUTPUT_LATEST + `BULK_TRACE_LATEST + ROUTING;
    localparam INPUT_DELAY  = LATE_CLOCK ? `BULK_TRACE_LATEST + `BULK_FPGA_INPUT_LATEST + `BULK_FPGA_SETUP + ROUTING
                                         : `BULK_FPGA_INPUT_EARLIEST - `BULK_FPGA_HOLD;

    reg        clk = 0, rst = 1, write = 1;
    reg [1:0]  sent = 0;
    reg [19:0] line = 0;
    reg [31:0] written = 0, read = 0;

    wire [63:0] data;
    wire [15:0] dq_out, dq_in, pad_dq, chip_dq;
    wire [12:0] address, pad_address;
    wire [2:0]  command, pad_command;
    wire [1:0]  bank, pad_bank, pad_mask;
    wire        ready, beat, drive, mask, pad_clk;

    // What has reached the chip, and what has come back from it.
    reg        chip_clk = 0;
    reg [19:0] chip_pins = ~0;
    reg [15:0] sent_dq = 16'bz, returned_dq = 16'bz;

    function [63:0] pattern(input [31:0] count);
        pattern = (count + 1) * 64'h9e37_79b9_7f4a_7c15;
    endfunction

    bulk_sdram controller (
        .clk_i(clk), .rst_i(rst), .clock_hz_i(CLOCK_HZ), .valid_i(1'b1), .write_i(write), .line_i(line),
        .data_i(pattern(written)), .ready_o(ready), .beat_o(beat), .data_o(data), .abandon_i(1'b0),
        .command_o(command), .bank_o(bank), .address_o(address), .mask_o(mask), .drive_o(drive),
        .dq_o(dq_out), .dq_i(dq_in)
    );
    bulk_sdram_pins pins (
        .clk_i(clk), .command_i(command), .bank_i(bank), .address_i(address), .mask_i(mask),
        .drive_i(drive), .dq_i(dq_out), .dq_o(dq_in), .sdram_clk_o(pad_clk), .sdram_command_o(pad_command),
        .sdram_bank_o(pad_bank), .sdram_address_o(pad_address), .sdram_dqm_o(pad_mask), .sdram_dq_io(pad_dq)
    );
    bulk_sdram_model #(.CLOCK_HZ(CLOCK_HZ)) chip (
        .clk_i(chip_clk), .command_i(chip_pins[19:17]), .bank_i(chip_pins[16:15]),
        .address_i(chip_pins[14:2]), .mask_i(chip_pins[1:0]), .dq_io(chip_dq)
    );

    assign chip_dq = sent_dq;
    assign (weak0, weak1) pad_dq = returned_dq;

    always @(pad_clk) chip_clk <= #CLOCK_DELAY pad_clk && $time > 0;
    always @* chip_pins   <= #OUTPUT_DELAY {pad_command, pad_bank, pad_address, pad_mask};
    always @* sent_dq     <= #OUTPUT_DELAY pins.floats[0] ? 16'bz : pins.driven;
    always @* returned_dq <= #INPUT_DELAY chip_dq;

    always #(0.5e12 / CLOCK_HZ) clk = !clk;

    always @(posedge clk) begin
        rst <= 1'b0;
        if (ready && write)
            {written, sent, write} <= {written + 1'b1, sent + 1'b1, sent != 3};
        else if (ready)
            {line, write} <= {line + 20'd40_503, 1'b1};
        if (beat && !rst) begin
            if (data !== pattern(read))
                $fatal(1, "beat %0d came back wrong", read);
            read <= read + 1;
        end
        if (read == 400) begin
            $display("400 beats came back");
            $finish;
        end
    end
endmodule
