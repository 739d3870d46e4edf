// No shared access passes a fence, under any policy but `free`. The core issues any accesses to
// four words, and the L1 refuses, answers and loses lines at will.
//
// One buffered store or queued load of shared data is watched, with the first fence after it that is
// chosen. Until that access performs, no later store performs and no later load stands, as far as
// the fence orders them. Bit 0 of a store's data says that it came after the fence. Two loads can
// be queued at once.
`include "bulk_access.vh"
`include "bulk_bundles.vh"

module fence #(
    parameter LAZY = 0
) (
    input wire       clk,
    input wire       x_access, x_late,
    input wire [1:0] x_word,       // bit 1 is the private range
    input wire       ret_reached,
    input wire [3:0] op,
    input wire [4:0] fence_bits,   // {predecessor R, tso, predecessor W, successor R, successor W}
    input wire       releases, behind_load, drains,
    input wire       l1_ready, l1_waiting, l1_retry, l1_missing, l1_answered, l1_lost, l1_queued,
    input wire [1:0] lost_word,
    input wire       watches
);
    (* anyconst *) reg [2:0] policy;

    reg       rst = 1, m_valid_q = 0, ret_valid_q = 0;
    reg [1:0] m_word_q, ret_word_q, in_l1_q = 0;

    reg       pending_q = 0, doubtful_q, fenced_q = 0, before_loads_q, before_stores_q;
    reg       loaded_q = 0, spoiled_q = 0;
    reg [1:0] word_q, loaded_word_q;

    // The core's load queue. With is_read_q the watched access is a load, behind ahead_q others.
    reg       m_late_q, ret_late_q, is_read_q;
    reg [1:0] queued_q = 0, checkpointed_q = 0, ahead_q;

    wire [`BULK_LOOKUP_W-1:0]  lookup, l1_lookup;
    wire [`BULK_ACCESS_W-1:0]  access, l1_access;
    wire [`BULK_OUTCOME_W-1:0] outcome;
    wire [`BULK_ORDER_W-1:0]   order;
    reg  [`BULK_OUTCOME_W-1:0] l1_outcome;
    reg  [`BULK_STATUS_W-1:0]  l1_status;
    wire                       x_ready;

    wire [30:2] l1_address = l1_lookup[`BULK_LOOKUP_ADDRESS];
    wire [31:0] l1_data    = l1_access[`BULK_ACCESS_DATA];
    wire [3:0]  l1_op      = l1_access[`BULK_ACCESS_OP];
    wire        closed     = order[`BULK_ORDER_CLOSED];
    wire        commit     = order[`BULK_ORDER_COMMIT];
    wire        squash     = order[`BULK_ORDER_SQUASH];

    wire late     = ret_valid_q && ret_late_q;
    wire is_fence = op == `BULK_OP_FENCE;
    wire ret_access = ret_valid_q && ret_reached && !squash;
    wire retires  = ret_access && !outcome[`BULK_OUTCOME_RETRY] && !late;
    wire queues   = retires && outcome[`BULK_OUTCOME_QUEUED];
    wire arrives  = ret_access && late && !outcome[`BULK_OUTCOME_RETRY] && !outcome[`BULK_OUTCOME_QUEUED];
    wire performs = l1_access[`BULK_ACCESS_VALID] && l1_access[`BULK_ACCESS_PERFORM] && !l1_retry;
    wire writes   = performs && l1_op != `BULK_OP_LOAD && l1_op != `BULK_OP_LR;

    assign lookup[`BULK_LOOKUP_VALID]   = x_access;
    assign lookup[`BULK_LOOKUP_ADDRESS] = {24'd0, x_word, 3'd0};
    assign lookup[`BULK_LOOKUP_LATE]    = x_late;

    assign access[`BULK_ACCESS_VALID]         = ret_access;
    assign access[`BULK_ACCESS_PERFORM]       = 1;
    assign access[`BULK_ACCESS_DEMAND]        = 1;
    assign access[`BULK_ACCESS_OP]            = op;
    assign access[`BULK_ACCESS_STROBE]        = 4'hf;
    assign access[`BULK_ACCESS_PRIVATE_RANGE] = ret_word_q[1];
    assign access[`BULK_ACCESS_RELEASE]       = releases;
    assign access[`BULK_ACCESS_QUEUEABLE]     = late || op == `BULK_OP_LOAD && queued_q != 2;
    assign access[`BULK_ACCESS_LATE]          = late;
    assign access[`BULK_ACCESS_BEHIND_LOAD]   = behind_load && queued_q != 0 && !late;
    assign access[`BULK_ACCESS_DATA]          = !is_fence ? {31'd0, fenced_q}
        : {fence_bits[3], 5'd0, fence_bits[4], fence_bits[2], 2'd0, fence_bits[1:0], 20'd0};

    always @* begin
        {l1_outcome, l1_status}           = 0;
        l1_outcome[`BULK_OUTCOME_RETRY]   = l1_retry;
        l1_outcome[`BULK_OUTCOME_MISSING] = l1_missing;
        l1_outcome[`BULK_OUTCOME_QUEUED]  = l1_queued;
        l1_status[`BULK_STATUS_READY]     = l1_ready;
        l1_status[`BULK_STATUS_WAITING]   = l1_waiting;
        l1_status[`BULK_STATUS_ANSWERED]  = l1_answered;
        l1_status[`BULK_STATUS_LOST]      = l1_lost;
        l1_status[`BULK_STATUS_LOST_LINE] = lost_word;
    end

    bulk_fence #(.LAZY(LAZY), .SHARED(2), .LOCAL(2), .READS(2)) unit (
        .clk_i(clk), .rst_i(rst), .policy_i(policy), .lookup_i(lookup), .ready_o(x_ready),
        .access_i(access), .outcome_o(outcome), .order_o(order), .drain_i(drains), .l1_lookup_o(l1_lookup),
        .l1_access_o(l1_access), .l1_outcome_i(l1_outcome), .l1_status_i(l1_status)
    );

    wire selective = policy == `BULK_FENCE_SELECTIVE || policy == `BULK_FENCE_COMBINED;
    wire shared    = !(selective && ret_word_q[1]);
    wire reads     = retires && shared && !is_fence && op != `BULK_OP_STORE;
    wire early     = reads && pending_q && fenced_q && before_loads_q;

    reg watched_q = 0;   // once only, so that every marked store is a later one

    always @(posedge clk) begin
        rst <= 0;
        {m_valid_q, m_word_q} <= {!rst && x_access && (x_ready || x_late), l1_address[6:5]};
        {ret_valid_q, ret_word_q} <= {m_valid_q, m_word_q};
        {m_late_q, ret_late_q} <= {x_late, m_late_q};

        queued_q <= squash ? checkpointed_q : queued_q + queues - arrives;
        checkpointed_q <= ret_access && outcome[`BULK_OUTCOME_SPECULATE] ? queued_q
                                                                         : checkpointed_q - (arrives && checkpointed_q != 0);
        if (arrives)
            ahead_q <= ahead_q - 1'b1;
        in_l1_q <= {in_l1_q[0], !rst && l1_lookup[`BULK_LOOKUP_VALID]};

        if (watches && !watched_q && shared && (queues || retires && op == `BULK_OP_STORE && !performs)) begin
            {watched_q, pending_q, word_q, doubtful_q} <= {2'b11, ret_word_q, closed};
            {is_read_q, ahead_q} <= {queues, queued_q};
        end
        if (watches && pending_q && !fenced_q && retires && is_fence && (is_read_q ? fence_bits[4] : fence_bits[2])) begin
            {fenced_q, doubtful_q} <= {1'b1, closed};
            {before_loads_q, before_stores_q} <= {fence_bits[1] && (is_read_q || !fence_bits[3]), fence_bits[0]};
        end
        if (watches && early && !loaded_q)
            {loaded_q, loaded_word_q} <= {1'b1, ret_word_q};
        spoiled_q <= pending_q && loaded_q && l1_lost && lost_word == loaded_word_q && !squash;

        // A rollback takes back the store or the fence, if it came after the checkpoint.
        if (!closed && !ret_access)
            doubtful_q <= 0;
        if (squash)
            loaded_q <= 0;
        if (pending_q && ((is_read_q ? arrives && ahead_q == 0 : writes && ret_word_q == word_q)
                          || squash && doubtful_q))
            pending_q <= 0;
    end

    always @* begin
        assume (policy < `BULK_FENCE_FREE && (op <= `BULK_OP_FENCE || op == `BULK_OP_AMOSWAP));
        if (x_late)
            assume (x_access && l1_ready);
        if (late && ret_access)
            assume (op == `BULK_OP_LOAD && queued_q != 0);
        if (l1_queued)
            assume (!l1_retry && access[`BULK_ACCESS_QUEUEABLE] && ret_access);
        // The L1 refuses or queues what may not perform.
        if (!l1_access[`BULK_ACCESS_PERFORM])
            assume (l1_retry || l1_queued);
        // Lines come and go only in the L1's own jobs, which shut accesses out.
        if (l1_lost || l1_answered)
            assume (!l1_ready && in_l1_q == 0);

        if (pending_q && fenced_q && before_stores_q && writes && shared)
            no_store_passes: assert (!l1_data[0]);
        if (early)
            no_load_passes: assert (closed && op == `BULK_OP_LOAD);
        if (pending_q && loaded_q)
            speculation_lasts: assert (closed && !commit);
        if (spoiled_q)
            a_lost_line_rolls_back: assert (squash);

        two_reads_fenced: cover (pending_q && is_read_q && fenced_q && queued_q == 2 && early);
        rolled_back: cover (spoiled_q && squash);
        written_ahead: cover (pending_q && fenced_q && before_stores_q && retires && shared
                              && op == `BULK_OP_STORE);
        private_store_passes: cover (pending_q && fenced_q && before_stores_q && writes && l1_data[0]);
    end
endmodule
