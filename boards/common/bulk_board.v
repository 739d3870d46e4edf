// What every board has: the SoC, its SDRAM, the serial loader and the recorder. bulk_machine.vh
// comes from the board's devicetree.
`include "bulk_access.vh"
`include "bulk_core.vh"
`include "bulk_isa.vh"
`include "bulk_machine.vh"
`include "bulk_message.vh"
`include "bulk_recorder.vh"

module bulk_board (
    input  wire        clk_i,
    input  wire        locked_i,   // the clock is steady, and the reset button is not pressed
    input  wire        rx_i,
    output wire        tx_o,
    output wire [2:0]  status_o,   // {failed, finished, running}

    output wire [2:0]  sdram_command_o,
    output wire [1:0]  sdram_bank_o,
    output wire [12:0] sdram_address_o,
    inout  wire [15:0] sdram_dq_io
);
    localparam [31:0] HARTS = `BULK_HARTS, ORDERING = `BULK_ORDERING, CLOCK_HZ = `BULK_CLOCK_HZ;
    localparam [31:0] RAM_BYTES = `BULK_RAM_BYTES;
    localparam [`BULK_OPTIONS_W-1:0] OPTIONS = `BULK_OPTIONS;
    localparam RECORDS = ORDERING == `BULK_ORDERING_BULK
                         && OPTIONS[`BULK_OPTION_CHUNK_SIZE] <= `BULK_RECORDER_MOST_CHUNK_SIZE;

    reg [3:0] steady_q = 0;
    reg       rst_q = 1, soc_rst_q = 1, recorder_rst_q = 1;
    reg [1:0] locked_q = 0;

    wire                    running, finished, stops, drive, ram_ready, ram_beat, outside;
    wire                    soc_valid, soc_write, loader_valid, received, send, serial_ready;
    wire                    tx_valid, tx_ready, rx_valid, rx_ready;
    wire [`BULK_LINE_W-1:0] soc_line;
    wire [19:0]             loader_line;
    wire [63:0]             soc_data, loader_data, ram_data;
    wire [31:2]             entry;
    wire [31:0]             devicetree;
    wire [15:0]             status, dq;
    wire [7:0]              received_byte, sent_byte, tx_data, rx_data;
    wire [HARTS-1:0]        grants, squashes, squashes_all;

    wire [HARTS*`BULK_TRACE_W-1:0] traces;
    wire [`BULK_NOTE_W-1:0]        record;
    wire [2:0]                     record_hart;
    wire                           recording, hold, recorded, record_valid, is_note, record_sent;

    reg [39:0]      cycles_q;
    reg [31:0]      commits_q, squashes_q;
    reg [HARTS-1:0] granted_q, squashed_q;
    reg [3:0]       commits, squashed;

    integer h;
    always @* begin
        {commits, squashed} = 0;
        for (h = 0; h < HARTS; h = h + 1)
            {commits, squashed} = {commits + {3'd0, granted_q[h]}, squashed + {3'd0, squashed_q[h]}};
    end

    // The SoC's reset ends a cycle after its entry is known.
    always @(posedge clk_i) begin
        locked_q  <= {locked_q[0], locked_i};
        steady_q  <= !locked_q[1] ? 4'd0 : steady_q + {3'd0, steady_q != 15};
        rst_q     <= steady_q != 15;
        soc_rst_q <= rst_q || !running;
        recorder_rst_q <= rst_q || !running || !recording;
        {granted_q, squashed_q} <= {grants, squashes};
        if (soc_rst_q)
            {cycles_q, commits_q, squashes_q} <= 0;
        else if (!finished)
            {cycles_q, commits_q, squashes_q} <=
                {cycles_q + 1'b1, commits_q + {28'd0, commits}, squashes_q + {28'd0, squashed}};
    end

    assign status_o    = running ? {finished && status != 0, finished, !finished} : 3'd0;
    assign sdram_dq_io = drive ? dq : 16'bz;

    bulk_serial #(.CLOCK_HZ(CLOCK_HZ), .BAUD(`BULK_BAUD)) serial (
        .clk_i(clk_i), .rst_i(rst_q), .rx_i(rx_i), .tx_o(tx_o), .received_o(received),
        .byte_o(received_byte), .send_i(send), .byte_i(sent_byte), .ready_o(serial_ready)
    );
    bulk_loader #(.RAM_BYTES(RAM_BYTES), .RECORDS(RECORDS)) loader (
        .clk_i(clk_i), .rst_i(rst_q), .received_i(received), .byte_i(received_byte), .send_o(send),
        .byte_o(sent_byte), .ready_i(serial_ready), .ram_valid_o(loader_valid),
        .ram_line_o(loader_line), .ram_data_o(loader_data), .ram_ready_i(ram_ready),
        .stops_o(stops), .board_i({RAM_BYTES, CLOCK_HZ, ORDERING, HARTS}), .running_o(running),
        .entry_o(entry), .devicetree_o(devicetree), .finished_i(recording ? recorded : finished),
        .result_i({squashes_q, commits_q, cycles_q[39:8], 16'd0, status}), .tx_valid_i(tx_valid),
        .tx_data_i(tx_data), .tx_ready_o(tx_ready), .rx_valid_o(rx_valid), .rx_data_o(rx_data),
        .rx_ready_i(rx_ready), .recording_o(recording), .record_valid_i(record_valid),
        .is_note_i(is_note), .hart_i(record_hart), .record_i(record), .record_sent_o(record_sent)
    );
    bulk_sdram #(.CLOCK_HZ(CLOCK_HZ)) sdram (
        .clk_i(clk_i), .rst_i(rst_q), .valid_i(running ? soc_valid : loader_valid),
        .write_i(!running || soc_write), .line_i(running ? soc_line[19:0] : loader_line),
        .data_i(running ? soc_data : loader_data), .ready_o(ram_ready), .beat_o(ram_beat),
        .data_o(ram_data), .abandon_i(stops), .command_o(sdram_command_o), .bank_o(sdram_bank_o),
        .address_o(sdram_address_o), .drive_o(drive), .dq_o(dq), .dq_i(sdram_dq_io)
    );

    generate if (RECORDS) begin : records
        bulk_recorder #(.HARTS(HARTS)) recorder (
            .clk_i(clk_i), .rst_i(recorder_rst_q), .traces_i(traces), .grants_i(grants),
            .squashes_i(squashes), .squashes_all_i(squashes_all), .finished_i(finished),
            .hold_o(hold), .complete_o(recorded), .valid_o(record_valid), .is_note_o(is_note),
            .hart_o(record_hart), .record_o(record), .pop_i(record_sent)
        );
    end else begin : no_recorder
        assign {hold, recorded, record_valid, is_note, record_hart, record} = 0;
        wire unused = &{1'b0, recorder_rst_q, traces, squashes_all, record_sent};
    end endgenerate

    wire [`BULK_DEVICE_W-1:0] unused_request;
    wire [5:0]                unused_hart;
    wire [HARTS*21-1:0]       unused_lengths;
    wire                      unused_flushed;

    // There is no host to call and no other device, so the outside port always faults.
    bulk_soc #(
        .HARTS(HARTS), .ORDERING(ORDERING), .L1_SETS(`BULK_L1_SETS), .L1_WAYS(`BULK_L1_WAYS),
        .ICACHE_LINES(`BULK_ICACHE_LINES), .ICACHE_WAYS(`BULK_ICACHE_WAYS),
        .USER_MODE(`BULK_USER_MODE), .MISSES(`BULK_MISSES), .LOAD_QUEUE(`BULK_LOAD_QUEUE),
        .PREFETCH(`BULK_PREFETCH), .LAZY_BUFFERS(`BULK_LAZY_BUFFERS), .FPU(`BULK_FPU),
        .SIGNATURE_BITS(`BULK_SIGNATURE_BITS),
        .DIRECTORIES(`BULK_DIRECTORIES), .DIRECTORY_SETS(`BULK_DIRECTORY_SETS),
        .COMMITS(`BULK_COMMITS), .RAM_BITS($clog2(RAM_BYTES))
    ) soc (
        .clk_i(clk_i), .rst_i(soc_rst_q), .options_i(OPTIONS), .seed_i(32'd0), .entry_i(entry),
        .devicetree_i(devicetree), .ram_size_i(RAM_BYTES[30:12]), .interrupts_i({HARTS{1'b0}}),
        .skip_i(32'd0), .hold_i(hold), .ram_valid_o(soc_valid), .ram_write_o(soc_write),
        .ram_line_o(soc_line), .ram_data_o(soc_data), .ram_ready_i(ram_ready),
        .ram_beat_i(ram_beat), .ram_data_i(ram_data), .flush_i(1'b0), .flush_line_i(26'd0),
        .flushed_o(unused_flushed), .tx_valid_o(tx_valid), .tx_data_o(tx_data),
        .tx_ready_i(tx_ready), .rx_valid_i(rx_valid), .rx_data_i(rx_data), .rx_ready_o(rx_ready),
        .finished_o(finished), .status_o(status), .outside_o(outside),
        .outside_request_o(unused_request), .outside_hart_o(unused_hart), .outside_done_i(outside),
        .outside_fault_i(1'b1), .outside_data_i(32'd0), .traces_o(traces),
        .squashes_o(squashes), .squashes_all_o(squashes_all), .grants_o(grants),
        .lengths_o(unused_lengths)
    );

    wire unused = &{1'b0, soc_line[`BULK_LINE_W-1:20], cycles_q[7:0]};
endmodule
