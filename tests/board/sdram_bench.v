// The SDRAM controller alone on the model: it writes lines and reads them back, without a pause.
module sdram_bench;
    parameter CLOCK_HZ = 100_000_000;

    reg        clk = 0, rst = 1, write = 1;
    reg [1:0]  sent = 0;
    reg [19:0] line = 0;
    reg [31:0] written = 0, read = 0;

    wire [63:0] data;
    wire [15:0] dq_out, dq;
    wire [12:0] address;
    wire [2:0]  command;
    wire [1:0]  bank;
    wire        ready, beat, drive;

    function [63:0] pattern(input [31:0] count);
        pattern = (count + 1) * 64'h9e37_79b9_7f4a_7c15;
    endfunction

    bulk_sdram #(.CLOCK_HZ(CLOCK_HZ)) controller (
        .clk_i(clk), .rst_i(rst), .valid_i(1'b1), .write_i(write), .line_i(line),
        .data_i(pattern(written)), .ready_o(ready), .beat_o(beat), .data_o(data), .abandon_i(1'b0),
        .command_o(command), .bank_o(bank), .address_o(address), .drive_o(drive), .dq_o(dq_out),
        .dq_i(dq)
    );
    bulk_sdram_model #(.CLOCK_HZ(CLOCK_HZ)) chip (
        .clk_i(!clk), .command_i(command), .bank_i(bank), .address_i(address), .dq_io(dq)
    );

    assign dq = drive ? dq_out : 16'bz;

    always #1 clk = !clk;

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
