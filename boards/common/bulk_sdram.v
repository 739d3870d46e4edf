// A controller for 32 MiB of 16-bit SDRAM: 4 banks of 8,192 rows of 512 columns. A line is two
// bursts of eight, the second with auto-precharge, at CAS latency 2.
//
// It drives the chip through bulk_sdram_pins, which holds the pins' registers. The fixed schedule
// gives tRP, tRCD and tWR two cycles and tRFC eight, which is enough up to 95 MHz.
module bulk_sdram (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire [31:0] clock_hz_i,

    // The RAM port of bulk_soc.
    input  wire        valid_i,
    input  wire        write_i,
    input  wire [19:0] line_i,
    input  wire [63:0] data_i,
    output wire        ready_o,
    output reg         beat_o,
    output reg  [63:0] data_o,
    input  wire        abandon_i,   // forget the beats of an unfinished write

    // What the pins are to hold in the next cycle.
    output reg  [2:0]  command_o,   // {RAS#, CAS#, WE#}
    output wire [1:0]  bank_o,
    output reg  [12:0] address_o,
    output wire        mask_o,      // DQM
    output wire        drive_o,
    output wire [15:0] dq_o,
    input  wire [15:0] dq_i
);
    localparam [2:0] MODE = 0, REFRESH = 1, PRECHARGE = 2, ACTIVATE = 3, WRITE = 4, READ = 5, NOP = 7;
    localparam [12:0] BURSTS_OF_8_AT_LATENCY_2 = 13'h023, ALL_BANKS = 13'h400;

    localparam       REFRESHES_A_SECOND = 130_000;   // 8,192 in 63 ms
    localparam [4:0] POWER_UP_TICKS     = 27;        // of those; just over 200 us

    // The setup counts down through a precharge, eight refreshes and the mode.
    localparam [3:0] SETUP_PRECHARGE = 10, SETUP_MODE = 1;

    // The steps of an access, and of the rest after any other command.
    localparam [4:0] FIRST_BURST = 2, SECOND_BURST = 10, WRITTEN = 18, FIRST_BEAT = 9, LAST_STEP = 21;
    localparam [4:0] RESTED = 7;

    reg [19:0] line_q;
    reg [4:0]  step_q, warming_q;
    reg [3:0]  setup_q;
    reg [1:0]  beats_q;
    reg        owed_q, busy_q, resting_q, write_q;

    wire tick;
    wire idle      = !rst_i && warming_q == 0 && !busy_q && !resting_q;
    wire maintains = idle && (setup_q != 0 || owed_q);
    wire is_second = step_q == SECOND_BURST;

    bulk_ticker #(.RATE(REFRESHES_A_SECOND)) ticker (
        .clk_i(clk_i), .clock_hz_i(clock_hz_i), .run_i(!rst_i), .tick_o(tick)
    );

    // A write's beats wait here. It is deeper than four so that it becomes a block RAM, not LUTs.
    wire [63:0] beat;
    wire [4:0]  half      = step_q - FIRST_BURST;
    wire [4:0]  next_half = half + 1'b1;

    bulk_ram #(.WIDTH(64), .DEPTH(512)) beats (
        .clk_i(clk_i), .read_i(1'b1), .read_address_i({7'd0, next_half[3:2]}), .data_o(beat),
        .write_i(ready_o), .write_address_i({7'd0, beats_q}), .data_i(data_i)
    );

    // The chip's outputs stay off, by DQM, until it has been set up.
    assign mask_o  = rst_i || setup_q != 0;
    assign ready_o = idle && !maintains;
    assign bank_o  = !rst_i && busy_q ? line_q[6:5] : 2'd0;
    assign drive_o = !rst_i && busy_q && write_q && step_q >= FIRST_BURST && step_q < WRITTEN;
    assign dq_o    = beat[16*half[1:0] +: 16];

    always @* begin
        {command_o, address_o} = {NOP, ALL_BANKS};
        if (maintains && setup_q == SETUP_MODE)
            {command_o, address_o} = {MODE, BURSTS_OF_8_AT_LATENCY_2};
        else if (maintains)
            command_o = setup_q == SETUP_PRECHARGE ? PRECHARGE : REFRESH;
        else if (!rst_i && busy_q && step_q == 0)
            {command_o, address_o} = {ACTIVATE, line_q[19:7]};
        else if (!rst_i && busy_q && (step_q == FIRST_BURST || is_second))
            {command_o, address_o} = {write_q ? WRITE : READ, 2'd0, is_second, 1'b0, line_q[4:0],
                                      is_second, 3'd0};
    end

    always @(posedge clk_i) begin
        step_q <= idle ? 5'd0 : step_q + 1'b1;
        data_o <= {dq_i, data_o[63:16]};
        beat_o <= busy_q && !write_q && step_q >= FIRST_BEAT && step_q[1:0] == FIRST_BEAT[1:0];

        if (maintains) begin
            setup_q <= setup_q - {3'd0, setup_q != 0};
            {resting_q, owed_q} <= 2'b10;
        end else if (valid_i && ready_o) begin
            {line_q, write_q} <= {line_i, write_i};
            beats_q <= beats_q + {1'b0, write_i};
            busy_q  <= !write_i || beats_q == 3;
        end
        if (resting_q && step_q == RESTED)
            resting_q <= 1'b0;
        if (busy_q && step_q == LAST_STEP)
            busy_q <= 1'b0;

        if (tick)
            {owed_q, warming_q} <= {1'b1, warming_q - {4'd0, warming_q != 0}};
        if (abandon_i)
            beats_q <= 0;
        if (rst_i) begin
            {owed_q, busy_q, resting_q, beats_q, step_q} <= 0;
            {setup_q, warming_q} <= {SETUP_PRECHARGE, POWER_UP_TICKS};
        end
    end

    wire unused = &{1'b0, half[4:2], next_half[4], next_half[1:0]};
endmodule
