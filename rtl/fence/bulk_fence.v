// The fence unit: RVWMO between the core and the L1. cmodel/units/fence/ is its twin.
//
// Loads perform in order. A store that cannot perform at once waits in a write buffer, where later
// loads and stores pass it. So only a fence with W among its predecessors has work to do, and
// only while stores are waiting: it starts a new epoch for later stores, and marks the waiting ones
// for later loads. The fence itself retires; the policy says what the accesses after it may do.
`include "bulk_access.vh"
`include "bulk_events.vh"
`include "bulk_message.vh"

module bulk_fence #(
    parameter SHARED = 16,
    parameter LOCAL  = 8
) (
    input  wire                          clk_i,
    input  wire                          rst_i,
    input  wire [2:0]                    policy_i,

    // The core; see bulk_core.
    input  wire                          x_access_i,
    input  wire [30:2]                   x_address_i,
    output wire                          x_ready_o,
    output wire [3:0]                    m_strobe_o,     // the bytes that are forwarded
    output wire [31:0]                   m_data_o,
    input  wire                          w_access_i,
    input  wire [3:0]                    w_op_i,
    input  wire [3:0]                    w_strobe_i,
    input  wire [31:0]                   w_data_i,
    input  wire                          w_ranged_i,
    input  wire                          w_release_i,
    output wire                          w_retry_o,
    output wire                          cut_o,
    output wire                          closed_o,
    output reg                           commit_o,
    output reg                           squash_o,
    output wire                          quiet_o,
    output wire                          stalled_o,

    // The L1; see bulk_dcache.
    output wire                          l1_x_access_o,
    output wire [30:2]                   l1_x_address_o,
    input  wire                          l1_ready_i,
    input  wire                          l1_waiting_i,
    output wire                          l1_w_access_o,
    output wire                          l1_perform_o,
    output wire                          l1_demand_o,
    output wire [3:0]                    l1_op_o,
    output wire [3:0]                    l1_strobe_o,
    output wire [31:0]                   l1_data_o,
    input  wire                          l1_retry_i,
    input  wire                          l1_missing_i,
    input  wire                          l1_answered_i,
    input  wire                          l1_lost_i,
    input  wire [`BULK_LINE_W-1:0]       l1_lost_line_i,

    output reg  [`BULK_FENCE_EVENTS-1:0] events_o
);
    reg [30:2] m_address_q, w_address_q;
    reg [2:0]  head_q, tail_q;
    reg [2:0]  waits_q;          // for {all stores, earlier epochs, fenced stores}
    reg        m_drains_q, w_drains_q, speculating_q, stale_q;

    wire selective   = policy_i == `BULK_FENCE_SELECTIVE || policy_i == `BULK_FENCE_COMBINED;
    wire write_ahead = policy_i == `BULK_FENCE_WRITEAHEAD || policy_i == `BULK_FENCE_COMBINED;
    wire speculates  = write_ahead || policy_i == `BULK_FENCE_READSPEC;
    wire orders      = policy_i != `BULK_FENCE_FREE;

    // Bit 0 is the buffer for shared data, bit 1 the one for the private range.
    wire [1:0]  match, combinable, full, ready, any, in_head, in_tail, fenced, speculative;
    wire [3:0]  m_strobes [0:1], match_strobes [0:1];
    wire [31:0] m_data [0:1], match_data [0:1];
    wire [30:2] pick_addresses [0:1];
    wire        in_queue, queue_full;

    wire loads_wait  = fenced != 0;
    wire stores_wait = head_q != tail_q;
    wire occupied    = any[0] || any[1] && !selective;

    // ---- X: a buffered store takes any slot that the core does not.
    assign stalled_o = (waits_q & {occupied, stores_wait, loads_wait || speculating_q}) != 0;
    assign x_ready_o = l1_ready_i && !l1_waiting_i && !stalled_o;

    wire core_goes = x_access_i && x_ready_o;
    wire drains    = l1_ready_i && !core_goes && ready != 0;

    assign l1_x_access_o  = core_goes || drains;
    assign l1_x_address_o = drains ? pick_addresses[!ready[0]] : x_address_i;

    // ---- M
    assign m_strobe_o = m_strobes[0] | m_strobes[1];
    assign m_data_o   = m_data[m_strobes[0] == 0];

    // ---- W
    wire is_load   = w_op_i == `BULK_OP_LOAD;
    wire is_store  = w_op_i == `BULK_OP_STORE;
    wire is_fence  = w_op_i == `BULK_OP_FENCE;
    wire is_atomic = !is_load && !is_store && !is_fence;
    wire exempt    = selective && w_ranged_i;
    wire ordered   = stores_wait && !exempt;
    wire [3:0] buffered = match_strobes[0] | match_strobes[1];

    wire before_stores = orders && w_data_i[24] && w_data_i[20];
    wire before_loads  = orders && w_data_i[24] && w_data_i[21] && w_data_i[31:28] != 4'b1000;
    wire new_epoch     = before_stores && in_tail != 0;
    wire marks         = before_loads && occupied && !speculating_q;

    // What the access must wait for, in the order of waits_q.
    wire [2:0] waits = is_load ? {2'b00, !exempt && (speculating_q ? queue_full && !in_queue : loads_wait)}
                     : is_store ? {1'b0, ordered && !write_ahead, speculating_q && !write_ahead}
                     : is_fence ? {1'b0, new_epoch && tail_q + 1'b1 == head_q, before_loads && speculative != 0}
                     : {orders && w_release_i && occupied && !exempt, ordered && w_op_i != `BULK_OP_LR,
                        speculating_q || loads_wait && !exempt};

    wire covered  = (w_strobe_i & ~buffered) == 0;
    wire performs = waits == 0 && (is_load ? !covered && !stale_q
                                 : is_store ? match == 0 && !ordered && !speculating_q
                                            : match == 0 && is_atomic);
    wire fits     = match != 0 ? combinable != 0 : !full[w_ranged_i];
    wire buffers  = w_access_i && is_store && waits == 0 && !(performs && !l1_retry_i) && fits;

    assign w_retry_o = waits != 0 || (is_load ? stale_q || !covered && l1_retry_i
                                    : is_store ? !(performs && !l1_retry_i) && !fits
                                    : is_atomic && (!performs || l1_retry_i));

    // A store or an atomic that may not perform yet still fetches its line.
    assign l1_w_access_o = w_drains_q || w_access_i && !is_fence && (performs || !is_load && match == 0);
    assign l1_perform_o  = w_drains_q || performs;
    assign l1_demand_o   = !w_drains_q && !is_store && performs;
    assign l1_op_o       = w_drains_q ? `BULK_OP_STORE : w_op_i;
    assign l1_strobe_o   = w_drains_q ? buffered : w_strobe_i;
    assign l1_data_o     = w_drains_q ? match_data[!match[0]] : w_data_i;

    wire retires = w_access_i && !w_retry_o;
    wire fences  = w_access_i && is_fence && waits == 0;

    // ---- Speculation lasts until the marked stores have performed.
    wire confirms = speculating_q && !loads_wait && !squash_o;
    wire violates = speculating_q && loads_wait && !squash_o && l1_lost_i && in_queue;

    assign cut_o    = fences && marks && speculates;
    assign closed_o = speculating_q;
    assign quiet_o  = any == 0;

    bulk_read_queue read_queue (
        .clk_i(clk_i), .clear_i(!speculating_q),
        .line_i(l1_lost_i ? l1_lost_line_i : w_address_q[30:5]), .holds_o(in_queue),
        .full_o(queue_full), .add_i(retires && is_load && !exempt)
    );

    genvar b;
    generate for (b = 0; b < 2; b = b + 1) begin : write_buffers
        bulk_write_buffer #(.DEPTH(b == 0 ? SHARED : LOCAL)) buffer (
            .clk_i(clk_i), .rst_i(rst_i), .exempt_i(b == 1 && selective), .head_i(head_q),
            .tail_i(tail_q), .speculating_i(speculating_q),
            .m_address_i(m_address_q), .m_strobe_o(m_strobes[b]), .m_data_o(m_data[b]),
            .w_address_i(w_address_q), .match_o(match[b]), .match_strobe_o(match_strobes[b]),
            .combinable_o(combinable[b]), .full_o(full[b]), .store_i(buffers && w_ranged_i == b),
            .parks_i(l1_missing_i), .strobe_i(w_strobe_i), .data_i(w_data_i),
            .pressed_i(loads_wait || stores_wait || waits_q != 0), .ready_o(ready[b]),
            .pick_address_o(pick_addresses[b]), .pick_i(drains && ready[0] != b),
            .performed_i(w_drains_q && !l1_retry_i), .unpark_i(w_drains_q && !l1_missing_i),
            .unpark_all_i(l1_answered_i), .match_data_o(match_data[b]),
            .fence_i(fences && marks), .confirm_i(confirms || rst_i), .discard_i(squash_o),
            .any_o(any[b]), .in_head_o(in_head[b]), .in_tail_o(in_tail[b]), .fenced_o(fenced[b]),
            .speculative_o(speculative[b])
        );
    end endgenerate

    always @(posedge clk_i) begin
        {m_address_q, m_drains_q} <= {l1_x_address_o, drains};
        {w_address_q, w_drains_q} <= {m_address_q, m_drains_q};
        stale_q <= buffers && m_address_q == w_address_q;
        waits_q <= w_access_i ? waits : stalled_o ? waits_q : 3'd0;
        if (fences && new_epoch)
            tail_q <= tail_q + 1'b1;
        if (stores_wait && in_head == 0)
            head_q <= head_q + 1'b1;

        speculating_q <= cut_o || speculating_q && !confirms && !squash_o;
        squash_o      <= violates;
        commit_o      <= confirms || squash_o;

        events_o[`BULK_FENCE_BUFFERED]       <= buffers && match == 0;
        events_o[`BULK_FENCE_COMBINED_STORE] <= buffers && match != 0;
        events_o[`BULK_FENCE_FORWARDED]      <= retires && is_load && match != 0;
        events_o[`BULK_FENCE_SPECULATION]    <= cut_o;
        events_o[`BULK_FENCE_ROLLBACK]       <= violates;
        events_o[`BULK_FENCE_ACTIVE]         <= loads_wait || stores_wait || waits_q[2] && occupied;
        events_o[`BULK_FENCE_EXEMPTED]       <= retires && !is_fence && exempt && (loads_wait || stores_wait);

        if (rst_i) begin
            {m_drains_q, w_drains_q, stale_q, waits_q, head_q, tail_q} <= 0;
            {speculating_q, squash_o, commit_o, events_o} <= 0;
        end
    end
endmodule
