// The write-back L1 data cache, for all three orderings. docs/caches.md has a picture and examples,
// and bulk_bundles.vh the timing of the ports.
//
// An access is looked up in the execute and memory stages, and this file decides in the retire
// stage what becomes of it:
//
//   The line is...                     The access...
//   present                            performs
//   absent, and the access is a store  takes an MSHR and is posted: it retires at once
//   absent, and the access is a load   takes an MSHR and is queued: the core asks again after the fill
//   absent, otherwise                  takes an MSHR and is retried after the fill
//   absent, and the victim is dirty    the same, but a store is retried until the write-back
//   the only copy of an older version  under `bulk`, a write needs a backup first; see below
//
// Everything else is a job of bulk_controller, which shuts accesses out while it works.
//
// Under `bulk` a store needs no permission: it marks its line MODIFIED at once, and the BDM knows
// which lines are still speculative. Under `sc` and `rc` a store needs an exclusive copy.
`include "bulk_access.vh"
`include "bulk_assert.vh"
`include "bulk_bundles.vh"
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
    parameter MISSES         = 2
) (
    input  wire                          clk_i,
    input  wire                          rst_i,
    input  wire [`BULK_OPTIONS_W-1:0]    options_i,

    // The core, or under `rc` the fence unit.
    input  wire [`BULK_LOOKUP_W-1:0]     lookup_i,
    output wire [31:0]                   word_o,
    input  wire [`BULK_ACCESS_W-1:0]     access_i,
    output wire [`BULK_OUTCOME_W-1:0]    outcome_o,
    input  wire [`BULK_CHUNK_W-1:0]      chunk_i,

    // The ordering unit. Only a BDM has the last three.
    output wire [`BULK_STATUS_W-1:0]     status_o,
    input  wire [`BULK_ORDER_W-1:0]      order_i,
    output wire [`BULK_QUERY_W-1:0]      query_o,
    input  wire [`BULK_RESULT_W-1:0]     result_i,
    input  wire [`BULK_UNDO_W-1:0]       undo_i,

    // The instruction cache shares the links. It keeps code_i high until code_sent_o.
    input  wire                          code_i,
    input  wire [`BULK_LINE_W-1:0]       code_line_i,
    output wire                          code_sent_o,
    output wire                          code_beat_o,    // the head of the down link is its data

    // The links; see bulk_message.vh.
    input  wire                          down_i,
    input  wire [`BULK_DOWN_W-1:0]       down_flit_i,
    output wire                          down_pop_o,
    input  wire                          up_room_i,
    output wire                          up_o,
    output wire [`BULK_UP_W-1:0]         up_flit_o,

    output wire [`BULK_CACHE_EVENTS-1:0] events_o
);
    localparam BULK  = ORDERING == `BULK_ORDERING_BULK;
    localparam SC    = ORDERING == `BULK_ORDERING_SC;
    localparam RC    = ORDERING == `BULK_ORDERING_RC;
    localparam SET_W = $clog2(SETS);
    localparam [WAYS-1:0] NO_WAY = 0;

    // Clearing the address bits that RAM does not have lets synthesis remove their tag bits.
    localparam [30:2] IN_RAM = {29{1'b1}} >> 31 - RAM_BITS;

    // ---- The inputs, by name
    wire [1:0] private_modes = options_i[`BULK_OPTION_PRIVATE];
    wire       handover      = options_i[`BULK_OPTION_HANDOVER];

    wire       access        = access_i[`BULK_ACCESS_VALID];
    wire       behind_load   = access_i[`BULK_ACCESS_BEHIND_LOAD];
    wire       perform       = access_i[`BULK_ACCESS_PERFORM] && !behind_load;
    wire       demand        = access_i[`BULK_ACCESS_DEMAND];
    wire       private_range = access_i[`BULK_ACCESS_PRIVATE_RANGE];
    wire [3:0] op            = access_i[`BULK_ACCESS_OP];
    wire [3:0] strobe        = access_i[`BULK_ACCESS_STROBE];
    wire [31:0] data         = access_i[`BULK_ACCESS_DATA];

    wire cut      = BULK && chunk_i[`BULK_CHUNK_CUT];
    wire squash   = order_i[`BULK_ORDER_SQUASH];
    wire starving = order_i[`BULK_ORDER_STARVING];

    wire [7:0]      running_field = result_i[`BULK_RESULT_RUNNING_WAYS];
    wire [7:0]      closed_field  = result_i[`BULK_RESULT_CLOSED_WAYS];
    wire [WAYS-1:0] running_ways  = running_field[WAYS-1:0];
    wire [WAYS-1:0] closed_ways   = closed_field[WAYS-1:0];
    wire [1:0]      saved         = result_i[`BULK_RESULT_SAVED];
    wire [63:0]     saved_data    = result_i[`BULK_RESULT_SAVED_DATA];

    wire [15:0] undo_set = undo_i[`BULK_UNDO_SET];
    wire [7:0]  undo_way = undo_i[`BULK_UNDO_WAY];

    // ---- What the parts tell one another
    // The arrays. The masks of ways describe the set in the retire stage.
    wire [30:2]             m_address, ret_address;
    wire [`BULK_LINE_W-1:0] m_line = m_address[30:5], ret_line = ret_address[30:5];
    wire [31:0]             old_word;
    wire [WAYS-1:0]         hit_way, low_match_ways, valid_ways, exclusive_ways, dirty_ways, mru_ways;
    wire [WAYS-1:0]         speculative_ways = running_ways | closed_ways;
    wire [`BULK_LINE_W-1:0] way_line;   // the line in the controller's way
    wire [63:0]             way_beat;

    // The MSHRs: in general, about the line in the retire stage, and the controller's one.
    wire [MISSES-1:0]       mshrs_valid;
    wire                    any_posted, closed_posted;
    wire                    pending, pending_closed, pending_read, posted_elsewhere;
    wire [WAYS-1:0]         pending_way, reserved_ways;
    wire [2:0]              own_mshr, mshr, filling_mshr;
    wire                    mshr_posted, mshr_closed, mshr_private_range;
    wire                    mshr_replaces, mshr_demand, mshr_read, mshr_stale;
    wire [`BULK_LINE_W-1:0] mshr_line;
    wire [WAYS-1:0]         mshr_way;
    wire [31:0]             mshr_bytes;

    // The controller.
    wire [`BULK_LINE_W-1:0] job_line;
    wire [WAYS-1:0]         job_way, job_state_ways;
    wire [1:0]              job_beat, job_state;
    wire [3:0]              job_ask;
    wire                    idle, undoing, snooping, filling, fills_beat, filled, answered, mark_stale;
    wire                    tests_mshr, writeback_done, nacked, snoop_takes_line, grace, grace_for_store;

    // An accepted lookup is in the memory stage, or in the retire stage. The sender may have
    // abandoned it, but it keeps the arrays' write port and the BDM all the same: these come from
    // registers, and access_i comes too late to steer multiplexers.
    reg m_lookup_q, ret_lookup_q;

    always @(posedge clk_i) begin
        m_lookup_q   <= lookup_i[`BULK_LOOKUP_VALID] && idle;
        ret_lookup_q <= m_lookup_q;
    end

    `BULK_ASSERT(access, ret_lookup_q, "an access must come two cycles after its lookup")
    `BULK_ASSERT(ret_lookup_q, `BULK_AT_MOST_ONE(hit_way), "a line must not be in two ways")
    // Hazard 1: the undo and the snoops find speculative data by the BDM's bits alone.
    `BULK_ASSERT(ret_lookup_q, (speculative_ways & ~dirty_ways) == 0,
                 "a speculative line must stay in the cache, and dirty")

    // ---- Hit or miss
    wire is_load  = op == `BULK_OP_LOAD;
    wire is_store = op == `BULK_OP_STORE;
    wire is_lr    = op == `BULK_OP_LR;
    wire is_sc    = op == `BULK_OP_SC;
    wire writes   = !`BULK_OP_ONLY_READS(op);

    wire hit       = hit_way != 0;
    wire exclusive = (hit_way & exclusive_ways) != 0;
    wire dirty     = (hit_way & dirty_ways) != 0;

    // Outside `bulk` an lr.w wants an exclusive copy too, so that its sc.w will hit.
    wire present = BULK || is_load ? hit : exclusive;

    // An sc.w without a reservation fails at once, and needs no line.
    wire has_reservation;
    wire sc_fails = is_sc && !has_reservation;
    wire miss     = !present && !sc_fails;

    // ---- Backups
    // Hazards 6 and 8: a chunk's first write to a line must not destroy the only copy of an older
    // version, which a squash or another hart may need. That is a dirty line's committed version,
    // or the closed chunk's. The Private Buffer takes it, if it has room and the write is private
    // or follows the closed chunk's. Otherwise the write is retried: a committed version is
    // written back first, and the closed chunk's has to commit.
    wire may_be_private = private_modes[`BULK_PRIVATE_DYNAMIC]
                          || private_modes[`BULK_PRIVATE_STATIC] && private_range;
    wire closed_wrote   = (hit_way & closed_ways) != 0;
    wire first_write    = BULK && writes && !sc_fails && (hit_way & running_ways) == 0;
    wire buffer_backs   = result_i[`BULK_RESULT_ROOM] && (closed_wrote || may_be_private);
    wire lacks_backup   = first_write && (closed_wrote || dirty) && !buffer_backs;

    // ---- The way for a miss. An upgrade keeps the way that its shared copy is in.
    wire [WAYS-1:0] victim;
    wire            has_victim, victim_valid, victim_dirty;

    bulk_victim #(.WAYS(WAYS)) replacement (
        .locked_i(reserved_ways | speculative_ways), .valid_i(valid_ways), .dirty_i(dirty_ways),
        .mru_i(mru_ways), .found_o(has_victim), .way_o(victim), .valid_o(victim_valid),
        .dirty_o(victim_dirty)
    );

    wire [WAYS-1:0] miss_way     = hit ? hit_way : victim;
    wire            replaces     = !hit && victim_valid;
    wire            evicts_dirty = !hit && victim_dirty;

    // ---- The decision. Each may_ signal leaves out `access`, which comes late.
    reg writeback_q;   // a dirty line waits for the controller; there is room for only one

    wire mshrs_full = &mshrs_valid;

    // With few ways, a miss could evict the line that a buffered store has just been given, and
    // the two would take the way from each other for ever.
    wire protects_store = WAYS <= 2 && grace_for_store;
    wire may_allocate   = miss && !pending && !mshrs_full && (hit || has_victim) && !writeback_q
                          && !protects_store;

    // Under `rc` the write buffer holds missing stores instead. Under `sc` stores must perform in
    // order, so only one line may have posted stores, and its fill must be an exclusive copy.
    wire postable = !RC && is_store && !behind_load && !(SC && (posted_elsewhere || pending_read));

    // A posted store writes into its way at once, so that way must hold no dirty victim. Nor may it
    // mix its bytes with the closed chunk's, which a squash could not separate again.
    wire may_post = miss && postable && !writeback_q
                    && (pending ? !pending_closed : may_allocate && !evicts_dirty);

    // Under `sc` nothing performs before a posted store has. Under `bulk` nothing is written while a
    // write-back waits: if it were that line, speculative data would go to memory.
    wire behind_store = SC && any_posted;
    wire may_perform  = perform && !miss && !behind_store && !lacks_backup && !(BULK && writeback_q && writes);

    // A load that misses can be queued once its line has an MSHR. One that hits is queued if it has
    // to follow another access.
    wire may_queue = access_i[`BULK_ACCESS_QUEUEABLE]
                     && (hit ? !perform || behind_store : pending || may_allocate);

    wire allocate  = access && may_allocate;
    wire post      = access && may_post;
    wire performs  = access && may_perform;
    wire uses_line = performs && !sc_fails;

    // A swap or an OR that changes nothing counts as a read, so trying a held lock squashes nobody.
    wire silent_amo = op == `BULK_OP_AMOSWAP && old_word == data
                      || op == `BULK_OP_AMOOR && (data & ~old_word) == 0;
    wire stores     = uses_line && writes && !(BULK && silent_amo);

    wire [31:0] new_word;

    bulk_amo amo (.op_i(op), .strobe_i(strobe), .old_i(old_word), .data_i(data), .new_o(new_word));

    `BULK_ASSERT(!BULK && stores, exclusive, "a store must have an exclusive copy")
    `BULK_ASSERT(SC && uses_line, !any_posted, "no access may pass a posted store")
    `BULK_ASSERT(SC && filled && mshr_posted, !mshr_read, "a posted store must get an exclusive copy")
    // Hazard 1.
    `BULK_ASSERT(allocate && !hit, (miss_way & speculative_ways) == 0,
                 "a speculative line must not be replaced")

    wire prefetch = is_load && !demand;
    wire missing  = miss && (pending || may_allocate || mshrs_full);
    wire overflow = BULK && miss && &running_ways && !prefetch;

    assign outcome_o[`BULK_OUTCOME_RETRY]     = !(may_perform || may_post || may_queue);
    assign outcome_o[`BULK_OUTCOME_MISSING]   = missing;
    assign outcome_o[`BULK_OUTCOME_OVERFLOW]  = overflow;
    assign outcome_o[`BULK_OUTCOME_SC_FAILED] = !has_reservation;
    assign outcome_o[`BULK_OUTCOME_STORED]    = new_word;
    assign outcome_o[`BULK_OUTCOME_SPECULATE] = 1'b0;
    assign outcome_o[`BULK_OUTCOME_QUEUED]    = may_queue;
    assign outcome_o[`BULK_OUTCOME_MSHR]      = own_mshr;

    // ---- What a retried access leaves behind
    reg [`BULK_LINE_W-1:0] writeback_line_q;    // any line of the set
    reg [WAYS-1:0]         writeback_way_q;
    reg                    writeback_evicts_q;  // or else the line stays, clean
    reg                    waiting_q;

    wire starts_writeback = access && !writeback_q
                            && (may_allocate && evicts_dirty || lacks_backup && !closed_wrote);

    // The core sleeps until the next answer, unless its store can be posted after a write-back.
    wire posts_later    = postable && miss && (may_allocate || writeback_q);
    wire starts_waiting = access && demand && !may_post && !may_queue && (behind_store || missing)
                          && !posts_later;

    always @(posedge clk_i) begin
        if (ret_lookup_q && !writeback_q) begin
            writeback_line_q   <= ret_line;
            writeback_way_q    <= miss_way;
            writeback_evicts_q <= miss;
        end
        if (starts_writeback || writeback_done || rst_i)
            writeback_q <= starts_writeback && !rst_i;
        if (starts_waiting || answered || squash || rst_i)
            waiting_q <= starts_waiting && !rst_i;
    end

    bulk_reservation #(.BULK(BULK)) reservation (
        .clk_i(clk_i), .rst_i(rst_i), .m_line_i(m_line), .ret_line_i(ret_line),
        .lr_i(uses_line && is_lr), .sc_i(performs && is_sc), .snooped_i(snoop_takes_line),
        .chunk_i(chunk_i), .squash_i(squash), .valid_o(has_reservation)
    );

    // ---- The arrays. Their one write port is the access's, or else the undo's, or else the job's.
    wire [30:2] job_address = {job_line, job_beat, 1'b0};

    wire [SET_W-1:0] write_set  = ret_lookup_q ? ret_line[SET_W-1:0]
                                : undoing      ? undo_set[SET_W-1:0]
                                               : job_line[SET_W-1:0];
    wire [1:0]       write_beat = ret_lookup_q ? ret_address[4:3]
                                : undoing      ? undo_i[`BULK_UNDO_BEAT]
                                               : job_beat;
    wire [63:0]      write_data = ret_lookup_q ? {2{new_word}}
                                : undoing      ? saved_data
                                               : down_flit_i[`BULK_DOWN_DATA];

    // A fill leaves out the bytes of posted stores, which are newer.
    wire [7:0] write_bytes = ret_lookup_q ? {4'd0, strobe} << {ret_address[2], 2'd0}
                           : undoing      ? {{4{saved[1]}}, {4{saved[0]}}}
                                          : ~mshr_bytes[8*job_beat +: 8];

    wire [WAYS-1:0] data_ways = stores                     ? hit_way
                              : post                       ? (pending ? pending_way : miss_way)
                              : undo_i[`BULK_UNDO_RESTORE] ? undo_way[WAYS-1:0]
                              : fills_beat                 ? job_way : NO_WAY;

    // A clean victim is dropped when the miss starts, because posted stores will overwrite it. The
    // controller's state is INVALID during an undo.
    wire [WAYS-1:0] state_ways = stores                            ? hit_way
                               : allocate && !hit && !evicts_dirty ? miss_way
                               : undo_i[`BULK_UNDO_DROP]           ? undo_way[WAYS-1:0]
                                                                   : job_state_ways;
    wire [1:0]      state      = !ret_lookup_q ? job_state
                               : present ? `BULK_STATE_MODIFIED : `BULK_STATE_INVALID;

    // After a reset the controller writes all ways of a set at once. That defines its MRU bits too.
    wire [WAYS-1:0] used_ways = uses_line ? hit_way : filled ? job_way : {WAYS{&job_state_ways}};

    bulk_arrays #(.SETS(SETS), .WAYS(WAYS), .LOW_BITS($clog2(SIGNATURE_BITS / `BULK_BANKS))) arrays (
        .clk_i(clk_i),
        .x_address_i((idle ? lookup_i[`BULK_LOOKUP_ADDRESS] : job_address) & IN_RAM),
        .m_address_o(m_address), .m_word_o(word_o),
        .m_way_i(job_way), .m_line_o(way_line), .m_beat_o(way_beat),
        .ret_address_o(ret_address), .ret_word_o(old_word), .ret_hit_o(hit_way),
        .ret_low_match_o(low_match_ways), .ret_valid_o(valid_ways),
        .ret_exclusive_o(exclusive_ways), .ret_dirty_o(dirty_ways), .ret_mru_o(mru_ways),
        .set_i(write_set), .data_ways_i(data_ways), .beat_i(write_beat), .bytes_i(write_bytes),
        .data_i(write_data), .state_ways_i(state_ways), .state_i(state),
        .tag_ways_i(filled ? job_way : NO_WAY), .used_ways_i(used_ways),
        .stores_i(stores), .stored_word_i(new_word)
    );

    `BULK_ASSERT(ret_lookup_q, !undoing && !fills_beat && job_state_ways == 0 && job_ask == `BULK_ASK_NOTHING,
                 "a job must leave the arrays and the BDM alone until the last access has retired")
    `BULK_ASSERT(undo_i[`BULK_UNDO_DROP] || undo_i[`BULK_UNDO_RESTORE], undoing,
                 "the BDM may write the cache only during an undo job")

    // ---- Misses. In the paper's protocol, without handover, every miss under `bulk` is a read.
    wire [3:0] miss_kind = is_load || BULK && !handover ? `BULK_UP_READ
                         : hit ? `BULK_UP_UPGRADE : `BULK_UP_READ_EXCLUSIVE;

    wire                    request, request_sent;
    wire [2:0]              request_mshr;
    wire [3:0]              request_kind;
    wire [`BULK_LINE_W-1:0] request_line;

    bulk_mshrs #(.SETS(SETS), .WAYS(WAYS), .MISSES(MISSES)) mshrs (
        .clk_i(clk_i), .rst_i(rst_i),
        .valid_o(mshrs_valid), .any_posted_o(any_posted), .closed_posted_o(closed_posted),
        .m_line_i(m_line), .ret_line_i(ret_line), .pending_o(pending), .number_o(own_mshr),
        .pending_way_o(pending_way), .pending_closed_o(pending_closed), .posted_elsewhere_o(posted_elsewhere),
        .pending_read_o(pending_read), .reserved_ways_o(reserved_ways),
        .allocate_i(allocate), .kind_i(miss_kind), .way_i(miss_way), .replaces_i(replaces),
        .demand_i(demand), .post_i(post), .bytes_i({28'd0, strobe} << {ret_address[4:2], 2'd0}),
        .private_range_i(private_range),
        .cut_i(cut), .undoing_i(undoing), .closed_i(order_i[`BULK_ORDER_CLOSED]),
        .request_o(request), .request_mshr_o(request_mshr), .request_kind_o(request_kind),
        .request_line_o(request_line), .sent_i(request_sent),
        .mshr_i(mshr), .line_o(mshr_line), .way_o(mshr_way), .bytes_o(mshr_bytes),
        .posted_o(mshr_posted), .closed_o(mshr_closed), .private_range_o(mshr_private_range),
        .replaces_o(mshr_replaces), .demand_o(mshr_demand), .read_o(mshr_read), .stale_o(mshr_stale),
        .mark_stale_i(mark_stale), .answered_i(answered)
    );

    // A starving hart keeps every line that it gets until it has committed.
    bulk_grace grace_timer (
        .clk_i(clk_i), .rst_i(rst_i),
        .for_access_i(filled && (mshr_demand && waiting_q && !mshr_posted || starving)),
        .for_store_i(filled && !mshr_demand && !mshr_read),
        .extend_i(BULK ? starving : uses_line && is_lr),
        .accessed_i(performs || post || starts_waiting), .stored_i(!BULK && performs && writes),
        .committed_i(BULK && order_i[`BULK_ORDER_COMMIT]),
        .active_o(grace), .for_store_o(grace_for_store)
    );

    // ---- Jobs
    wire [3:0] job_kind;
    wire [2:0] job_tag;
    wire [1:0] job_directory;
    wire       job_pops, job_has_link, job_pushes, job_last, sends_line, overlays;
    wire       buffer_supplies, bulk_invalidates;

    bulk_controller #(.BULK(BULK), .SETS(SETS), .WAYS(WAYS), .MISSES(MISSES)) controller (
        .clk_i(clk_i), .rst_i(rst_i),
        .may_nack_i(options_i[`BULK_OPTION_LINGER] != 0), .may_relinquish_i(handover),
        .idle_o(idle), .lookups_i(m_lookup_q || ret_lookup_q), .grace_i(grace),
        .down_i(down_i), .down_flit_i(down_flit_i), .down_pop_o(job_pops),
        .up_room_i(up_room_i), .has_link_o(job_has_link), .up_o(job_pushes), .up_kind_o(job_kind),
        .up_tag_o(job_tag), .up_last_o(job_last), .directory_o(job_directory),
        .sends_line_o(sends_line), .overlays_o(overlays),
        .line_o(job_line), .beat_o(job_beat), .way_o(job_way), .hit_way_i(hit_way),
        .low_match_ways_i(low_match_ways), .valid_ways_i(valid_ways),
        .exclusive_ways_i(exclusive_ways), .dirty_ways_i(dirty_ways),
        .speculative_ways_i(speculative_ways), .fills_beat_o(fills_beat), .filled_o(filled),
        .state_ways_o(job_state_ways), .state_o(job_state),
        .writeback_i(writeback_q), .writeback_line_i(writeback_line_q),
        .writeback_way_i(writeback_way_q), .writeback_evicts_i(writeback_evicts_q),
        .writeback_done_o(writeback_done),
        .mshrs_valid_i(mshrs_valid), .mshr_o(mshr), .mshr_line_i(mshr_line), .mshr_way_i(mshr_way),
        .mshr_posted_i(mshr_posted), .mshr_closed_i(mshr_closed), .mshr_stale_i(mshr_stale),
        .mark_stale_o(mark_stale), .filling_o(filling), .filling_mshr_o(filling_mshr), .answered_o(answered),
        .ask_o(job_ask), .tests_mshr_o(tests_mshr), .result_i(result_i),
        .recovering_i(order_i[`BULK_ORDER_RECOVERING]), .snooping_o(snooping), .undoing_o(undoing),
        .nacked_o(nacked), .takes_line_o(snoop_takes_line), .buffer_supplies_o(buffer_supplies),
        .bulk_invalidates_o(bulk_invalidates)
    );

    wire fill_replaces = filled && mshr_replaces;

    assign status_o[`BULK_STATUS_READY]         = idle;
    assign status_o[`BULK_STATUS_WAITING]       = waiting_q;
    assign status_o[`BULK_STATUS_POSTED]        = any_posted;
    assign status_o[`BULK_STATUS_CLOSED_POSTED] = closed_posted;
    assign status_o[`BULK_STATUS_ANSWERED]      = answered;
    assign status_o[`BULK_STATUS_SNOOPING]      = snooping;
    assign status_o[`BULK_STATUS_NACKED]        = nacked;
    assign status_o[`BULK_STATUS_UNDOING]       = undoing;
    assign status_o[`BULK_STATUS_FILLING]       = filling;
    assign status_o[`BULK_STATUS_FILLING_MSHR]  = filling_mshr;
    assign status_o[`BULK_STATUS_LOST]          = snoop_takes_line || fill_replaces;
    assign status_o[`BULK_STATUS_LOST_LINE]     = snoop_takes_line ? ret_line : way_line;

    // ---- The BDM hears of the access, or else of the job. A posted store reaches it only with its
    // fill, as a MERGE: whether the write is private depends on the answer.
    wire [3:0]      access_ask     = stores ? `BULK_ASK_WRITE
                                   : uses_line ? `BULK_ASK_READ : `BULK_ASK_NOTHING;
    wire [WAYS-1:0] query_way      = ret_lookup_q ? hit_way : job_way;
    wire            fill_exclusive = down_flit_i[`BULK_DOWN_KIND] != `BULK_DOWN_SHARED;

    assign query_o[`BULK_QUERY_SET]           = {{16 - SET_W{1'b0}}, m_line[SET_W-1:0]};
    assign query_o[`BULK_QUERY_ASK]           = ret_lookup_q ? access_ask : job_ask;
    assign query_o[`BULK_QUERY_LINE]          = job_ask != `BULK_ASK_MEMBER ? ret_line
                                              : tests_mshr ? mshr_line : way_line;
    assign query_o[`BULK_QUERY_WAY]           = {{8 - WAYS{1'b0}}, query_way};
    assign query_o[`BULK_QUERY_WORD]          = ret_lookup_q ? ret_address[4:2] : job_address[4:2];
    assign query_o[`BULK_QUERY_OLD]           = old_word;
    assign query_o[`BULK_QUERY_EXCLUSIVE]     = ret_lookup_q ? exclusive : fill_exclusive;
    assign query_o[`BULK_QUERY_DIRTY]         = dirty;
    assign query_o[`BULK_QUERY_PRIVATE_RANGE] = ret_lookup_q ? private_range : mshr_private_range;

    // ---- The up link is the job's, or else an MSHR's, or else the instruction cache's.
    localparam [2:0] CODE_TAG = 1;   // nothing reads it

    wire link_free = up_room_i && !job_has_link;

    assign request_sent = link_free && request;
    assign code_sent_o  = link_free && code_i && !request;
    assign up_o         = job_pushes || link_free && (request || code_i);

    wire [`BULK_LINE_W-1:0] up_line = job_has_link ? way_line : request ? request_line : code_line_i;
    wire [31:0]             home    = ({6'd0, up_line} >> STRIPE) % DIRECTORIES;

    // Hazard 6: the saved words turn a speculative line back into its committed version.
    wire [63:0] saved_mask = {{32{overlays && saved[1]}}, {32{overlays && saved[0]}}};

    assign up_flit_o[`BULK_UP_DATA] = way_beat & ~saved_mask | saved_data & saved_mask;
    assign up_flit_o[`BULK_UP_LINE] = up_line;
    assign up_flit_o[`BULK_UP_TAG]  = job_has_link ? job_tag : request ? request_mshr : CODE_TAG;
    assign up_flit_o[`BULK_UP_KIND] = job_has_link ? job_kind
                                    : request ? request_kind : `BULK_UP_READ_CODE;
    // A reply without data has no line, so it goes back to where its snoop came from.
    assign up_flit_o[`BULK_UP_DIR]  = job_has_link && !sends_line ? job_directory : home[1:0];
    assign up_flit_o[`BULK_UP_LAST] = job_last;

    // The instruction cache always takes its data at once, even during a job.
    assign code_beat_o = down_i && down_flit_i[`BULK_DOWN_KIND] == `BULK_DOWN_CODE;
    assign down_pop_o  = job_pops || code_beat_o;

    assign events_o[`BULK_CACHE_MISS]              = allocate && !prefetch;
    assign events_o[`BULK_CACHE_PREFETCH]          = allocate && prefetch;
    assign events_o[`BULK_CACHE_POSTED_STORE]      = post;
    assign events_o[`BULK_CACHE_WRITEBACK]         = writeback_done && sends_line;
    assign events_o[`BULK_CACHE_EVICTION]          = fill_replaces;
    assign events_o[`BULK_CACHE_STALE_FILL]        = answered && mshr_stale;
    assign events_o[`BULK_CACHE_SET_OVERFLOW]      = access && overflow;
    assign events_o[`BULK_CACHE_BUFFER_OVERFLOW]   = starts_writeback && lacks_backup && may_be_private;
    assign events_o[`BULK_CACHE_BUFFER_SUPPLY]     = buffer_supplies;
    assign events_o[`BULK_CACHE_DEFERRAL]          = nacked;
    assign events_o[`BULK_CACHE_BULK_INVALIDATION] = bulk_invalidates;
    assign events_o[`BULK_CACHE_QUEUED_LOAD]       = access && may_queue;
    assign events_o[`BULK_CACHE_OVERLAPPED_MISS]   = allocate && !prefetch && mshrs_valid != 0;

    wire unused = &{1'b0, options_i, lookup_i, access_i, order_i, running_field, closed_field, undo_set,
                    undo_way, home[31:2], m_address[4:2]};
endmodule
