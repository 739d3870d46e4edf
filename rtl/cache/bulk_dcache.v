// The write-back L1 data cache, for all three orderings. This file decides what becomes of the
// access in W; bulk_controller does the rest.
//
// Under `bulk` a store needs no permission: it marks its line MODIFIED at once, and the BDM knows
// which lines are still speculative. Under `sc` and `rc` a store needs an exclusive copy.
`include "bulk_access.vh"
`include "bulk_events.vh"
`include "bulk_isa.vh"
`include "bulk_message.vh"

module bulk_dcache #(
    parameter ORDERING       = `BULK_ORDERING_BULK,
    parameter SETS           = 128,
    parameter WAYS           = 4,
    parameter SIGNATURE_BITS = 2048,
    parameter DIRECTORIES    = 1,
    parameter STRIPE         = 11,
    parameter RAM_BITS       = 31,
    parameter SET_W          = $clog2(SETS)
) (
    input  wire                          clk_i,
    input  wire                          rst_i,
    input  wire [1:0]                    private_i,
    input  wire                          lingers_i,
    input  wire                          handover_i,

    // Accesses; see bulk_core. One without w_perform_i only fetches its line.
    input  wire                          x_access_i,
    input  wire [30:2]                   x_address_i,
    output wire                          x_ready_o,
    output wire [31:0]                   m_word_o,
    input  wire                          w_access_i,
    input  wire                          w_perform_i,
    input  wire                          w_demand_i,     // the core waits for it
    input  wire [3:0]                    w_op_i,
    input  wire [3:0]                    w_strobe_i,
    input  wire [31:0]                   w_data_i,
    input  wire                          w_ranged_i,
    output wire                          w_retry_o,
    output wire                          w_missing_o,    // only a fill can help it
    output wire                          w_overflow_o,
    output wire                          w_failed_o,
    output wire [31:0]                   w_stored_o,
    output reg                           waiting_o,
    output wire                          posted_o,
    output wire                          answered_o,
    output wire                          lost_o,
    output wire [`BULK_LINE_W-1:0]       lost_line_o,

    input  wire                          cut_i,
    input  wire                          alone_i,
    input  wire                          closed_i,
    input  wire                          commit_i,
    input  wire                          squash_i,

    // The BDM.
    output wire [SET_W-1:0]              bdm_set_o,
    output wire [3:0]                    bdm_ask_o,
    output wire [`BULK_LINE_W-1:0]       bdm_line_o,
    output wire [WAYS-1:0]               bdm_way_o,
    output wire [2:0]                    bdm_word_o,
    output wire [31:0]                   bdm_old_o,
    output wire                          bdm_exclusive_o,
    output wire                          bdm_dirty_o,
    output wire                          bdm_ranged_o,
    output wire                          bdm_snooping_o,
    output wire                          bdm_unsettled_o,
    output wire                          bdm_undo_o,
    output wire                          bdm_urge_o,
    input  wire [WAYS-1:0]               bdm_running_i,
    input  wire [WAYS-1:0]               bdm_closed_i,
    input  wire                          bdm_room_i,
    input  wire                          bdm_requesting_i,
    input  wire                          bdm_recovering_i,
    input  wire                          bdm_starving_i,
    input  wire                          bdm_hit_i,
    input  wire                          bdm_backed_i,
    input  wire [1:0]                    bdm_saved_i,
    input  wire [63:0]                   bdm_saved_data_i,
    input  wire                          bdm_set_valid_i,
    input  wire                          bdm_sets_done_i,
    input  wire [`BULK_LINE_W-1:0]       bdm_low_i,
    input  wire                          bdm_drop_i,
    input  wire                          bdm_restore_i,
    input  wire [SET_W-1:0]              bdm_undo_set_i,
    input  wire [WAYS-1:0]               bdm_undo_way_i,
    input  wire [1:0]                    bdm_undo_beat_i,

    // The instruction cache shares the links.
    input  wire                          code_i,
    input  wire [`BULK_LINE_W-1:0]       code_line_i,
    output wire                          code_sent_o,
    output wire                          code_beat_o,

    input  wire                          down_i,
    input  wire [`BULK_DOWN_W-1:0]       down_flit_i,
    output wire                          down_pop_o,
    input  wire                          up_room_i,
    output wire                          up_o,
    output wire [`BULK_UP_W-1:0]         up_flit_o,

    output wire [`BULK_CACHE_EVENTS-1:0] events_o
);
    localparam BULK = ORDERING == `BULK_ORDERING_BULK;
    localparam SC   = ORDERING == `BULK_ORDERING_SC;
    localparam RC   = ORDERING == `BULK_ORDERING_RC;
    localparam [30:2] IN_RAM = {29{1'b1}} >> 31 - RAM_BITS;

    wire [30:2]             m_address, w_address;
    wire [31:0]             old, miss_bytes;
    wire [63:0]             beat;
    wire [WAYS-1:0]         hit_way, near, valid_ways, exclusive_ways, dirty_ways, recent;
    wire [WAYS-1:0]         pending_way, reserved, miss_way, job_way, job_state_ways;
    wire [`BULK_LINE_W-1:0] job_line, way_line, miss_line, request_line;
    wire [`BULK_LINE_W-1:0] w_line = w_address[30:5];
    wire [3:0]              job_ask, job_kind;
    wire [2:0]              job_tag;
    wire [1:0]              misses, job_beat, job_state, job_directory, request_kind;
    wire pending, pending_closed, posted_elsewhere, request, request_tag, miss_tag;
    wire miss_merges, miss_closed, miss_ranged, miss_replaces, miss_demand, miss_stale;
    wire streaming, filling, filled, cleaned, spoil, deferred, snoop_lost, supplied, swept;
    wire overlays, watching, job_pop, job_claims, job_pushes, job_last, grace, grace_for_store;

    reg                    m_live_q, w_live_q, reserved_q, on_reservation_q;
    reg                    clean_q, clean_drops_q;
    reg [`BULK_LINE_W-1:0] reservation_q, clean_line_q;
    reg [WAYS-1:0]         clean_way_q;

    // ---- The access in W
    wire is_lr     = w_op_i == `BULK_OP_LR;
    wire is_sc     = w_op_i == `BULK_OP_SC;
    wire writes    = w_op_i != `BULK_OP_LOAD && !is_lr;
    wire hit       = hit_way != 0;
    wire exclusive = (hit_way & exclusive_ways) != 0;
    wire dirty     = (hit_way & dirty_ways) != 0;
    wire present   = BULK || w_op_i == `BULK_OP_LOAD ? hit : exclusive;
    wire gives_up  = is_sc && w_failed_o;
    wire miss      = !present && !gives_up;
    wire held      = SC && posted_o;

    assign w_failed_o = !(reserved_q && on_reservation_q);

    // A chunk's first write to a line must not destroy the only copy of an older version. That
    // goes to the Private Buffer; failing that to memory, once it is committed.
    wire is_private = private_i[`BULK_PRIVATE_DYNAMIC] || private_i[`BULK_PRIVATE_STATIC] && w_ranged_i;
    wire second     = (hit_way & bdm_closed_i) != 0;
    wire obstructed = BULK && writes && !gives_up && (hit_way & bdm_running_i) == 0
                      && (second || dirty) && !(bdm_room_i && (second || is_private));

    wire [WAYS-1:0] available = ~(reserved | bdm_running_i | bdm_closed_i);
    wire [WAYS-1:0] empty     = available & ~valid_ways;
    wire [WAYS-1:0] aged      = available & ~recent;
    wire [WAYS-1:0] first_empty, first_aged, first_available;
    wire [WAYS-1:0] victim    = hit ? hit_way : empty != 0 ? first_empty
                              : aged != 0 ? first_aged : first_available;
    wire [8:0]      unused_numbers;
    wire            replaces  = !hit && empty == 0;
    wire            evicts    = replaces && (aged != 0 ? (first_aged & dirty_ways) != 0
                                                       : (first_available & dirty_ways) != 0);

    bulk_pick #(.WIDTH(WAYS), .INDEX_W(3)) picks [2:0] (
        .bits_i({empty, aged, available}), .one_hot_o({first_empty, first_aged, first_available}),
        .index_o(unused_numbers)
    );

    // With few ways, a miss could evict the line that a buffered store has just been given.
    wire may_allocate = miss && !pending && misses != 2'b11 && (hit || available != 0)
                        && !clean_q && !(WAYS <= 2 && grace_for_store);
    wire postable     = !RC && w_op_i == `BULK_OP_STORE && !(SC && posted_elsewhere);
    wire may_post     = miss && postable && !clean_q
                        && (pending ? !pending_closed : may_allocate && !evicts);

    // A line that waits to be written back must not become speculative meanwhile.
    wire may_complete = w_perform_i && !held && !miss && !obstructed && !(BULK && clean_q && writes);

    assign w_retry_o    = !(may_complete || may_post);
    assign w_missing_o  = miss && (pending || may_allocate || misses == 2'b11);
    assign w_overflow_o = BULK && miss && &bdm_running_i;

    wire allocate  = w_access_i && may_allocate;
    wire post      = w_access_i && may_post;
    wire completes = w_access_i && may_complete;
    wire uses      = completes && !gives_up;
    wire cleans    = w_access_i && !clean_q && (may_allocate && evicts || obstructed && !second);
    wire waits     = w_access_i && w_demand_i && !may_post
                     && (held || w_missing_o) && !(postable && miss && (may_allocate || clean_q));

    // A swap or an OR that changes nothing is a read, so that trying a lock squashes nobody.
    wire silent = w_op_i == `BULK_OP_AMOSWAP && old == w_data_i
                  || w_op_i == `BULK_OP_AMOOR && (w_data_i & ~old) == 0;
    wire stores = uses && writes && !(BULK && silent);

    bulk_amo amo (
        .op_i(w_op_i), .strobe_i(w_strobe_i), .old_i(old), .data_i(w_data_i), .new_o(w_stored_o)
    );

    always @(posedge clk_i) begin
        m_live_q <= x_access_i && x_ready_o;
        w_live_q <= m_live_q;

        if (w_live_q && !clean_q) begin
            clean_line_q  <= w_line;
            clean_way_q   <= victim;
            clean_drops_q <= miss;
        end
        if (cleans || cleaned || rst_i)
            clean_q <= cleans && !rst_i;
        if (waits || answered_o || squash_i || rst_i)
            waiting_o <= waits && !rst_i;

        // Under `bulk` a reservation lasts only as long as its chunk, which a remote write squashes.
        on_reservation_q <= m_address[30:5] == (uses && is_lr ? w_line : reservation_q);
        if (uses && is_lr)
            {reserved_q, reservation_q} <= {1'b1, w_line};
        if (rst_i || completes && is_sc || alone_i || squash_i || BULK && cut_i
            || !BULK && snoop_lost && on_reservation_q)
            reserved_q <= 1'b0;
    end

    // ---- The arrays' one write port: the core's, or else the undo's, or else the controller's.
    bulk_arrays #(.SETS(SETS), .WAYS(WAYS), .NEAR_BITS($clog2(SIGNATURE_BITS / 4))) arrays (
        .clk_i(clk_i), .x_address_i((x_ready_o ? x_address_i : {job_line, job_beat, 1'b0}) & IN_RAM),
        .m_address_o(m_address), .m_word_o(m_word_o), .w_address_o(w_address), .w_word_o(old),
        .w_hit_o(hit_way), .w_near_o(near), .w_valid_o(valid_ways), .w_exclusive_o(exclusive_ways),
        .w_dirty_o(dirty_ways), .w_recent_o(recent),
        .way_i(job_way), .line_o(way_line), .beat_o(beat),
        .set_i(w_live_q ? w_line[SET_W-1:0] : bdm_undo_o ? bdm_undo_set_i : job_line[SET_W-1:0]),
        .data_ways_i(stores ? hit_way : post ? (pending ? pending_way : victim)
                     : bdm_restore_i ? bdm_undo_way_i : filling ? job_way : {WAYS{1'b0}}),
        .beat_i(w_live_q ? w_address[4:3] : bdm_undo_o ? bdm_undo_beat_i : job_beat),
        .lanes_i(w_live_q ? {4'd0, w_strobe_i} << {w_address[2], 2'd0}
                 : bdm_undo_o ? {{4{bdm_saved_i[1]}}, {4{bdm_saved_i[0]}}}
                              : ~miss_bytes[8*job_beat +: 8]),
        .data_i(w_live_q ? {2{w_stored_o}}
                : bdm_undo_o ? bdm_saved_data_i : down_flit_i[`BULK_DOWN_DATA]),
        .stores_i(stores), .word_i(w_stored_o),
        .state_ways_i(stores ? hit_way : allocate && !hit && !evicts ? victim
                      : bdm_drop_i ? bdm_undo_way_i : job_state_ways),
        .state_i(w_live_q ? (present ? `BULK_STATE_MODIFIED : `BULK_STATE_INVALID) : job_state),
        .tag_ways_i(filled ? job_way : {WAYS{1'b0}}),
        .touch_i(uses ? hit_way : filled ? job_way : job_state_ways & {WAYS{&job_state_ways}})
    );

    wire [3:0] miss_kind = BULK && !handover_i || w_op_i == `BULK_OP_LOAD ? `BULK_UP_READ
                         : hit ? `BULK_UP_UPGRADE : `BULK_UP_READ_EXCLUSIVE;
    wire       may_send  = up_room_i && !job_claims;

    bulk_misses #(.SETS(SETS), .WAYS(WAYS)) miss_file (
        .clk_i(clk_i), .rst_i(rst_i), .m_line_i(m_address[30:5]), .w_line_i(w_line),
        .pending_o(pending), .pending_way_o(pending_way), .pending_closed_o(pending_closed),
        .posted_elsewhere_o(posted_elsewhere), .reserved_o(reserved),
        .valid_o(misses), .posted_o(posted_o), .closed_posted_o(bdm_unsettled_o),
        .allocate_i(allocate), .kind_i(miss_kind[1:0]), .way_i(victim), .replaces_i(replaces),
        .demand_i(w_demand_i), .post_i(post),
        .bytes_i({28'd0, w_strobe_i} << {w_address[4:2], 2'd0}), .ranged_i(w_ranged_i),
        .cut_i(BULK && cut_i), .undo_i(bdm_undo_o), .closed_i(closed_i),
        .request_o(request), .request_tag_o(request_tag), .request_kind_o(request_kind),
        .request_line_o(request_line), .sent_i(request && may_send),
        .tag_i(miss_tag), .line_o(miss_line), .way_o(miss_way), .bytes_o(miss_bytes),
        .merges_o(miss_merges), .for_closed_o(miss_closed), .ranged_o(miss_ranged),
        .replaces_o(miss_replaces), .demand_o(miss_demand), .stale_o(miss_stale),
        .spoil_i(spoil), .answered_i(answered_o)
    );

    bulk_grace grace_timer (
        .clk_i(clk_i), .rst_i(rst_i),
        .for_access_i(filled && (miss_demand && waiting_o && !miss_merges || bdm_starving_i)),
        .for_store_i(filled && !miss_demand),
        .to_the_end_i(BULK ? bdm_starving_i : uses && is_lr),
        .accessed_i(completes || post || waits), .stored_i(!BULK && completes && writes),
        .committed_i(BULK && commit_i), .active_o(grace), .storing_o(grace_for_store)
    );

    bulk_controller #(.BULK(BULK), .SETS(SETS), .WAYS(WAYS)) controller (
        .clk_i(clk_i), .rst_i(rst_i), .idle_o(x_ready_o), .busy_i(m_live_q || w_live_q),
        .down_i(down_i), .down_flit_i(down_flit_i), .down_pop_o(job_pop),
        .up_room_i(up_room_i), .up_claimed_o(job_claims), .up_o(job_pushes), .up_kind_o(job_kind),
        .up_last_o(job_last), .tag_o(job_tag), .directory_o(job_directory),
        .line_o(job_line), .beat_o(job_beat), .way_o(job_way), .w_hit_i(hit_way), .w_near_i(near),
        .w_valid_i(valid_ways), .w_exclusive_i(exclusive_ways), .w_dirty_i(dirty_ways),
        .streaming_o(streaming), .overlays_o(overlays), .filling_o(filling), .filled_o(filled),
        .state_ways_o(job_state_ways), .state_o(job_state),
        .clean_i(clean_q), .clean_line_i(clean_line_q), .clean_way_i(clean_way_q),
        .clean_drops_i(clean_drops_q), .cleaned_o(cleaned),
        .misses_i(misses), .miss_tag_o(miss_tag), .miss_line_i(miss_line), .miss_way_i(miss_way),
        .miss_merges_i(miss_merges), .miss_closed_i(miss_closed), .miss_stale_i(miss_stale),
        .spoil_o(spoil), .answered_o(answered_o),
        .grace_i(grace), .may_defer_i(lingers_i), .may_cede_i(handover_i), .deferred_o(deferred),
        .lost_o(snoop_lost), .supplied_o(supplied), .swept_o(swept),
        .ask_o(job_ask), .watching_o(watching), .snooping_o(bdm_snooping_o), .undo_o(bdm_undo_o),
        .requesting_i(bdm_requesting_i), .recovering_i(bdm_recovering_i),
        .owned_i(bdm_running_i | bdm_closed_i), .backed_i(bdm_backed_i), .hit_i(bdm_hit_i),
        .set_valid_i(bdm_set_valid_i), .sets_done_i(bdm_sets_done_i), .set_i(bdm_low_i)
    );

    assign lost_o      = snoop_lost || filled && miss_replaces;
    assign lost_line_o = snoop_lost ? w_line : way_line;

    assign bdm_set_o       = m_address[5 +: SET_W];
    assign bdm_ask_o       = !w_live_q ? job_ask
                           : stores ? `BULK_ASK_WRITE : uses ? `BULK_ASK_READ : `BULK_ASK_NOTHING;
    assign bdm_line_o      = job_ask != `BULK_ASK_MEMBER ? w_line : watching ? miss_line : way_line;
    assign bdm_way_o       = w_live_q ? hit_way : job_way;
    assign bdm_word_o      = w_live_q ? w_address[4:2] : {job_beat, 1'b0};
    assign bdm_old_o       = old;
    assign bdm_exclusive_o = w_live_q ? exclusive : down_flit_i[`BULK_DOWN_KIND] != `BULK_DOWN_SHARED;
    assign bdm_dirty_o     = dirty;
    assign bdm_ranged_o    = w_live_q ? w_ranged_i : miss_ranged;
    assign bdm_urge_o      = deferred;

    // ---- The links
    wire [`BULK_LINE_W-1:0] up_line = job_claims ? way_line : request ? request_line : code_line_i;
    wire [31:0]             home    = ({6'd0, up_line} >> STRIPE) % DIRECTORIES;

    wire [63:0]             saved_mask = {{32{overlays && bdm_saved_i[1]}}, {32{overlays && bdm_saved_i[0]}}};

    assign code_sent_o = code_i && may_send && !request;
    assign code_beat_o = down_i && down_flit_i[`BULK_DOWN_KIND] == `BULK_DOWN_CODE;
    assign down_pop_o  = job_pop || code_beat_o;
    assign up_o        = job_pushes || may_send && (request || code_i);

    assign up_flit_o[`BULK_UP_DATA] = beat & ~saved_mask | bdm_saved_data_i & saved_mask;
    assign up_flit_o[`BULK_UP_LINE] = up_line;
    assign up_flit_o[`BULK_UP_TAG]  = job_claims ? job_tag : {2'd0, request_tag};
    assign up_flit_o[`BULK_UP_KIND] = job_claims ? job_kind
                                    : request ? {2'd0, request_kind} : `BULK_UP_READ_CODE;
    assign up_flit_o[`BULK_UP_DIR]  = job_claims && !streaming ? job_directory : home[1:0];
    assign up_flit_o[`BULK_UP_LAST] = job_last;

    assign events_o[`BULK_CACHE_MISS]              = allocate;
    assign events_o[`BULK_CACHE_POSTED_STORE]      = post;
    assign events_o[`BULK_CACHE_WRITEBACK]         = cleaned && streaming;
    assign events_o[`BULK_CACHE_EVICTION]          = filled && miss_replaces;
    assign events_o[`BULK_CACHE_STALE_FILL]        = answered_o && miss_stale;
    assign events_o[`BULK_CACHE_SET_OVERFLOW]      = w_access_i && w_overflow_o;
    assign events_o[`BULK_CACHE_BUFFER_OVERFLOW]   = cleans && obstructed && is_private;
    assign events_o[`BULK_CACHE_BUFFER_SUPPLY]     = supplied;
    assign events_o[`BULK_CACHE_DEFERRAL]          = deferred;
    assign events_o[`BULK_CACHE_BULK_INVALIDATION] = swept;

    wire unused = &{1'b0, miss_kind[3:2], home[31:2], m_address[4:2]};
endmodule
