// bulk_serial against a host whose rate is PERCENT off. Bytes go each way without a pause. Time is in
// picoseconds.
module serial_bench;
    parameter CLOCK_HZ = 50_000_000, BAUD = 3_000_000, PERCENT = 0;

    localparam      BYTES = BAUD > 1_000_000 ? 64 : 6;
    localparam real BIT   = 1e12 / BAUD * (100 + PERCENT) / 100;

    reg [9:0]  sending;
    reg [7:0]  heard, sent = 0, to_board = 0, to_host = 0;
    reg        clk = 0, rst = 1, rx = 1;
    wire [7:0] byte_in;
    wire       tx, received, ready;
    integer    i;

    function [7:0] pattern(input [7:0] count);
        pattern = count * 8'd85;
    endfunction

    bulk_serial #(.BAUD(BAUD)) serial (
        .clk_i(clk), .rst_i(rst), .clock_hz_i(CLOCK_HZ), .rx_i(rx), .tx_o(tx), .received_o(received),
        .byte_o(byte_in), .send_i(!rst && sent < BYTES), .byte_i(pattern(sent)), .ready_o(ready)
    );

    always #(0.5e12 / CLOCK_HZ) clk = !clk;

    always @(posedge clk) begin
        if (!rst && ready && sent < BYTES)
            sent <= sent + 1'b1;
        if (!rst && received) begin
            if (byte_in !== pattern(to_board))
                $fatal(1, "byte %0d reached the board wrong", to_board);
            to_board <= to_board + 1'b1;
        end
    end

    initial forever begin
        @(negedge tx) #(BIT / 2);
        repeat (8) #BIT heard = {tx, heard[7:1]};
        #BIT if (!tx || heard !== pattern(to_host))
            $fatal(1, "byte %0d reached the host wrong", to_host);
        to_host = to_host + 1'b1;
    end

    initial begin
        #BIT @(negedge clk) rst = 0;
        for (i = 0; i < BYTES; i = i + 1) begin
            sending = {1'b1, pattern(i), 1'b0};
            repeat (10) #BIT {sending, rx} = {1'b1, sending};
        end
        #(30 * BIT) if (to_board == BYTES && to_host == BYTES)
            $display("all came");
        $finish;
    end
endmodule
