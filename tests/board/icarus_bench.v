// Fills the simulated board's SDRAM from ram.hex, sends it input.hex, and prints the bytes that come
// back. It fails on an X at any output, from the first clock edge on.
module icarus_bench;
    localparam BIT_CYCLES = 4, END = 9'h101, MOST_CYCLES = 40_000;

    reg [8:0] script [0:4095];
    reg [9:0] sending;
    reg [7:0] received;
    reg       clk = 0, rx = 1, clocked = 0;
    wire      tx;
    integer   next;

    bulk_bench bench (.clk_i(clk), .rx_i(rx), .tx_o(tx));

    always #1 clk = !clk;

    // An `always @*` first runs when an input changes, and the reset is high from the start. So wake
    // the SDRAM's command logic before the first edge, and leave its input as unknown as it was.
`ifndef BULK_NETLIST
    initial begin
        #0 bench.top.ecp5.sdram.step_q = 0;
        #0 bench.top.ecp5.sdram.step_q = 5'bx;
    end
`endif

    wire [24:0] outputs = {tx, bench.top.led, bench.clock, bench.command, bench.bank, bench.mask, bench.address};

    always @(posedge clk) begin
        if (clocked && (^outputs === 1'bx || ^bench.dq === 1'bx && bench.dq !== 16'bz))
            $fatal(1, "an X at an output in cycle %0d: %b, dq %h", $time / 2, outputs, bench.dq);
        clocked <= 1'b1;
    end

    // The end waits for the board's `finished` LED, and then for a quiet line.
    initial begin
        $readmemh("input.hex", script);
        $readmemh("ram.hex", bench.sdram.cells);
        repeat (64) @(negedge clk);
        for (next = 0; script[next] != END; next = next + 1) begin
            sending = {1'b1, script[next][7:0], 1'b0};
            repeat (10) begin
                {sending, rx} = {1'b1, sending};
                repeat (BIT_CYCLES) @(negedge clk);
            end
        end
        wait (bench.top.led[1]);
        forever begin : until_quiet
            fork
                @(negedge tx) disable until_quiet;
                #(100 * BIT_CYCLES) $finish;
            join
        end
    end

    initial #(2 * MOST_CYCLES) $fatal(1, "the program has not finished");

    always @(negedge tx) begin
        repeat (BIT_CYCLES / 2) @(negedge clk);
        repeat (8) begin
            repeat (BIT_CYCLES) @(negedge clk);
            received = {tx, received[7:1]};
        end
        $display("byte %h", received);
        wait (tx);
    end
endmodule
