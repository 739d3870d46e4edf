// What every board has, whatever its FPGA and its RAM: the SoC, the serial loader and the recorder.
// bulk_machine.vh comes from the board's devicetree.
`include "bulk_access.vh"
`include "bulk_core.vh"
`include "bulk_isa.vh"
`include "bulk_loader.vh"
`include "bulk_machine.vh"
`include "bulk_message.vh"
`include "bulk_recorder.vh"

module bulk_board (
    input  wire                      clk_i,
    input  wire                      rst_i,
    input  wire [31:0]               clock_hz_i,
    input  wire                      rx_i,
    output wire                      tx_o,
    output wire [2:0]                status_o,        // {failed, finished, running}
    input  wire [`BULK_HARTS-1:0]    interrupts_i,

    // The host stops the program. What it had begun on the two ports below is left unfinished.
    output wire                      stops_o,

    // As the ports of bulk_soc, but lines count from the start of RAM.
    output wire                      ram_valid_o,
    output wire                      ram_write_o,
    output wire [`BULK_LINE_W-1:0]   ram_line_o,
    output wire [63:0]               ram_data_o,
    input  wire                      ram_ready_i,
    input  wire                      ram_beat_i,
    input  wire [63:0]               ram_data_i,

    // An access has failed, and RAM does no more. They hold until stops_o.
    input  wire                      ram_error_i,
    input  wire                      ram_error_write_i,
    input  wire [`BULK_LINE_W-1:0]   ram_error_line_i,

    output wire                      outside_o,
    output wire [`BULK_DEVICE_W-1:0] outside_request_o,
    input  wire                      outside_done_i,
    input  wire                      outside_fault_i,
    input  wire [31:0]               outside_data_i
);
    localparam [31:0] HARTS = `BULK_HARTS, ORDERING = `BULK_ORDERING, RAM_BYTES = `BULK_RAM_BYTES;
    localparam        LINE_W = $clog2(RAM_BYTES) - 5;
    localparam [`BULK_OPTIONS_W-1:0] OPTIONS = `BULK_OPTIONS;
    // An fld or an fsd is two steps of a chunk's length.
    localparam RECORDS = ORDERING == `BULK_ORDERING_BULK
                         && OPTIONS[`BULK_OPTION_CHUNK_SIZE] <= `BULK_RECORDER_MOST_CHUNK_SIZE >> `BULK_FPU;

    reg soc_rst_q = 1, recorder_rst_q = 1;

    wire                    running, finished, outside, soc_valid, soc_write, loader_valid, loader_write;
    wire                    in_valid, in_ready, out_valid, out_ready;
    wire                    tx_valid, tx_ready, rx_valid, rx_ready;
    wire [`BULK_LINE_W-1:0] soc_line;
    wire [LINE_W-1:0]       loader_line;
    wire [63:0]             soc_data, loader_data;
    wire [31:2]             entry;
    wire [31:0]             devicetree;
    wire [15:0]             status;
    wire [31:0]             features;
    wire [7:0]              in_data, out_data, tx_data, rx_data;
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
        soc_rst_q      <= rst_i || !running;
        recorder_rst_q <= rst_i || !running || !recording;
        {granted_q, squashed_q} <= {grants, squashes};
        if (soc_rst_q)
            {cycles_q, commits_q, squashes_q} <= 0;
        else if (!finished)
            {cycles_q, commits_q, squashes_q} <=
                {cycles_q + 1'b1, commits_q + {28'd0, commits}, squashes_q + {28'd0, squashed}};
    end

    assign features[`BULK_BOARD_ORDERING]   = ORDERING[7:0];
    assign features[`BULK_BOARD_RECORDS]    = RECORDS;
    assign features[`BULK_BOARD_USER_MODE]  = `BULK_USER_MODE;
    assign features[`BULK_BOARD_FPU]        = `BULK_FPU;
    assign features[`BULK_BOARD_LATE_LOADS] = 1'b1;
    assign features[`BULK_BOARD_SPARE]      = 0;

    assign status_o    = ram_error_i ? 3'b100 : running ? {finished && status != 0, finished, !finished} : 3'd0;
    assign outside_o   = running && outside;
    assign ram_valid_o = running ? soc_valid : loader_valid;
    assign ram_write_o = running ? soc_write : loader_write;
    assign ram_line_o  = {{`BULK_LINE_W-LINE_W{1'b0}}, running ? soc_line[LINE_W-1:0] : loader_line};
    assign ram_data_o  = running ? soc_data : loader_data;

    bulk_transport #(.BAUD(`BULK_BAUD)) transport (
        .clk_i(clk_i), .rst_i(rst_i), .clock_hz_i(clock_hz_i), .rx_i(rx_i), .tx_o(tx_o),
        .restart_o(stops_o), .in_valid_o(in_valid), .in_data_o(in_data), .in_ready_i(in_ready),
        .out_valid_i(out_valid), .out_data_i(out_data), .out_ready_o(out_ready)
    );
    bulk_loader #(.LINE_W(LINE_W)) loader (
        .clk_i(clk_i), .rst_i(rst_i || stops_o), .in_valid_i(in_valid), .in_data_i(in_data),
        .in_ready_o(in_ready), .out_valid_o(out_valid), .out_data_o(out_data),
        .out_ready_i(out_ready), .ram_valid_o(loader_valid), .ram_write_o(loader_write),
        .ram_line_o(loader_line), .ram_data_o(loader_data), .ram_ready_i(ram_ready_i),
        .ram_beat_i(ram_beat_i), .ram_data_i(ram_data_i), .ram_error_i(ram_error_i),
        .ram_error_write_i(ram_error_write_i), .ram_error_line_i(ram_error_line_i[LINE_W-1:0]),
        .board_i({RAM_BYTES, clock_hz_i, features, HARTS}), .running_o(running),
        .entry_o(entry), .devicetree_o(devicetree), .finished_i(recording ? recorded : finished),
        .result_i({squashes_q, commits_q, cycles_q[39:8], 16'd0, status}), .tx_valid_i(tx_valid),
        .tx_data_i(tx_data), .tx_ready_o(tx_ready), .rx_valid_o(rx_valid), .rx_data_o(rx_data),
        .rx_ready_i(rx_ready), .recording_o(recording), .record_valid_i(record_valid),
        .is_note_i(is_note), .hart_i(record_hart), .record_i(record), .record_sent_o(record_sent)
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

    wire [5:0]          unused_hart;
    wire [HARTS*21-1:0] unused_lengths;
    wire                unused_flushed;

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
        .devicetree_i(devicetree), .ram_size_i(RAM_BYTES[30:12]), .interrupts_i(interrupts_i),
        .skip_i(32'd0), .hold_i(hold), .ram_valid_o(soc_valid), .ram_write_o(soc_write),
        .ram_line_o(soc_line), .ram_data_o(soc_data), .ram_ready_i(ram_ready_i),
        .ram_beat_i(ram_beat_i), .ram_data_i(ram_data_i), .flush_i(1'b0), .flush_line_i(26'd0),
        .flushed_o(unused_flushed), .tx_valid_o(tx_valid), .tx_data_o(tx_data),
        .tx_ready_i(tx_ready), .rx_valid_i(rx_valid), .rx_data_i(rx_data), .rx_ready_o(rx_ready),
        .finished_o(finished), .status_o(status), .outside_o(outside),
        .outside_request_o(outside_request_o), .outside_hart_o(unused_hart),
        .outside_done_i(outside_done_i), .outside_fault_i(outside_fault_i),
        .outside_data_i(outside_data_i), .traces_o(traces),
        .squashes_o(squashes), .squashes_all_o(squashes_all), .grants_o(grants),
        .lengths_o(unused_lengths)
    );

    wire unused = &{1'b0, soc_line, ram_error_line_i, cycles_q[7:0]};
endmodule
