// The fence unit: RVWMO between the core and the L1. cmodel/units/fence/ is its twin, docs/fence.md
// describes it, and bulk_bundles.vh gives the timing of the ports.
//
// A store that cannot perform at once waits in a write buffer, and such a load is a pending read.
// Later accesses pass both. So a fence has work to do only while some of its predecessors wait: it
// starts a new epoch for later stores, and makes the waiting accesses fenced for later loads. The
// fence itself retires; the policy says what the accesses after it do.
//
//   Policy      A later load                     A later store
//   baseline    waits for the fenced accesses    waits for the earlier epochs
//   readspec    speculates from a checkpoint     the same, and until the speculation ends
//   writeahead  speculates                       goes into the write buffer
//   selective   as baseline, but an access to the private range waits for nothing
//   combined    as writeahead, with the same exemption
//
// With LAZY the write buffers are the paper's: every store passes through one, and stays there for as
// long as bulk_drain_order says.
`include "bulk_access.vh"
`include "bulk_assert.vh"
`include "bulk_bundles.vh"
`include "bulk_events.vh"
`include "bulk_message.vh"
`include "bulk_riscv.vh"

module bulk_fence #(
    parameter LAZY   = 0,
    parameter SHARED = LAZY ? 12 : 16,
    parameter LOCAL  = LAZY ? 12 : 8,
    parameter READS  = 8    // at least the depth of the core's load queue
) (
    input  wire                          clk_i,
    input  wire                          rst_i,
    input  wire [2:0]                    policy_i,

    // The core.
    input  wire [`BULK_LOOKUP_W-1:0]     lookup_i,
    output wire                          ready_o,
    output wire [3:0]                    m_strobe_o,     // the bytes of the word that are forwarded
    output wire [31:0]                   m_data_o,
    input  wire [`BULK_ACCESS_W-1:0]     access_i,
    output reg  [`BULK_OUTCOME_W-1:0]    outcome_o,
    output reg  [`BULK_ORDER_W-1:0]      order_o,
    output wire                          quiet_o,        // every store has performed
    input  wire                          drain_i,        // the core waits for that

    // The L1.
    output wire [`BULK_LOOKUP_W-1:0]     l1_lookup_o,
    output wire [`BULK_ACCESS_W-1:0]     l1_access_o,
    input  wire [`BULK_OUTCOME_W-1:0]    l1_outcome_i,
    input  wire [`BULK_STATUS_W-1:0]     l1_status_i,

    output reg  [`BULK_FENCE_EVENTS-1:0] events_o
);
    // What an access can wait for, as bits of a mask.
    localparam FENCED = 0, EARLIER_EPOCHS = 1, EVERYTHING = 2;
    localparam [2:0] TRANSFER_CYCLES = 7;

    // ---- The inputs, by name
    wire selective   = policy_i == `BULK_FENCE_SELECTIVE || policy_i == `BULK_FENCE_COMBINED;
    wire write_ahead = policy_i == `BULK_FENCE_WRITEAHEAD || policy_i == `BULK_FENCE_COMBINED;
    wire speculates  = write_ahead || policy_i == `BULK_FENCE_READSPEC;
    wire orders      = policy_i != `BULK_FENCE_FREE;

    wire        access        = access_i[`BULK_ACCESS_VALID];
    wire [3:0]  op            = access_i[`BULK_ACCESS_OP];
    wire [3:0]  strobe        = access_i[`BULK_ACCESS_STROBE];
    wire [31:0] data          = access_i[`BULK_ACCESS_DATA];
    wire        private_range = access_i[`BULK_ACCESS_PRIVATE_RANGE];
    wire        late          = access_i[`BULK_ACCESS_LATE];
    wire        behind_load   = access_i[`BULK_ACCESS_BEHIND_LOAD];

    wire l1_ready   = l1_status_i[`BULK_STATUS_READY];
    wire l1_lost    = l1_status_i[`BULK_STATUS_LOST];
    wire l1_retry   = l1_outcome_i[`BULK_OUTCOME_RETRY];
    wire l1_missing = l1_outcome_i[`BULK_OUTCOME_MISSING];

    reg [30:2] m_address_q, ret_address_q;
    reg        m_drains_q, ret_drains_q;   // the lookup in that stage is a buffered store's
    reg [2:0]  head_q, tail_q;             // the epoch that may perform, and that of new stores
    reg [2:0]  waits_q;                    // of the access that was retried
    reg        speculating_q, squash_q, commit_q;
    reg        word_outdated_q;            // the store just ahead was buffered too late to forward
    reg        overdue_q;                  // the core's accesses keep a buffered store from performing
    reg        in_the_way_q;               // the core's last access was refused for a buffered word
    reg [2:0]  transfer_q;                 // cycles until a lazy buffer may send its next store

    // Bit 0 is the write buffer for shared data, bit 1 the one for the private range.
    wire [1:0]  match, combinable, full, wants_drain, any, in_head, in_tail, fenced, speculative;
    wire [1:0]  exhausted;
    wire [3:0]  m_strobes [0:1], match_strobes [0:1];
    wire [31:0] m_data [0:1], match_data [0:1];
    wire [30:2] drain_addresses [0:1];
    wire        in_queue, queue_full;
    wire        has_reads, reads_fenced, reads_in_head, reads_unordered;

    wire loads_wait  = fenced != 0 || reads_fenced;
    wire stores_wait = head_q != tail_q;
    wire has_stores  = any[0] || any[1] && !selective;   // that fences apply to
    wire has_any     = has_stores || has_reads;

    // ---- Execute. After a retry the core stalls until its reason has gone, so that buffered stores
    // get the L1: they take every lookup that the core does not.
    wire stalled = waits_q[FENCED] && (loads_wait || speculating_q)
                   || waits_q[EARLIER_EPOCHS] && stores_wait || waits_q[EVERYTHING] && has_any;

    assign ready_o = l1_ready && !l1_status_i[`BULK_STATUS_WAITING] && !stalled && !overdue_q;

    wire core_goes = lookup_i[`BULK_LOOKUP_VALID] && (ready_o || lookup_i[`BULK_LOOKUP_LATE]);
    wire drains    = l1_ready && !core_goes && wants_drain != 0 && transfer_q == 0;

    wire [30:2] x_address = drains ? drain_addresses[!wants_drain[0]] : lookup_i[`BULK_LOOKUP_ADDRESS];

    assign l1_lookup_o[`BULK_LOOKUP_VALID]   = core_goes || drains;
    assign l1_lookup_o[`BULK_LOOKUP_ADDRESS] = x_address;
    assign l1_lookup_o[`BULK_LOOKUP_LATE]    = lookup_i[`BULK_LOOKUP_LATE];

    // ---- Memory
    assign m_strobe_o = m_strobes[0] | m_strobes[1];
    assign m_data_o   = m_data[m_strobes[0] == 0];

    // ---- Retire
    wire is_load   = op == `BULK_OP_LOAD;
    wire is_store  = op == `BULK_OP_STORE;
    wire is_fence  = op == `BULK_OP_FENCE;
    wire is_atomic = !is_load && !is_store && !is_fence;
    wire exempt    = selective && private_range;

    wire       behind_epoch   = stores_wait && !exempt;
    wire       is_buffered    = match != 0;
    wire [3:0] buffered_bytes = match_strobes[0] | match_strobes[1];

    // A fence's data is the instruction.
    wire after_stores = orders && data[`BULK_RV_AFTER_WRITES_BIT];
    wire after_loads  = orders && data[`BULK_RV_AFTER_READS_BIT];
    wire store_store  = after_stores && data[`BULK_RV_BEFORE_WRITES_BIT];
    wire load_store   = after_loads && data[`BULK_RV_BEFORE_WRITES_BIT];
    wire load_load    = after_loads && data[`BULK_RV_BEFORE_READS_BIT];
    wire store_load   = after_stores && data[`BULK_RV_BEFORE_READS_BIT]
                        && data[`BULK_RV_FENCE_MODE] != `BULK_RV_FENCE_MODE_TSO;

    wire new_epoch     = store_store && in_tail != 0 || load_store && reads_unordered;
    wire fences_stores = store_load && has_stores;
    wire fences_reads  = load_load && has_reads;

    reg [2:0] waits;
    always @* begin
        waits = 0;
        if (is_load)
            // A speculative load needs a place in the read queue. A late load has been let through.
            waits[FENCED] = !exempt && !late && (speculating_q ? queue_full && !in_queue : loads_wait);
        else if (is_store) begin
            waits[FENCED]         = speculating_q && !write_ahead;
            waits[EARLIER_EPOCHS] = behind_epoch && !write_ahead;
        end else if (is_fence) begin
            // There is one checkpoint, and there are eight numbers for epochs.
            waits[FENCED]         = store_load && speculative != 0;
            waits[EARLIER_EPOCHS] = new_epoch && tail_q + 1'b1 == head_q;
        end else begin
            // An atomic cannot be taken back, so it is never speculative.
            waits[FENCED]         = speculating_q || loads_wait && !exempt;
            waits[EARLIER_EPOCHS] = behind_epoch && op != `BULK_OP_LR;
            waits[EVERYTHING]     = orders && access_i[`BULK_ACCESS_RELEASE] && has_any && !exempt;
        end
    end

    // Whether the access may perform in the L1. A load whose bytes were all forwarded need not.
    wire forwarded  = (strobe & ~buffered_bytes) == 0 && !behind_load;
    wire needs_line = waits == 0 && (is_load  ? !forwarded && !word_outdated_q
                                   : is_store ? !LAZY && !is_buffered && !behind_epoch && !speculating_q
                                              : !is_buffered && is_atomic);

    // Overlap hazard 3: nothing passes a pending read of its address, not even into a write buffer.
    wire performs  = needs_line && !behind_load;
    wire performed = performs && !l1_retry;
    wire queued    = is_load && needs_line && l1_outcome_i[`BULK_OUTCOME_QUEUED];
    wire fits      = !behind_load && (is_buffered ? combinable != 0 : !full[private_range]);
    wire buffers   = access && is_store && waits == 0 && !performed && fits;
    wire retry     = waits != 0 || (is_load  ? word_outdated_q || !forwarded && l1_retry
                                  : is_store ? !performed && !fits
                                             : is_atomic && !performed);

    // A store or an atomic that may not perform yet still fetches its line, but for a lazy buffer's.
    wire uses_l1 = access && !is_fence && (needs_line || !is_load && !is_buffered && !(LAZY && is_store));

    assign l1_access_o[`BULK_ACCESS_VALID]         = ret_drains_q || uses_l1;
    assign l1_access_o[`BULK_ACCESS_PERFORM]       = ret_drains_q || performs;
    assign l1_access_o[`BULK_ACCESS_DEMAND]        = !ret_drains_q && !is_store && needs_line;
    assign l1_access_o[`BULK_ACCESS_OP]            = ret_drains_q ? `BULK_OP_STORE : op;
    assign l1_access_o[`BULK_ACCESS_STROBE]        = ret_drains_q ? buffered_bytes : strobe;
    assign l1_access_o[`BULK_ACCESS_DATA]          = ret_drains_q ? match_data[!match[0]] : data;
    assign l1_access_o[`BULK_ACCESS_PRIVATE_RANGE] = private_range;
    assign l1_access_o[`BULK_ACCESS_RELEASE]       = 1'b0;
    assign l1_access_o[`BULK_ACCESS_QUEUEABLE]     = !ret_drains_q && access_i[`BULK_ACCESS_QUEUEABLE];
    assign l1_access_o[`BULK_ACCESS_LATE]          = !ret_drains_q && late;
    assign l1_access_o[`BULK_ACCESS_BEHIND_LOAD]   = 1'b0;

    wire retires       = access && !retry && !late;
    wire fence_retires = access && is_fence && waits == 0;

    `BULK_ASSERT(access, !ret_drains_q, "the core's access must not meet a buffered store's")
    `BULK_ASSERT(ret_drains_q, is_buffered || squash_q, "a store must stay buffered until it performs")

    // ---- Speculation lasts until the fenced accesses have performed. A second fence extends it.
    wire starts_speculation = fence_retires && (fences_stores || fences_reads) && speculates && !speculating_q;
    wire confirms           = speculating_q && !loads_wait && !squash_q;
    wire violates           = speculating_q && loads_wait && !squash_q && l1_lost && in_queue;

    always @* begin
        outcome_o                          = l1_outcome_i;
        outcome_o[`BULK_OUTCOME_RETRY]     = retry;
        outcome_o[`BULK_OUTCOME_QUEUED]    = queued;
        outcome_o[`BULK_OUTCOME_SPECULATE] = starts_speculation;
    end

    always @* begin
        order_o                          = 0;
        order_o[`BULK_ORDER_CLOSED]      = speculating_q;
        order_o[`BULK_ORDER_COMMIT]      = commit_q;
        order_o[`BULK_ORDER_SQUASH]      = squash_q;
        order_o[`BULK_ORDER_FENCE_STALL] = stalled;
    end

    assign quiet_o = any == 0;

    bulk_pending_reads #(.DEPTH(READS)) pending_reads (
        .clk_i(clk_i), .rst_i(rst_i), .head_i(head_q), .tail_i(tail_q),
        .add_i(retires && queued), .exempt_i(exempt), .performed_i(access && late && !retry && !queued),
        .before_loads_i(fence_retires && load_load), .before_stores_i(fence_retires && load_store),
        .checkpoint_i(starts_speculation), .discard_i(squash_q),
        .any_o(has_reads), .fenced_o(reads_fenced), .in_head_o(reads_in_head), .unordered_o(reads_unordered)
    );

    // A speculative load that is queued joins now, so that its late pass need not wait for a place.
    bulk_read_queue read_queue (
        .clk_i(clk_i), .clear_i(!speculating_q),
        .line_i(l1_lost ? l1_status_i[`BULK_STATUS_LOST_LINE] : ret_address_q[30:5]),
        .holds_o(in_queue), .full_o(queue_full), .add_i(retires && is_load && !exempt)
    );

    genvar b;
    generate for (b = 0; b < 2; b = b + 1) begin : write_buffers
        wire is_exempt = b == 1 && selective;
        wire urgent    = (loads_wait || stores_wait || waits_q != 0) && !(LAZY && is_exempt)
                         || overdue_q || LAZY && (drain_i || in_the_way_q);

        bulk_write_buffer #(.DEPTH(b == 0 ? SHARED : LOCAL), .LAZY(LAZY)) buffer (
            .clk_i(clk_i), .rst_i(rst_i), .exempt_i(is_exempt), .head_i(head_q),
            .tail_i(tail_q), .speculating_i(speculating_q),
            .m_address_i(m_address_q), .m_strobe_o(m_strobes[b]), .m_data_o(m_data[b]),
            .ret_address_i(ret_address_q), .match_o(match[b]), .match_strobe_o(match_strobes[b]),
            .combinable_o(combinable[b]), .full_o(full[b]), .store_i(buffers && private_range == b),
            .parks_i(!LAZY && l1_missing), .strobe_i(strobe), .data_i(data),
            .urgent_i(urgent), .ready_o(wants_drain[b]),
            .pick_address_o(drain_addresses[b]), .pick_i(drains && wants_drain[0] != b),
            .performed_i(ret_drains_q && !l1_retry), .failed_i(ret_drains_q && l1_retry),
            .exhausted_o(exhausted[b]), .unpark_i(ret_drains_q && !l1_missing),
            .unpark_all_i(l1_status_i[`BULK_STATUS_ANSWERED]), .match_data_o(match_data[b]),
            .fence_i(fence_retires && fences_stores), .confirm_i(confirms || rst_i), .discard_i(squash_q),
            .any_o(any[b]), .in_head_o(in_head[b]), .in_tail_o(in_tail[b]), .fenced_o(fenced[b]),
            .speculative_o(speculative[b])
        );
    end endgenerate

    always @(posedge clk_i) begin
        m_address_q   <= x_address;
        m_drains_q    <= drains;
        ret_address_q <= m_address_q;
        ret_drains_q  <= m_drains_q;

        word_outdated_q <= buffers && m_address_q == ret_address_q;
        waits_q         <= access && !late ? waits : stalled ? waits_q : 3'd0;
        if (fence_retires && new_epoch)
            tail_q <= tail_q + 1'b1;
        if (stores_wait && in_head == 0 && !reads_in_head)
            head_q <= head_q + 1'b1;

        // Loads that do not block could take a store's way or its MSHR for ever.
        if (ret_drains_q && exhausted != 0)
            overdue_q <= l1_retry;
        if (access && !late)
            in_the_way_q <= retry && is_buffered && (is_store || is_atomic);
        transfer_q <= LAZY && drains ? TRANSFER_CYCLES - 1'b1 : transfer_q - {2'd0, transfer_q != 0};

        // The code before the fence commits either way; a violation squashes only what follows.
        speculating_q <= starts_speculation || speculating_q && !confirms && !squash_q;
        squash_q      <= violates;
        commit_q      <= confirms || squash_q;

        events_o[`BULK_FENCE_BUFFERED]       <= buffers && !is_buffered;
        events_o[`BULK_FENCE_COMBINED_STORE] <= buffers && is_buffered;
        events_o[`BULK_FENCE_FORWARDED]      <= retires && is_load && is_buffered;
        events_o[`BULK_FENCE_SPECULATION]    <= starts_speculation;
        events_o[`BULK_FENCE_ROLLBACK]       <= violates;
        events_o[`BULK_FENCE_ACTIVE]         <= loads_wait || stores_wait || waits_q[EVERYTHING] && has_any;
        events_o[`BULK_FENCE_EXEMPTED]       <= retires && !is_fence && exempt && (loads_wait || stores_wait);

        if (rst_i) begin
            {m_drains_q, ret_drains_q, word_outdated_q, waits_q, head_q, tail_q} <= 0;
            {speculating_q, squash_q, commit_q, overdue_q, in_the_way_q, transfer_q, events_o} <= 0;
        end
    end

    wire unused = &{1'b0, access_i, l1_status_i};
endmodule
