// One hart: its core, its two caches, its ordering unit, and its ends of the links.
`include "bulk_access.vh"
`include "bulk_core.vh"
`include "bulk_events.vh"
`include "bulk_isa.vh"
`include "bulk_message.vh"

module bulk_tile #(
    parameter ORDERING       = `BULK_ORDERING_BULK,
    parameter L1_SETS        = 128,
    parameter L1_WAYS        = 4,
    parameter ICACHE_LINES   = 512,
    parameter SIGNATURE_BITS = 2048,
    parameter DIRECTORIES    = 1,
    parameter STRIPE         = 11,
    parameter JITTER         = 0,
    parameter RAM_BITS       = 31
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
    localparam SET_W = $clog2(L1_SETS);
    localparam [30:2] IN_RAM = {29{1'b1}} >> 31 - RAM_BITS;

    wire [7:0] jitter = options_i[`BULK_OPTION_JITTER];

    // The core's side of the ordering unit.
    wire [31:2] fetch;
    wire [30:2] x_address;
    wire [31:0] insn, m_word, w_data, w_stored;
    wire [19:0] limit;
    wire [3:0]  w_op, w_strobe;
    wire        fetch_wanted, fence_i, fetched, x_access, x_ready, w_access, w_ranged, w_release;
    wire        w_retry, w_overflow, w_failed, cut, aborts, alone, empty, closed, commit;
    wire        recovering, quiet, hurry, collided, fence_cut, fence_stall;

    bulk_core #(.ORDERING(ORDERING)) core (
        .clk_i(clk_i), .rst_i(rst_i), .hart_i(hart_i), .entry_i(entry_i),
        .devicetree_i(devicetree_i), .ram_size_i(ram_size_i),
        .chunk_size_i(options_i[`BULK_OPTION_CHUNK_SIZE]),
        .two_chunks_i(options_i[`BULK_OPTION_TWO_CHUNKS]),
        .interrupts_i(interrupts_i), .time_i(time_i), .skip_i(skip_i),
        .fetch_o(fetch), .fetch_wanted_o(fetch_wanted), .fence_i_o(fence_i), .fetched_i(fetched),
        .insn_i(insn), .x_access_o(x_access), .x_address_o(x_address), .x_ready_i(x_ready),
        .m_word_i(m_word), .w_access_o(w_access), .w_op_o(w_op), .w_strobe_o(w_strobe),
        .w_data_o(w_data), .w_ranged_o(w_ranged), .w_release_o(w_release), .w_retry_i(w_retry),
        .w_overflow_i(w_overflow), .w_failed_i(w_failed), .w_stored_i(w_stored),
        .cut_o(cut), .abort_o(aborts), .alone_o(alone), .empty_o(empty),
        .closed_count_o(closed_count_o), .closed_i(closed), .commit_i(commit), .squash_i(squash_o),
        .squash_all_i(squash_all_o), .pause_i(recovering || hold_i), .quiet_i(quiet),
        .limit_i(limit), .hurry_i(hurry), .collided_i(collided), .fence_cut_i(fence_cut),
        .fence_stall_i(fence_stall), .device_o(device_o), .device_request_o(device_request_o),
        .device_done_i(device_done_i), .device_fault_i(device_fault_i),
        .device_data_i(device_data_i), .trace_o(trace_o)
    );

    wire [`BULK_LINE_W-1:0] code_line;
    wire [`BULK_DOWN_W-1:0] arrived_flit;
    wire [`BULK_UP_W-1:0]   sent_flit;
    wire                    code, code_sent, code_beat, arrived, arrived_pop, sent, up_room;

    bulk_icache #(.LINES(ICACHE_LINES)) icache (
        .clk_i(clk_i), .rst_i(rst_i), .address_i(fetch & {1'b1, IN_RAM}),
        .wanted_i(fetch_wanted), .empty_i(fence_i), .hit_o(fetched), .word_o(insn),
        .request_o(code), .line_o(code_line), .sent_i(code_sent),
        .beat_i(code_beat), .data_i(arrived_flit[`BULK_DOWN_DATA])
    );

    bulk_link #(.WIDTH(`BULK_UP_W), .DEPTH(8), .ROOM(4), .JITTER(JITTER)) up (
        .clk_i(clk_i), .rst_i(rst_i), .jitter_i(jitter), .seed_i(seed_i), .push_i(sent),
        .flit_i(sent_flit), .room_o(up_room), .valid_o(up_o), .flit_o(up_flit_o), .pop_i(up_pop_i)
    );
    bulk_link #(.WIDTH(`BULK_DOWN_W), .DEPTH(16), .JITTER(JITTER)) down (
        .clk_i(clk_i), .rst_i(rst_i), .jitter_i(jitter), .seed_i(seed_i ^ 32'h5555_5555),
        .push_i(down_i), .flit_i(down_flit_i), .room_o(down_room_o), .valid_o(arrived),
        .flit_o(arrived_flit), .pop_i(arrived_pop)
    );

    // The L1's side of the ordering unit.
    wire [30:2]             l1_x_address;
    wire [31:0]             l1_word, l1_data, old;
    wire [3:0]              l1_op, l1_strobe, ask;
    wire [`BULK_LINE_W-1:0] lost_line, line, low;
    wire [SET_W-1:0]        set, undo_set;
    wire [L1_WAYS-1:0]      way, running_ways, closed_ways, undo_way;
    wire [63:0]             saved_data;
    wire [2:0]              word;
    wire [1:0]              saved, undo_beat;
    wire l1_x_access, l1_ready, l1_w_access, l1_perform, l1_demand, l1_retry, l1_missing;
    wire waiting, posted, answered, lost, exclusive, dirty, ranged, snooping, unsettled, undo, urge;
    wire room, requesting, hit, backed, set_valid, sets_done, drop, restore;
    wire [`BULK_CACHE_EVENTS-1:0] unused_events;

    bulk_dcache #(
        .ORDERING(ORDERING), .SETS(L1_SETS), .WAYS(L1_WAYS), .SIGNATURE_BITS(SIGNATURE_BITS),
        .DIRECTORIES(DIRECTORIES), .STRIPE(STRIPE), .RAM_BITS(RAM_BITS)
    ) dcache (
        .clk_i(clk_i), .rst_i(rst_i), .private_i(options_i[`BULK_OPTION_PRIVATE]),
        .lingers_i(options_i[`BULK_OPTION_LINGER] != 0), .handover_i(options_i[`BULK_OPTION_HANDOVER]),
        .x_access_i(l1_x_access), .x_address_i(l1_x_address), .x_ready_o(l1_ready),
        .m_word_o(l1_word), .w_access_i(l1_w_access), .w_perform_i(l1_perform),
        .w_demand_i(l1_demand), .w_op_i(l1_op), .w_strobe_i(l1_strobe), .w_data_i(l1_data),
        .w_ranged_i(w_ranged), .w_retry_o(l1_retry), .w_missing_o(l1_missing),
        .w_overflow_o(w_overflow), .w_failed_o(w_failed), .w_stored_o(w_stored),
        .waiting_o(waiting), .posted_o(posted), .answered_o(answered), .lost_o(lost),
        .lost_line_o(lost_line), .cut_i(cut), .alone_i(alone), .closed_i(closed), .commit_i(commit),
        .squash_i(squash_o), .bdm_set_o(set), .bdm_ask_o(ask), .bdm_line_o(line), .bdm_way_o(way),
        .bdm_word_o(word), .bdm_old_o(old), .bdm_exclusive_o(exclusive), .bdm_dirty_o(dirty),
        .bdm_ranged_o(ranged), .bdm_snooping_o(snooping), .bdm_unsettled_o(unsettled),
        .bdm_undo_o(undo), .bdm_urge_o(urge), .bdm_running_i(running_ways),
        .bdm_closed_i(closed_ways), .bdm_room_i(room), .bdm_requesting_i(requesting),
        .bdm_recovering_i(recovering), .bdm_starving_i(starving_o), .bdm_hit_i(hit),
        .bdm_backed_i(backed), .bdm_saved_i(saved), .bdm_saved_data_i(saved_data),
        .bdm_set_valid_i(set_valid), .bdm_sets_done_i(sets_done), .bdm_low_i(low),
        .bdm_drop_i(drop), .bdm_restore_i(restore), .bdm_undo_set_i(undo_set),
        .bdm_undo_way_i(undo_way), .bdm_undo_beat_i(undo_beat), .code_i(code), .code_line_i(code_line),
        .code_sent_o(code_sent), .code_beat_o(code_beat), .down_i(arrived),
        .down_flit_i(arrived_flit), .down_pop_o(arrived_pop), .up_room_i(up_room), .up_o(sent),
        .up_flit_o(sent_flit), .events_o(unused_events)
    );

    generate if (ORDERING == `BULK_ORDERING_BULK) begin : bulk
        wire [`BULK_COMMIT_W-1:0]   flit;
        wire [`BULK_BDM_EVENTS-1:0] unused_bdm_events;
        wire [1:0]                  verdict;
        wire                        request, link_room, verdict_valid;
        wire                        unused_sends_r, unused_last, unused_room;

        bulk_bdm #(
            .SETS(L1_SETS), .WAYS(L1_WAYS), .BITS(SIGNATURE_BITS), .DIRECTORIES(DIRECTORIES),
            .STRIPE(STRIPE)
        ) bdm (
            .clk_i(clk_i), .rst_i(rst_i), .options_i(options_i), .cut_i(cut), .abort_i(aborts),
            .alone_i(alone), .empty_i(empty), .closed_o(closed), .commit_o(commit),
            .squash_o(squash_o), .squash_all_o(squash_all_o), .limit_o(limit), .hurry_o(hurry),
            .collided_o(collided), .starving_o(starving_o), .set_i(set),
            .running_ways_o(running_ways), .closed_ways_o(closed_ways), .room_o(room), .ask_i(ask),
            .line_i(line), .way_i(way), .word_i(word), .old_i(old), .exclusive_i(exclusive),
            .dirty_i(dirty), .ranged_i(ranged), .slice_i(arrived_flit[`BULK_DOWN_SLICE]),
            .hit_o(hit), .backed_o(backed), .saved_o(saved), .saved_data_o(saved_data),
            .set_valid_o(set_valid), .sets_done_o(sets_done), .low_o(low), .snooping_i(snooping),
            .unsettled_i(unsettled), .waiting_i(waiting), .urge_i(urge), .requesting_o(requesting),
            .recovering_o(recovering), .undo_i(undo), .drop_o(drop), .undo_set_o(undo_set),
            .undo_way_o(undo_way), .undo_beat_o(undo_beat), .request_o(request), .flit_o(flit),
            .link_room_i(link_room), .verdict_valid_i(verdict_valid), .verdict_i(verdict),
            .restore_o(restore), .sends_r_o(unused_sends_r), .events_o(unused_bdm_events)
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
        assign {squash_all_o, limit, hurry, collided, starving_o, running_ways, closed_ways} = 0;
        assign {room, hit, backed, saved, saved_data, set_valid, sets_done, low, requesting} = 0;
        assign {recovering, drop, restore, undo_set, undo_way, undo_beat, commit_o, commit_flit_o} = 0;
        wire unused = &{1'b0, aborts, empty, set, ask, line, way, word, old, exclusive, dirty, ranged,
                        snooping, unsettled, undo, urge, commit_pop_i, verdict_valid_i, verdict_i,
                        options_i};
    end

    if (ORDERING == `BULK_ORDERING_RC) begin : rc
        wire [`BULK_FENCE_EVENTS-1:0] unused_fence_events;
        wire [31:0]                   forwarded;
        wire [3:0]                    lanes;
        wire [31:0] mask = {{8{lanes[3]}}, {8{lanes[2]}}, {8{lanes[1]}}, {8{lanes[0]}}};

        bulk_fence fence (
            .clk_i(clk_i), .rst_i(rst_i), .policy_i(options_i[`BULK_OPTION_FENCE]),
            .x_access_i(x_access), .x_address_i(x_address & IN_RAM), .x_ready_o(x_ready),
            .m_strobe_o(lanes), .m_data_o(forwarded),
            .w_access_i(w_access), .w_op_i(w_op), .w_strobe_i(w_strobe),
            .w_data_i(w_data), .w_ranged_i(w_ranged), .w_release_i(w_release), .w_retry_o(w_retry),
            .cut_o(fence_cut), .closed_o(closed), .commit_o(commit), .squash_o(squash_o),
            .quiet_o(quiet), .stalled_o(fence_stall), .l1_x_access_o(l1_x_access),
            .l1_x_address_o(l1_x_address), .l1_ready_i(l1_ready), .l1_waiting_i(waiting),
            .l1_w_access_o(l1_w_access), .l1_perform_o(l1_perform), .l1_demand_o(l1_demand),
            .l1_op_o(l1_op), .l1_strobe_o(l1_strobe), .l1_data_o(l1_data), .l1_retry_i(l1_retry),
            .l1_missing_i(l1_missing), .l1_answered_i(answered), .l1_lost_i(lost),
            .l1_lost_line_i(lost_line), .events_o(unused_fence_events)
        );

        assign m_word = forwarded & mask | l1_word & ~mask;
        wire unused = posted;
    end else begin : no_fence
        assign {l1_x_access, l1_x_address, l1_w_access} = {x_access && !waiting, x_address, w_access};
        assign {l1_op, l1_strobe, l1_data, l1_perform, l1_demand} = {w_op, w_strobe, w_data, 2'b11};
        assign {x_ready, m_word, w_retry} = {l1_ready && !waiting, l1_word, l1_retry};
        assign {quiet, fence_cut, fence_stall} = {!posted && !recovering, 2'b00};
        wire unused = &{1'b0, w_release, l1_missing, answered, lost, lost_line};
    end

    if (ORDERING == `BULK_ORDERING_SC) begin : sc
        assign {closed, commit, squash_o} = 0;
    end endgenerate
endmodule
