// A stride prefetcher in front of the L1. A table remembers, for the address of each load
// instruction, where it read last and how far that was from the time before. When a load repeats its
// stride and enters a new line, the line two steps further on is fetched.
//
//   Cycle  Prefix    What happens
//   0                a load retires, and its entry is read
//   1      seen_     the stride is compared, and the entry is written
//   2      fires_    the target is computed, and replaces any that still waits
//   3...   target_   it takes the first lookup that nobody else wants
//
// Overlap hazard 5: the access only fetches its line. It performs nothing, so the BDM does not hear
// of it, and it is sent only for an address in RAM.
`include "bulk_access.vh"
`include "bulk_assert.vh"
`include "bulk_bundles.vh"
`include "bulk_core.vh"

module bulk_prefetcher (
    input  wire                      clk_i,
    input  wire                      rst_i,
    input  wire [30:12]              ram_size_i,
    input  wire [`BULK_TRACE_W-1:0]  trace_i,
    input  wire                      l1_ready_i,
    input  wire                      forbidden_i,   // drop the prefetch in the retire stage

    // The L1's two input bundles, without the prefetches and with them.
    input  wire [`BULK_LOOKUP_W-1:0] lookup_i,
    input  wire [`BULK_ACCESS_W-1:0] access_i,
    output reg  [`BULK_LOOKUP_W-1:0] lookup_o,
    output reg  [`BULK_ACCESS_W-1:0] access_o
);
    localparam signed [15:0] LINE = 32, LONGEST_STRIDE = 4095;

    wire [31:0] pc      = trace_i[`BULK_TRACE_PC];
    wire [31:0] address = trace_i[`BULK_TRACE_ADDRESS];
    wire [31:0] flags   = trace_i[`BULK_TRACE_FLAGS];

    // What runs alone is a device's access.
    wire loads = flags[`BULK_FLAG_STEP] && flags[`BULK_FLAG_ACCESS] && !flags[`BULK_FLAG_WRITES]
                 && !flags[`BULK_FLAG_ALONE] && !flags[`BULK_FLAG_SECOND_HALF];

    reg               seen_q, fires_q, target_valid_q, m_prefetch_q, ret_prefetch_q;
    reg        [10:2] seen_pc_q;
    reg        [30:0] seen_address_q, fires_address_q;
    reg signed [15:0] fires_stride_q;
    reg        [30:5] target_q;

    // An entry keeps the low half of an address. It has no tag: loads that share it spoil each
    // other's strides. Two of them never retire in successive cycles, so it needs no bypass.
    wire        [15:0] last_address, last_stride;
    wire signed [15:0] stride = seen_address_q[15:0] - last_address;

    bulk_ram #(.WIDTH(32), .DEPTH(512), .ZEROED(1)) strides (
        .clk_i(clk_i), .read_i(1'b1), .read_address_i(pc[10:2]), .data_o({last_stride, last_address}),
        .write_i(seen_q), .write_address_i(seen_pc_q), .data_i({stride, seen_address_q[15:0]})
    );

    `BULK_ASSERT(loads && seen_q, pc[10:2] != seen_pc_q, "an entry must not be read while it is written")

    // A step is at least a line.
    wire signed [15:0] step = fires_stride_q <= -LINE || fires_stride_q >= LINE ? fires_stride_q
                            : fires_stride_q < 0 ? -LINE : LINE;
    wire [30:0] target = fires_address_q + {{14{step[15]}}, step, 1'b0};

    wire in_ram   = target_q[30:12] < ram_size_i;
    wire looks_up = target_valid_q && in_ram && l1_ready_i && !lookup_i[`BULK_LOOKUP_VALID];

    always @(posedge clk_i) begin
        seen_q         <= loads;
        seen_pc_q      <= pc[10:2];
        seen_address_q <= address[30:0];

        fires_q         <= seen_q && stride == last_stride && seen_address_q[15:5] != last_address[15:5];
        fires_address_q <= seen_address_q;
        fires_stride_q  <= last_stride;

        if (looks_up || !in_ram)
            target_valid_q <= 1'b0;
        if (fires_q && fires_stride_q >= -LONGEST_STRIDE && fires_stride_q <= LONGEST_STRIDE) begin
            target_valid_q <= 1'b1;
            target_q       <= target[30:5];
        end

        m_prefetch_q   <= looks_up;
        ret_prefetch_q <= m_prefetch_q;

        if (rst_i)
            {seen_q, fires_q, target_valid_q, m_prefetch_q, ret_prefetch_q} <= 0;
    end

    `BULK_ASSERT(ret_prefetch_q, !access_i[`BULK_ACCESS_VALID], "a prefetch must have its slot to itself")

    always @* begin
        lookup_o = lookup_i;
        if (!lookup_i[`BULK_LOOKUP_VALID]) begin
            lookup_o[`BULK_LOOKUP_VALID]   = looks_up;
            lookup_o[`BULK_LOOKUP_ADDRESS] = {target_q, 3'd0};
        end
    end

    always @* begin
        access_o = access_i;
        if (ret_prefetch_q) begin
            access_o[`BULK_ACCESS_VALID]     = !forbidden_i;
            access_o[`BULK_ACCESS_OP]        = `BULK_OP_LOAD;
            access_o[`BULK_ACCESS_PERFORM]   = 1'b0;
            access_o[`BULK_ACCESS_DEMAND]    = 1'b0;
            access_o[`BULK_ACCESS_QUEUEABLE] = 1'b0;
        end
    end

    wire unused = &{1'b0, trace_i, pc, address[31], flags, target[4:0]};
endmodule
