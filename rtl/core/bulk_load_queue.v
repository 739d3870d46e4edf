// Loads that have retired without their value. Each is looked up again when its line comes, in a
// slot that it takes from the execute stage, and then performs and writes its register like any
// other load. That second pass is a *late load*. They go in program order.
//
//   State   Flags          Leaves when                         For
//   parked  valid, parked  the L1 starts to fill its MSHR      ready
//   ready   valid          those ahead of it have been issued  issued
//   issued  valid, issued  it performs                         free
//                          it misses again                     parked
//                          it, or one ahead of it, fails       ready
//
// A squash frees the entries that are younger than the checkpoint. Their misses go on.
`include "bulk_assert.vh"
`include "bulk_bundles.vh"
`include "bulk_core.vh"

module bulk_load_queue #(
    parameter DEPTH = 4,                  // a power of two
    parameter [11:2] CONFLICT_BITS = 0    // two addresses conflict if they agree in these
) (
    input  wire                       clk_i,
    input  wire                       rst_i,

    output wire                       any_o,
    output wire                       full_o,
    output wire                       parked_o,       // the oldest load waits for its line

    // The scoreboard: which of three registers wait for a load that has not been issued.
    input  wire [14:0]                d_registers_i,
    output reg  [2:0]                 d_busy_o,
    // And which of four f registers wait for one that has not performed.
    input  wire [19:0]                d_float_registers_i,
    output reg  [3:0]                 d_float_busy_o,

    output wire                       x_wants_o,
    output wire [`BULK_LOAD_W-1:0]    x_load_o,
    input  wire                       x_issues_i,

    input  wire [11:2]                m_address_i,

    // The retire stage. ret_late_o is only for a late load that may perform, which is the oldest.
    output reg                        ret_conflict_o, // with the address of a load in the queue
    output reg                        ret_late_o,
    input  wire [`BULK_LOAD_W-1:0]    ret_load_i,
    input  wire                       push_i,
    input  wire [`BULK_OUTCOME_W-1:0] outcome_i,
    output wire                       arrives_o,      // the late load performs

    input  wire [`BULK_STATUS_W-1:0]  status_i,
    input  wire                       cut_i,
    input  wire                       squash_i
);
    localparam INDEX_W = $clog2(DEPTH);

    // Each of these has a bit for each entry. The entries form a ring that starts at head_q.
    reg [DEPTH-1:0] head_q, valid_q, parked_q, issued_q;
    reg [DEPTH-1:0] checkpointed_q;   // it retired before the last checkpoint

    reg [`BULK_LOAD_W-1:0] loads_q [0:DEPTH-1];
    reg                    m_late_q, failed_q;

    function [DEPTH-1:0] successors(input [DEPTH-1:0] entries);
        successors = {entries[DEPTH-2:0], entries[DEPTH-1]};
    endfunction

    wire [DEPTH-1:0]   tail = ~valid_q & (any_o ? successors(valid_q) : head_q);
    wire [DEPTH-1:0]   next = valid_q & ~issued_q & (head_q | successors(issued_q));
    wire [INDEX_W-1:0] tail_index, next_index;

    bulk_encode #(.WIDTH(DEPTH)) encode [1:0] (.one_hot_i({tail, next}), .index_o({tail_index, next_index}));

    assign any_o    = valid_q != 0;
    assign full_o   = &valid_q;
    assign parked_o = (head_q & valid_q & parked_q) != 0;
    assign x_load_o = loads_q[next_index];

    // The idle cycle after a failure lets the fence unit's stores have the L1.
    assign x_wants_o = (next & ~parked_q) != 0 && !failed_q;

    wire queued = outcome_i[`BULK_OUTCOME_QUEUED];

    assign arrives_o = ret_late_o && !squash_i && !outcome_i[`BULK_OUTCOME_RETRY] && !queued;

    wire             fails   = ret_late_o && !arrives_o || squash_i;
    wire [DEPTH-1:0] pushed  = push_i ? tail : 0;
    wire [DEPTH-1:0] popped  = arrives_o ? head_q : 0;
    wire [DEPTH-1:0] refiled = pushed | (ret_late_o && !squash_i && queued ? head_q : 0);

    wire [31:0]        ret_address = {1'b1, ret_load_i[`BULK_LOAD_ADDRESS]};
    wire [DEPTH-1:0]   conflicts, filling;
    wire [3*DEPTH-1:0] busy;
    wire [4*DEPTH-1:0] float_busy;

    genvar i, r;
    generate for (i = 0; i < DEPTH; i = i + 1) begin : entries
        // Copies of what every entry compares at once. The rest can stay in a RAM.
        reg [11:2] address_q;
        reg [4:0]  rd_q;
        reg        is_float_q;
        reg [2:0]  mshr_q;

        assign conflicts[i] = valid_q[i] && ((address_q ^ m_address_i) & CONFLICT_BITS) == 0;
        assign filling[i]   = status_i[`BULK_STATUS_FILLING] && status_i[`BULK_STATUS_FILLING_MSHR] == mshr_q;

        for (r = 0; r < 3; r = r + 1) begin : registers
            assign busy[3*i + r] = valid_q[i] && !issued_q[i] && !is_float_q && rd_q != 0
                                   && rd_q == d_registers_i[5*r +: 5];
        end
        for (r = 0; r < 4; r = r + 1) begin : float_registers
            assign float_busy[4*i + r] = valid_q[i] && is_float_q && rd_q == d_float_registers_i[5*r +: 5];
        end

        // A free entry loads in every cycle, so that the late push_i drives only its flags.
        always @(posedge clk_i) begin
            if (!valid_q[i]) begin
                address_q  <= ret_address[11:2];
                rd_q       <= ret_load_i[`BULK_LOAD_RD];
                is_float_q <= ret_load_i[`BULK_LOAD_FLOAT];
            end
            if (!valid_q[i] || ret_late_o && head_q[i])
                mshr_q <= outcome_i[`BULK_OUTCOME_MSHR];
        end
    end endgenerate

    integer n;
    always @* begin
        {d_busy_o, d_float_busy_o} = 0;
        for (n = 0; n < DEPTH; n = n + 1) begin
            d_busy_o       = d_busy_o | busy[3*n +: 3];
            d_float_busy_o = d_float_busy_o | float_busy[4*n +: 4];
        end
    end

    always @(posedge clk_i) begin
        if (!full_o)
            loads_q[tail_index] <= ret_load_i;

        // Overlap hazard 2: a squash cancels the loads of the chunk that it discards.
        valid_q        <= squash_i ? valid_q & checkpointed_q : valid_q & ~popped | pushed;
        checkpointed_q <= cut_i ? valid_q : checkpointed_q & valid_q;
        parked_q       <= parked_q & ~filling & ~refiled | (outcome_i[`BULK_OUTCOME_MISSING] ? refiled : 0);
        issued_q       <= fails ? 0 : issued_q & ~popped | (x_issues_i ? next : 0);
        if (arrives_o)
            head_q <= successors(head_q);

        // Overlap hazard 3: a failure cancels the late loads behind it, which keeps them in order.
        m_late_q   <= x_issues_i && !fails;
        ret_late_o <= m_late_q && !fails;
        failed_q   <= fails;

        ret_conflict_o <= conflicts != 0 || push_i && ((ret_address[11:2] ^ m_address_i) & CONFLICT_BITS) == 0;

        if (rst_i) begin
            head_q <= 1;
            {valid_q, checkpointed_q, parked_q, issued_q} <= 0;
            {m_late_q, ret_late_o, failed_q} <= 0;
        end
    end

    `BULK_ASSERT(push_i, !full_o && !cut_i && !ret_late_o, "a queued load must find a free entry")
    `BULK_ASSERT(ret_late_o, (head_q & issued_q) != 0, "late loads must perform in program order")

    wire unused = &{1'b0, outcome_i, status_i, ret_address};
endmodule
