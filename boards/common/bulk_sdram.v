// A controller for 32 MiB of 16-bit SDRAM: 4 banks of 8,192 rows of 512 columns. A line is two
// bursts of eight, the second with auto-precharge, at CAS latency 2.
//
// The chip's clock is clk_i inverted. The fixed schedule gives tRP, tRCD and tWR two cycles and
// tRFC eight, which is enough up to 100 MHz.
module bulk_sdram #(
    parameter CLOCK_HZ = 50_000_000
) (
    input  wire        clk_i,
    input  wire        rst_i,

    // The RAM port of bulk_soc.
    input  wire        valid_i,
    input  wire        write_i,
    input  wire [19:0] line_i,
    input  wire [63:0] data_i,
    output wire        ready_o,
    output reg         beat_o,
    output reg  [63:0] data_o,
    input  wire        abandon_i,   // forget the beats of an unfinished write

    output reg  [2:0]  command_o,   // {RAS#, CAS#, WE#}
    output reg  [1:0]  bank_o,
    output reg  [12:0] address_o,
    output reg         drive_o,
    output reg  [15:0] dq_o,
    input  wire [15:0] dq_i
);
    localparam [2:0] MODE = 0, REFRESH = 1, PRECHARGE = 2, ACTIVATE = 3, WRITE = 4, READ = 5, NOP = 7;
    localparam [31:0] POWER_UP_CYCLES = CLOCK_HZ / 5000;     // 200 us
    localparam [31:0] REFRESH_CYCLES  = CLOCK_HZ / 130_000;  // 8,192 in 63 ms

    reg [15:0]  timer_q, sampled_q;
    reg [3:0]   setup_q;   // a precharge, eight refreshes and the mode are still to do
    reg [4:0]   step_q;
    reg [1:0]   beats_q;
    reg [19:0]  line_q;
    reg         powered_q, owed_q, busy_q, resting_q, write_q;

    wire idle = powered_q && !busy_q && !resting_q;

    assign ready_o = idle && setup_q == 0 && !owed_q;

    // A write's beats wait here. It is deeper than four so that it becomes a block RAM, not LUTs.
    wire [63:0] beat;
    wire [4:0]  next_half = step_q - 5'd1;
    wire [1:0]  half      = step_q[1:0] - 2'd2;

    bulk_ram #(.WIDTH(64), .DEPTH(512)) beats (
        .clk_i(clk_i), .read_i(1'b1), .read_address_i({7'd0, next_half[3:2]}), .data_o(beat),
        .write_i(ready_o), .write_address_i({7'd0, beats_q}), .data_i(data_i)
    );

    initial {command_o, drive_o} = {NOP, 1'b0};

    always @(negedge clk_i)
        sampled_q <= dq_i;

    always @(posedge clk_i) begin
        command_o <= NOP;
        step_q    <= idle ? 5'd0 : step_q + 1'b1;
        drive_o   <= busy_q && write_q && step_q >= 2 && step_q < 18;
        dq_o      <= beat[16*half +: 16];
        data_o    <= {sampled_q, data_o[63:16]};
        beat_o    <= busy_q && !write_q && step_q >= 8 && step_q[1:0] == 0;

        if (idle && (setup_q != 0 || owed_q)) begin
            command_o <= setup_q == 10 ? PRECHARGE : setup_q == 1 ? MODE : REFRESH;
            {bank_o, address_o} <= setup_q == 1 ? 15'h023 : 15'h400;
            setup_q <= setup_q - {3'd0, setup_q != 0};
            {resting_q, owed_q} <= 2'b10;
        end else if (valid_i && ready_o) begin
            {line_q, write_q} <= {line_i, write_i};
            beats_q <= beats_q + {1'b0, write_i};
            busy_q  <= !write_i || beats_q == 3;
        end
        if (resting_q && step_q == 7)
            resting_q <= 1'b0;

        if (busy_q) begin
            if (step_q == 0)
                {command_o, address_o, bank_o} <= {ACTIVATE, line_q[19:5]};
            if (step_q == 2 || step_q == 10)
                {command_o, address_o} <= {write_q ? WRITE : READ, 2'd0, step_q[3], 1'b0, line_q[4:0],
                                           step_q[3], 3'd0};
            busy_q <= step_q != 21;
        end

        timer_q <= timer_q == 0 ? REFRESH_CYCLES[15:0] : timer_q - 1'b1;
        if (timer_q == 0)
            {powered_q, owed_q} <= 2'b11;
        if (abandon_i)
            beats_q <= 0;
        if (rst_i) begin
            {powered_q, owed_q, busy_q, resting_q, beats_q, step_q} <= 0;
            {bank_o, address_o, drive_o} <= 0;
            {command_o, setup_q, timer_q} <= {NOP, 4'd10, POWER_UP_CYCLES[15:0]};
        end
    end

    wire unused = &{1'b0, next_half[4], next_half[1:0]};
endmodule
