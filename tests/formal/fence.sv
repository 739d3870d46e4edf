// No shared access passes a fence, under any policy but `free`. The core issues any accesses to
// four words, and the L1 refuses, answers and loses lines at will.
//
// One buffered store to shared data is watched, with the first fence after it that is chosen. Until
// that store performs, no later store performs if the fence orders W before W, and no later load
// stands if it orders W before R. Bit 0 of a store's data says that it came after the fence.
`include "bulk_access.vh"

module fence (
    input wire       clk,
    input wire       x_access,
    input wire [1:0] x_word,       // bit 1 is the private range
    input wire       w_reached,
    input wire [3:0] op,
    input wire [3:0] fence_bits,   // {tso, predecessor W, successor R, successor W}
    input wire       releases,
    input wire       l1_ready, l1_waiting, l1_retry, l1_missing, l1_answered, l1_lost,
    input wire [1:0] lost_word,
    input wire       watches
);
    (* anyconst *) reg [2:0] policy;

    reg       rst = 1, m_valid_q = 0, w_valid_q = 0;
    reg [1:0] m_word_q, w_word_q, in_l1_q = 0;

    reg       pending_q = 0, doubtful_q, fenced_q = 0, before_loads_q, before_stores_q;
    reg       loaded_q = 0, spoiled_q = 0;
    reg [1:0] word_q, loaded_word_q;

    wire [30:2] l1_address;
    wire [31:0] l1_data;
    wire [3:0]  l1_op;
    wire        x_ready, w_retry, closed, commit, squash, l1_enters, l1_access, l1_perform;

    wire is_fence = op == `BULK_OP_FENCE;
    wire w_access = w_valid_q && w_reached && !squash;
    wire retires  = w_access && !w_retry;
    wire performs = l1_access && l1_perform && !l1_retry;
    wire writes   = performs && l1_op != `BULK_OP_LOAD && l1_op != `BULK_OP_LR;

    bulk_fence #(.SHARED(2), .LOCAL(2)) unit (
        .clk_i(clk), .rst_i(rst), .policy_i(policy), .x_access_i(x_access),
        .x_address_i({24'd0, x_word, 3'd0}), .x_ready_o(x_ready), .w_access_i(w_access), .w_op_i(op),
        .w_strobe_i(4'hf), .w_ranged_i(w_word_q[1]), .w_release_i(releases), .w_retry_o(w_retry),
        .w_data_i(is_fence ? {fence_bits[3], 6'd0, fence_bits[2], 2'd0, fence_bits[1:0], 20'd0}
                           : {31'd0, fenced_q}),
        .closed_o(closed), .commit_o(commit), .squash_o(squash), .l1_x_address_o(l1_address),
        .l1_x_access_o(l1_enters), .l1_ready_i(l1_ready), .l1_waiting_i(l1_waiting), .l1_w_access_o(l1_access),
        .l1_perform_o(l1_perform), .l1_op_o(l1_op), .l1_data_o(l1_data), .l1_retry_i(l1_retry),
        .l1_missing_i(l1_missing), .l1_answered_i(l1_answered), .l1_lost_i(l1_lost),
        .l1_lost_line_i({24'd0, lost_word})
    );

    wire selective = policy == `BULK_FENCE_SELECTIVE || policy == `BULK_FENCE_COMBINED;
    wire shared    = !(selective && w_word_q[1]);
    wire reads     = retires && shared && !is_fence && op != `BULK_OP_STORE;
    wire early     = reads && pending_q && fenced_q && before_loads_q;

    reg watched_q = 0;   // once only, so that every marked store is a later one

    always @(posedge clk) begin
        rst <= 0;
        {m_valid_q, m_word_q} <= {!rst && x_access && x_ready, l1_address[6:5]};
        {w_valid_q, w_word_q} <= {m_valid_q, m_word_q};
        in_l1_q <= {in_l1_q[0], !rst && l1_enters};

        if (watches && !watched_q && retires && op == `BULK_OP_STORE && shared && !performs)
            {watched_q, pending_q, word_q, doubtful_q} <= {2'b11, w_word_q, closed};
        if (watches && pending_q && !fenced_q && retires && is_fence && fence_bits[2]) begin
            {fenced_q, doubtful_q} <= {1'b1, closed};
            {before_loads_q, before_stores_q} <= {fence_bits[1] && !fence_bits[3], fence_bits[0]};
        end
        if (watches && early && !loaded_q)
            {loaded_q, loaded_word_q} <= {1'b1, w_word_q};
        spoiled_q <= pending_q && loaded_q && l1_lost && lost_word == loaded_word_q && !squash;

        // A rollback takes back the store or the fence, if it came after the checkpoint.
        if (!closed && !w_access)
            doubtful_q <= 0;
        if (squash)
            loaded_q <= 0;
        if (writes && w_word_q == word_q && pending_q || squash && doubtful_q && pending_q)
            pending_q <= 0;
    end

    always @* begin
        assume (policy < `BULK_FENCE_FREE && (op <= `BULK_OP_FENCE || op == `BULK_OP_AMOSWAP));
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

        rolled_back: cover (spoiled_q && squash);
        written_ahead: cover (pending_q && fenced_q && before_stores_q && retires && shared
                              && op == `BULK_OP_STORE);
        private_store_passes: cover (pending_q && fenced_q && before_stores_q && writes && l1_data[0]);
    end
endmodule
