// One hart: its core, its two caches, its ordering unit, and its ends of the links.
// bulk_bundles.vh draws how they are joined.
`include "bulk_access.vh"
`include "bulk_bundles.vh"
`include "bulk_core.vh"
`include "bulk_events.vh"
`include "bulk_isa.vh"
`include "bulk_message.vh"

module bulk_tile #(
    parameter ORDERING       = `BULK_ORDERING_BULK,
    parameter L1_SETS        = 128,
    parameter L1_WAYS        = 4,
    parameter ICACHE_LINES   = 512,
    parameter ICACHE_WAYS    = 1,
    parameter USER_MODE      = 0,
    parameter SIGNATURE_BITS = 2048,
    parameter DIRECTORIES    = 1,
    parameter STRIPE         = 11,
    parameter JITTER         = 0,
    parameter RAM_BITS       = 31,
    parameter MISSES         = 2,
    parameter LOAD_QUEUE     = 0,
    parameter PREFETCH       = 0,
    parameter LAZY_BUFFERS   = 0,
    parameter FPU            = 0
) (
    input  wire                       clk_i,
    input  wire                       rst_i,
    input  wire [5:0]                 hart_i,
    input  wire [`BULK_OPTIONS_W-1:0] options_i,
    input  wire [31:0]                seed_i,
    input  wire [31:2]                entry_i,
    input  wire [31:0]                devicetree_i,
    input  wire [30:12]               ram_size_i,
    input  wire [2:0]                 interrupts_i,
    input  wire [63:0]                time_i,
    input  wire [31:0]                skip_i,
    input  wire                       hold_i,

    output wire                       up_o,
    output wire [`BULK_UP_W-1:0]      up_flit_o,
    input  wire                       up_pop_i,
    input  wire                       down_i,
    input  wire [`BULK_DOWN_W-1:0]    down_flit_i,
    output wire                       down_room_o,
    output wire                       commit_o,
    output wire [`BULK_COMMIT_W-1:0]  commit_flit_o,
    input  wire                       commit_pop_i,
    input  wire                       verdict_valid_i,
    input  wire [1:0]                 verdict_i,
    output wire                       starving_o,

    output wire                       device_o,
    output wire [`BULK_DEVICE_W-1:0]  device_request_o,
    input  wire                       device_done_i,
    input  wire                       device_fault_i,
    input  wire [31:0]                device_data_i,

    output wire [`BULK_TRACE_W-1:0]   trace_o,
    output wire                       squash_o,
    output wire                       squash_all_o,
    output wire [20:0]                closed_count_o
);
    localparam [30:2] IN_RAM = {29{1'b1}} >> 31 - RAM_BITS;

    wire [7:0] jitter = options_i[`BULK_OPTION_JITTER];

    // ---- The core
    wire [`BULK_LOOKUP_W-1:0]  lookup;
    wire [`BULK_ACCESS_W-1:0]  access;
    wire [`BULK_OUTCOME_W-1:0] outcome;
    wire [`BULK_CHUNK_W-1:0]   chunk;
    wire [`BULK_ORDER_W-1:0]   order;
    wire [`BULK_STATUS_W-1:0]  status;
    wire [31:2]                fetch;
    wire [31:0]                insn, word;
    wire                       fetch_wanted, fence_i, fetched, ready, quiet, drain, load_waits;

    bulk_core #(
        .ORDERING(ORDERING), .USER_MODE(USER_MODE), .FPU(FPU), .L1_SETS(L1_SETS), .LOAD_QUEUE(LOAD_QUEUE)
    ) core (
        .clk_i(clk_i), .rst_i(rst_i), .hart_i(hart_i), .entry_i(entry_i),
        .devicetree_i(devicetree_i), .ram_size_i(ram_size_i),
        .chunk_size_i(options_i[`BULK_OPTION_CHUNK_SIZE]),
        .two_chunks_i(options_i[`BULK_OPTION_TWO_CHUNKS]),
        .interrupts_i(interrupts_i), .time_i(time_i), .skip_i(skip_i), .hold_i(hold_i),
        .fetch_o(fetch), .fetch_wanted_o(fetch_wanted), .fence_i_o(fence_i), .fetched_i(fetched),
        .insn_i(insn),
        .lookup_o(lookup), .ready_i(ready), .word_i(word), .access_o(access), .outcome_i(outcome),
        .quiet_i(quiet), .status_i(status), .chunk_o(chunk), .order_i(order), .closed_count_o(closed_count_o),
        .load_waits_o(load_waits), .drain_o(drain),
        .device_o(device_o), .device_request_o(device_request_o), .device_done_i(device_done_i),
        .device_fault_i(device_fault_i), .device_data_i(device_data_i), .trace_o(trace_o)
    );

    assign squash_o     = order[`BULK_ORDER_SQUASH];
    assign squash_all_o = order[`BULK_ORDER_SQUASH_ALL];
    assign starving_o   = order[`BULK_ORDER_STARVING];

    // ---- The links to the directories
    wire [`BULK_DOWN_W-1:0] arrived_flit;
    wire [`BULK_UP_W-1:0]   sent_flit;
    wire                    arrived, arrived_pop, sent, up_room;

    bulk_link #(.WIDTH(`BULK_UP_W), .DEPTH(8), .ROOM(4), .JITTER(JITTER)) up (
        .clk_i(clk_i), .rst_i(rst_i), .jitter_i(jitter), .seed_i(seed_i), .push_i(sent),
        .flit_i(sent_flit), .room_o(up_room), .valid_o(up_o), .flit_o(up_flit_o), .pop_i(up_pop_i)
    );
    bulk_link #(.WIDTH(`BULK_DOWN_W), .DEPTH(16), .JITTER(JITTER)) down (
        .clk_i(clk_i), .rst_i(rst_i), .jitter_i(jitter), .seed_i(seed_i ^ 32'h5555_5555),
        .push_i(down_i), .flit_i(down_flit_i), .room_o(down_room_o), .valid_o(arrived),
        .flit_o(arrived_flit), .pop_i(arrived_pop)
    );

    // ---- The caches
    wire [`BULK_LINE_W-1:0] code_line;
    wire                    code, code_sent, code_beat;

    bulk_icache #(.LINES(ICACHE_LINES), .WAYS(ICACHE_WAYS)) icache (
        .clk_i(clk_i), .rst_i(rst_i), .address_i(fetch & {1'b1, IN_RAM}),
        .wanted_i(fetch_wanted), .flush_i(fence_i), .hit_o(fetched), .word_o(insn),
        .request_o(code), .line_o(code_line), .sent_i(code_sent),
        .beat_i(code_beat), .data_i(arrived_flit[`BULK_DOWN_DATA])
    );

    wire [`BULK_LOOKUP_W-1:0]     l1_lookup, any_lookup;   // without the prefetches, and with them
    wire [`BULK_ACCESS_W-1:0]     l1_access, any_access;
    wire [`BULK_OUTCOME_W-1:0]    l1_outcome;
    wire [`BULK_QUERY_W-1:0]      query;
    wire [`BULK_RESULT_W-1:0]     result;
    wire [`BULK_UNDO_W-1:0]       undo;
    wire [31:0]                   l1_word;
    wire [`BULK_CACHE_EVENTS-1:0] unused_events;

    bulk_dcache #(
        .ORDERING(ORDERING), .SETS(L1_SETS), .WAYS(L1_WAYS), .SIGNATURE_BITS(SIGNATURE_BITS),
        .DIRECTORIES(DIRECTORIES), .STRIPE(STRIPE), .RAM_BITS(RAM_BITS), .MISSES(MISSES)
    ) dcache (
        .clk_i(clk_i), .rst_i(rst_i), .options_i(options_i),
        .lookup_i(any_lookup), .word_o(l1_word), .access_i(any_access), .outcome_o(l1_outcome),
        .chunk_i(chunk), .status_o(status), .order_i(order), .query_o(query), .result_i(result),
        .undo_i(undo),
        .code_i(code), .code_line_i(code_line), .code_sent_o(code_sent), .code_beat_o(code_beat),
        .down_i(arrived), .down_flit_i(arrived_flit), .down_pop_o(arrived_pop), .up_room_i(up_room),
        .up_o(sent), .up_flit_o(sent_flit), .events_o(unused_events)
    );

    generate if (PREFETCH != 0) begin : prefetch
        // Overlap hazard 5: past a fence, evicting a line that was read would roll the core back.
        wire forbidden = order[`BULK_ORDER_SQUASH] || order[`BULK_ORDER_RECOVERING]
                         || ORDERING == `BULK_ORDERING_RC && order[`BULK_ORDER_CLOSED];

        bulk_prefetcher prefetcher (
            .clk_i(clk_i), .rst_i(rst_i), .ram_size_i(ram_size_i), .trace_i(trace_o),
            .l1_ready_i(status[`BULK_STATUS_READY]), .forbidden_i(forbidden),
            .lookup_i(l1_lookup), .access_i(l1_access), .lookup_o(any_lookup), .access_o(any_access)
        );
    end else begin : no_prefetch
        assign {any_lookup, any_access} = {l1_lookup, l1_access};
    end endgenerate

    // ---- The ordering unit
    generate if (ORDERING == `BULK_ORDERING_BULK) begin : bulk
        wire [`BULK_COMMIT_W-1:0]   flit;
        wire [`BULK_BDM_EVENTS-1:0] unused_bdm_events;
        wire [1:0]                  verdict;
        wire                        request, link_room, verdict_valid;
        wire                        unused_sends_r, unused_last, unused_room;

        // A hart can starve for a queued load's line as much as for one that it sleeps on.
        reg [`BULK_STATUS_W-1:0] bdm_status;
        always @* begin
            bdm_status                       = status;
            bdm_status[`BULK_STATUS_WAITING] = status[`BULK_STATUS_WAITING] || load_waits;
        end

        bulk_bdm #(
            .SETS(L1_SETS), .WAYS(L1_WAYS), .BITS(SIGNATURE_BITS), .DIRECTORIES(DIRECTORIES),
            .STRIPE(STRIPE)
        ) bdm (
            .clk_i(clk_i), .rst_i(rst_i), .options_i(options_i), .chunk_i(chunk), .order_o(order),
            .status_i(bdm_status), .query_i(query), .slice_i(arrived_flit[`BULK_DOWN_SLICE]),
            .result_o(result), .undo_o(undo),
            .request_o(request), .sends_r_o(unused_sends_r), .flit_o(flit), .link_room_i(link_room),
            .verdict_valid_i(verdict_valid), .verdict_i(verdict), .events_o(unused_bdm_events)
        );
        bulk_link #(.WIDTH(`BULK_COMMIT_W), .DEPTH(2), .JITTER(JITTER)) requests (
            .clk_i(clk_i), .rst_i(rst_i), .jitter_i(jitter), .seed_i(seed_i ^ 32'haaaa_aaaa),
            .push_i(request && link_room), .flit_i(flit), .room_o(link_room), .valid_o(commit_o),
            .flit_o(commit_flit_o), .pop_i(commit_pop_i)
        );
        bulk_link #(.WIDTH(3), .DEPTH(2), .JITTER(JITTER)) verdicts (
            .clk_i(clk_i), .rst_i(rst_i), .jitter_i(jitter), .seed_i(~seed_i),
            .push_i(verdict_valid_i), .flit_i({1'b1, verdict_i}), .room_o(unused_room),
            .valid_o(verdict_valid), .flit_o({unused_last, verdict}), .pop_i(verdict_valid)
        );
    end else begin : no_bdm
        assign {result, undo, commit_o, commit_flit_o} = 0;
        wire unused = &{1'b0, load_waits, query, commit_pop_i, verdict_valid_i, verdict_i};
    end

    if (ORDERING == `BULK_ORDERING_RC) begin : rc
        wire [`BULK_FENCE_EVENTS-1:0] unused_fence_events;
        wire [31:0]                   forwarded;
        wire [3:0]                    lanes;
        wire [31:0] mask = {{8{lanes[3]}}, {8{lanes[2]}}, {8{lanes[1]}}, {8{lanes[0]}}};

        bulk_fence #(.LAZY(LAZY_BUFFERS != 0)) fence (
            .clk_i(clk_i), .rst_i(rst_i), .policy_i(options_i[`BULK_OPTION_FENCE]),
            .lookup_i(lookup & {2'b11, IN_RAM}), .ready_o(ready), .m_strobe_o(lanes),
            .m_data_o(forwarded), .access_i(access), .outcome_o(outcome), .order_o(order),
            .quiet_o(quiet), .drain_i(drain), .l1_lookup_o(l1_lookup), .l1_access_o(l1_access),
            .l1_outcome_i(l1_outcome), .l1_status_i(status), .events_o(unused_fence_events)
        );

        assign word = forwarded & mask | l1_word & ~mask;
    end else begin : no_fence
        // After a miss the core's access stalls in the execute stage until the next answer.
        wire waiting = status[`BULK_STATUS_WAITING];

        assign l1_lookup[`BULK_LOOKUP_VALID]   = lookup[`BULK_LOOKUP_VALID] && !waiting;
        assign l1_lookup[`BULK_LOOKUP_ADDRESS] = lookup[`BULK_LOOKUP_ADDRESS];
        assign l1_lookup[`BULK_LOOKUP_LATE]    = lookup[`BULK_LOOKUP_LATE];

        assign ready     = status[`BULK_STATUS_READY] && !waiting;
        assign word      = l1_word;
        assign l1_access = access;
        assign outcome   = l1_outcome;
        assign quiet     = !status[`BULK_STATUS_POSTED];

        wire unused = &{1'b0, drain, LAZY_BUFFERS != 0};
    end

    if (ORDERING == `BULK_ORDERING_SC) begin : sc
        assign order = 0;
    end endgenerate
endmodule
