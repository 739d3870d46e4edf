// The whole machine: tiles, directories with their arbiters, the memory port and the devices.
// docs/architecture.md describes the parameters and the ports.
`include "bulk_access.vh"
`include "bulk_core.vh"
`include "bulk_events.vh"
`include "bulk_isa.vh"
`include "bulk_message.vh"

module bulk_soc #(
    parameter HARTS          = 4,
    parameter ORDERING       = `BULK_ORDERING_BULK,
    parameter L1_SETS        = 128,
    parameter L1_WAYS        = 4,
    parameter ICACHE_LINES   = 512,
    parameter SIGNATURE_BITS = 2048,
    parameter DIRECTORIES    = 1,
    parameter DIRECTORY_SETS = 2048,
    parameter COMMITS        = 4,
    parameter JITTER         = 0,
    parameter RAM_BITS       = 31,  // of an offset in RAM; fewer save logic
    parameter ICACHE_WAYS    = 1,
    parameter USER_MODE      = 0,
    parameter MISSES         = 2,
    parameter LOAD_QUEUE     = 0,
    parameter PREFETCH       = 0,
    parameter LAZY_BUFFERS   = 0,
    parameter FPU            = 0
) (
    input  wire                           clk_i,
    input  wire                           rst_i,

    // Steady from the reset on.
    input  wire [`BULK_OPTIONS_W-1:0]     options_i,
    input  wire [31:0]                    seed_i,
    input  wire [31:2]                    entry_i,
    input  wire [31:0]                    devicetree_i,
    input  wire [30:12]                   ram_size_i,

    input  wire [HARTS-1:0]               interrupts_i,
    input  wire [31:0]                    skip_i,        // cycles to add to the clocks
    input  wire                           hold_i,        // soon nothing more commits

    // RAM. A write is four beats; a read is one, and its four beats come back in order.
    output wire                           ram_valid_o,
    output wire                           ram_write_o,
    output wire [`BULK_LINE_W-1:0]        ram_line_o,
    output wire [63:0]                    ram_data_o,
    input  wire                           ram_ready_i,
    input  wire                           ram_beat_i,
    input  wire [63:0]                    ram_data_i,

    input  wire                           flush_i,
    input  wire [`BULK_LINE_W-1:0]        flush_line_i,
    output wire                           flushed_o,

    output wire                           tx_valid_o,
    output wire [7:0]                     tx_data_o,
    input  wire                           tx_ready_i,
    input  wire                           rx_valid_i,
    input  wire [7:0]                     rx_data_i,
    output wire                           rx_ready_o,
    output wire                           finished_o,
    output wire [15:0]                    status_o,

    output wire                           outside_o,
    output wire [`BULK_DEVICE_W-1:0]      outside_request_o,
    output wire [5:0]                     outside_hart_o,
    input  wire                           outside_done_i,
    input  wire                           outside_fault_i,
    input  wire [31:0]                    outside_data_i,

    // What each hart does. The grants are in the order of the SC execution.
    output wire [HARTS*`BULK_TRACE_W-1:0] traces_o,
    output wire [HARTS-1:0]               squashes_o,
    output wire [HARTS-1:0]               squashes_all_o,
    output wire [HARTS-1:0]               grants_o,
    output wire [HARTS*21-1:0]            lengths_o
);
    localparam BULK   = ORDERING == `BULK_ORDERING_BULK;
    localparam HART_W = HARTS > 1 ? $clog2(HARTS) : 1;
    localparam READS  = DIRECTORIES == 1 ? 8 : 4;
    localparam BUS_W  = `BULK_DOWN_W + HARTS;

    localparam [`BULK_UP_W-1:0] IN_RAM = {{10{1'b1}}, {26{1'b1}} >> 31 - RAM_BITS, {64{1'b1}}};

    // The directories take turns at 64 KiB of RAM, or at as much as one way of theirs covers.
    localparam STRIPE = $clog2(DIRECTORY_SETS) > 11 ? $clog2(DIRECTORY_SETS) : 11;

    wire [HARTS-1:0]                up, down_room, commit, commit_pop, verdict_valid, starving;
    wire [HARTS-1:0]                device, device_done, timer, software;
    wire [HARTS*`BULK_UP_W-1:0]     up_flits;
    wire [HARTS*`BULK_COMMIT_W-1:0] commit_flits;
    wire [HARTS*`BULK_DEVICE_W-1:0] device_requests;
    wire [2*HARTS-1:0]              verdicts;
    wire [HARTS-1:0]                up_pops [0:DIRECTORIES-1];
    wire [63:0]                     now;
    wire [31:0]                     device_data;
    wire                            device_fault;

    // ---- The way down is one bus, on which a message can go to several tiles at once.
    wire [DIRECTORIES:0]             down, down_pop;
    wire [(DIRECTORIES+1)*BUS_W-1:0] down_flits;
    wire [`BULK_DOWN_W-1:0]          bus_flit;
    wire [HARTS-1:0]                 bus_harts;
    wire [2:0]                       unused_sender;
    wire                             bus_valid;
    wire                             bus_moves = bus_valid && (bus_harts & ~down_room) == 0;

    bulk_merge #(.PORTS(DIRECTORIES + 1), .WIDTH(BUS_W), .INDEX_W(3)) bus (
        .clk_i(clk_i), .rst_i(rst_i), .valid_i(down), .flits_i(down_flits), .pop_o(down_pop),
        .valid_o(bus_valid), .flit_o({bus_flit, bus_harts}), .source_o(unused_sender),
        .pop_i(bus_moves)
    );

    genvar h, d;
    generate for (h = 0; h < HARTS; h = h + 1) begin : harts
        localparam [5:0] HART = h;
        wire [DIRECTORIES-1:0] popped;

        for (d = 0; d < DIRECTORIES; d = d + 1) begin : pops
            assign popped[d] = up_pops[d][h];
        end

        bulk_tile #(
            .ORDERING(ORDERING), .L1_SETS(L1_SETS), .L1_WAYS(L1_WAYS), .ICACHE_LINES(ICACHE_LINES),
            .ICACHE_WAYS(ICACHE_WAYS), .USER_MODE(USER_MODE), .MISSES(MISSES), .LOAD_QUEUE(LOAD_QUEUE),
            .SIGNATURE_BITS(SIGNATURE_BITS), .DIRECTORIES(DIRECTORIES), .STRIPE(STRIPE),
            .JITTER(JITTER), .RAM_BITS(RAM_BITS), .PREFETCH(PREFETCH), .LAZY_BUFFERS(LAZY_BUFFERS),
            .FPU(FPU)
        ) tile (
            .clk_i(clk_i), .rst_i(rst_i), .hart_i(HART), .options_i(options_i),
            .seed_i(seed_i + 32'h9e37_79b9 * h), .entry_i(entry_i), .devicetree_i(devicetree_i),
            .ram_size_i(ram_size_i), .interrupts_i({interrupts_i[h], timer[h], software[h]}),
            .time_i(now), .skip_i(skip_i), .hold_i(hold_i),
            .up_o(up[h]), .up_flit_o(up_flits[`BULK_UP_W*h +: `BULK_UP_W]), .up_pop_i(popped != 0),
            .down_i(bus_moves && bus_harts[h]), .down_flit_i(bus_flit), .down_room_o(down_room[h]),
            .commit_o(commit[h]), .commit_flit_o(commit_flits[`BULK_COMMIT_W*h +: `BULK_COMMIT_W]),
            .commit_pop_i(commit_pop[h]), .verdict_valid_i(verdict_valid[h]),
            .verdict_i(verdicts[2*h +: 2]), .starving_o(starving[h]), .device_o(device[h]),
            .device_request_o(device_requests[`BULK_DEVICE_W*h +: `BULK_DEVICE_W]),
            .device_done_i(device_done[h]), .device_fault_i(device_fault),
            .device_data_i(device_data), .trace_o(traces_o[`BULK_TRACE_W*h +: `BULK_TRACE_W]),
            .squash_o(squashes_o[h]), .squash_all_o(squashes_all_o[h]),
            .closed_count_o(lengths_o[21*h +: 21])
        );

        assign grants_o[h] = verdict_valid[h] && verdicts[2*h +: 2] == `BULK_VERDICT_GRANT;
    end endgenerate

    wire [DIRECTORIES-1:0]                clear, load, grant, memory, memory_pop, delivered, flushed;
    wire [DIRECTORIES*COMMITS-1:0]        slots, released;
    wire [DIRECTORIES*`BULK_SLICE_W-1:0]  slices;
    wire [DIRECTORIES*HART_W-1:0]         committers;
    wire [DIRECTORIES*`BULK_MEMORY_W-1:0] memory_flits;

    generate if (BULK) begin : bulk
        bulk_commit_fabric #(
            .HARTS(HARTS), .BITS(SIGNATURE_BITS), .COMMITS(COMMITS), .ARBITERS(DIRECTORIES)
        ) fabric (
            .clk_i(clk_i), .rst_i(rst_i), .hold_i(hold_i), .starving_i(starving), .valid_i(commit),
            .flits_i(commit_flits), .pop_o(commit_pop), .verdict_valid_o(verdict_valid),
            .verdicts_o(verdicts), .slots_o(slots), .clear_o(clear), .load_o(load),
            .slices_o(slices), .grant_o(grant), .committers_o(committers), .released_i(released)
        );
    end else begin : conventional
        assign {commit_pop, verdict_valid, verdicts, slots, clear, load, slices, grant, committers} = 0;
        wire unused = &{1'b0, starving, commit, commit_flits, released};
    end

    for (d = 0; d < DIRECTORIES; d = d + 1) begin : ranges
        localparam [1:0] RANGE = d;
        wire [HARTS-1:0]                  mine;
        wire [`BULK_UP_W-1:0]             flit;
        wire [HART_W-1:0]                 source;
        wire                              valid, room;
        wire [`BULK_DIRECTORY_EVENTS-1:0] unused_events;
        wire [`BULK_LINE_W-1:0]           unused_event_line;

        for (h = 0; h < HARTS; h = h + 1) begin : senders
            wire [`BULK_UP_W-1:0] head = up_flits[`BULK_UP_W*h +: `BULK_UP_W];
            assign mine[h] = up[h] && (DIRECTORIES == 1 || head[`BULK_UP_DIR] == RANGE);
            wire unused = &{1'b0, head};
        end

        bulk_merge #(.PORTS(HARTS), .WIDTH(`BULK_UP_W)) merge (
            .clk_i(clk_i), .rst_i(rst_i), .valid_i(mine), .flits_i(up_flits), .pop_o(up_pops[d]),
            .valid_o(valid), .flit_o(flit), .source_o(source), .pop_i(valid && room)
        );
        bulk_directory #(
            .BULK(BULK), .HARTS(HARTS), .SETS(DIRECTORY_SETS), .BITS(SIGNATURE_BITS),
            .COMMITS(COMMITS), .READS(READS), .MISSES(MISSES)
        ) directory (
            .clk_i(clk_i), .rst_i(rst_i), .range_i(RANGE),
            .up_i(valid && room), .up_flit_i(flit & IN_RAM), .up_hart_i(source), .up_room_o(room),
            .down_o(down[d]), .down_flit_o(down_flits[BUS_W*d+HARTS +: `BULK_DOWN_W]),
            .down_harts_o(down_flits[BUS_W*d +: HARTS]), .down_pop_i(down_pop[d]),
            .memory_o(memory[d]), .memory_flit_o(memory_flits[`BULK_MEMORY_W*d +: `BULK_MEMORY_W]),
            .memory_pop_i(memory_pop[d]), .delivered_i(delivered[d]),
            .slot_i(slots[COMMITS*d +: COMMITS]), .clear_i(clear[d]), .load_i(load[d]),
            .slice_i(slices[`BULK_SLICE_W*d +: `BULK_SLICE_W]), .grant_i(grant[d]),
            .committer_i(committers[HART_W*d +: HART_W]), .released_o(released[COMMITS*d +: COMMITS]),
            .flush_i(flush_i), .flush_line_i(flush_line_i), .flushed_o(flushed[d]),
            .events_o(unused_events), .event_line_o(unused_event_line)
        );
    end endgenerate

    assign flushed_o = &flushed && memory == 0;

    bulk_memory_port #(.HARTS(HARTS), .DIRECTORIES(DIRECTORIES), .READS(READS)) memory_port (
        .clk_i(clk_i), .rst_i(rst_i), .commands_i(memory), .flits_i(memory_flits),
        .pop_o(memory_pop), .delivered_o(delivered), .down_o(down[DIRECTORIES]),
        .down_flit_o(down_flits[BUS_W*DIRECTORIES+HARTS +: `BULK_DOWN_W]),
        .down_harts_o(down_flits[BUS_W*DIRECTORIES +: HARTS]), .down_pop_i(down_pop[DIRECTORIES]),
        .ram_valid_o(ram_valid_o), .ram_write_o(ram_write_o), .ram_line_o(ram_line_o),
        .ram_data_o(ram_data_o), .ram_ready_i(ram_ready_i), .ram_beat_i(ram_beat_i),
        .ram_data_i(ram_data_i)
    );

    bulk_devices #(.HARTS(HARTS)) devices (
        .clk_i(clk_i), .rst_i(rst_i), .skip_i(skip_i), .hold_i(hold_i), .requests_i(device),
        .details_i(device_requests), .done_o(device_done), .fault_o(device_fault),
        .data_o(device_data), .time_o(now), .timer_o(timer), .software_o(software),
        .tx_valid_o(tx_valid_o), .tx_data_o(tx_data_o), .tx_ready_i(tx_ready_i),
        .rx_valid_i(rx_valid_i), .rx_data_i(rx_data_i), .rx_ready_o(rx_ready_o),
        .finished_o(finished_o), .status_o(status_o), .outside_o(outside_o),
        .outside_request_o(outside_request_o), .outside_hart_o(outside_hart_o),
        .outside_done_i(outside_done_i), .outside_fault_i(outside_fault_i),
        .outside_data_i(outside_data_i)
    );
endmodule
