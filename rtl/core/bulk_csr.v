// The machine-mode CSRs and the counters. Writes, traps and mret happen only when no chunk is in
// flight, so none of this needs a checkpoint; minstret gives back what a squash discards.
`include "bulk_isa.vh"

module bulk_csr (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire [5:0]  hart_i,
    input  wire [2:0]  interrupts_i,   // {external, timer, software}
    input  wire [63:0] time_i,
    input  wire [31:0] skip_i,

    input  wire [11:0] number_i,
    output reg  [31:0] value_o,
    input  wire        read_i,         // value_o follows a cycle later
    input  wire        write_i,
    input  wire [1:0]  funct_i,
    input  wire [31:0] operand_i,

    input  wire        trap_i,
    input  wire        is_interrupt_i,
    input  wire [4:0]  cause_i,
    input  wire [31:0] tval_i,
    input  wire [31:2] pc_i,
    input  wire        mret_i,
    output wire [31:2] handler_o,
    output reg  [31:2] mepc_o,

    output reg         wake_o,
    output reg         interrupt_o,
    output reg  [4:0]  interrupt_cause_o,
    output reg  [31:5] private_base_o,
    output reg  [31:5] private_limit_o,
    output reg  [31:0] stack_limit_o,

    input  wire        retired_i,
    input  wire        rollback_i,
    input  wire [21:0] discarded_i,
    input  wire        commit_i,
    input  wire        had_region_i,   // of the chunk that commits
    input  wire        safe_version_i,
    input  wire        fence_stall_i
);
    reg        enabled_q, was_enabled_q, vectored_q, interrupted_q, retired_q;
    reg [2:0]  mie_q;
    reg [4:0]  cause_q;
    reg [31:2] mtvec_q;
    reg [31:0] mscratch_q, mtval_q;
    reg [63:0] mcycle_q, minstret_q;
    reg [31:0] commits_q, squashes_q, discarded_q, regions_q, safe_versions_q, fence_stalls_q;

    // A counter's shadow reads as the counter.
    wire [11:0] name = number_i[11:8] == 4'hc ? {4'hb, number_i[7:0]} : number_i;

    always @(posedge clk_i)
        if (read_i)
            case (name)
                12'h300: value_o <= {19'd0, 2'b11, 3'd0, was_enabled_q, 3'd0, enabled_q, 3'd0};
                12'h301: value_o <= 32'h4000_1101;
                12'h304: value_o <= {20'd0, mie_q[2], 3'd0, mie_q[1], 3'd0, mie_q[0], 3'd0};
                12'h305: value_o <= {mtvec_q, 1'b0, vectored_q};
                12'h340: value_o <= mscratch_q;
                12'h341: value_o <= {mepc_o, 2'd0};
                12'h342: value_o <= {interrupted_q, 26'd0, cause_q};
                12'h343: value_o <= mtval_q;
                12'h344: value_o <= {20'd0, interrupts_i[2], 3'd0, interrupts_i[1], 3'd0,
                                     interrupts_i[0], 3'd0};
                12'hf14: value_o <= {26'd0, hart_i};
                12'hb00, 12'hb80: value_o <= number_i[7] ? mcycle_q[63:32] : mcycle_q[31:0];
                12'hb01, 12'hb81: value_o <= number_i[7] ? time_i[63:32] : time_i[31:0];
                12'hb02, 12'hb82: value_o <= number_i[7] ? minstret_q[63:32] : minstret_q[31:0];
                `BULK_CSR_MPRIVBASE:             value_o <= {private_base_o, 5'd0};
                `BULK_CSR_MPRIVLIMIT:            value_o <= {private_limit_o, 5'd0};
                `BULK_CSR_MSTACKLIMIT:           value_o <= stack_limit_o;
                `BULK_CSR_COMMITS:               value_o <= commits_q;
                `BULK_CSR_SQUASHES:              value_o <= squashes_q;
                `BULK_CSR_SQUASHED_INSTRUCTIONS: value_o <= discarded_q;
                `BULK_CSR_REGIONS_COMMITTED:     value_o <= regions_q;
                `BULK_CSR_SAFE_VERSION_RUNS:     value_o <= safe_versions_q;
                `BULK_CSR_FENCE_STALL_CYCLES:    value_o <= fence_stalls_q;
                default: value_o <= 0;
            endcase

    wire [31:0] written = !funct_i[1] ? operand_i
                        : funct_i[0] ? value_o & ~operand_i : value_o | operand_i;
    wire [2:0]  due = interrupts_i & mie_q;

    assign handler_o = mtvec_q + (vectored_q && is_interrupt_i ? {25'd0, cause_i} : 30'd0);

    always @(posedge clk_i) begin
        wake_o            <= due != 0;
        interrupt_o       <= due != 0 && enabled_q;
        interrupt_cause_o <= due[2] ? 5'd11 : due[0] ? 5'd3 : 5'd7;

        // Counting a cycle late keeps the adder off the retire path. A write to minstret takes
        // the place of its own count.
        retired_q  <= retired_i && !(write_i && {number_i[11:8], number_i[6:0]} == {4'hb, 7'h02});
        mcycle_q   <= mcycle_q + {32'd0, skip_i} + 1'b1;
        minstret_q <= minstret_q + (rollback_i ? ~{42'd0, discarded_i} : 64'd0)
                      + {63'd0, retired_q || rollback_i};
        if (commit_i) begin
            commits_q <= commits_q + 1'b1;
            regions_q <= regions_q + {31'd0, had_region_i};
        end
        if (rollback_i) begin
            squashes_q  <= squashes_q + 1'b1;
            discarded_q <= discarded_q + {10'd0, discarded_i};
        end
        if (safe_version_i)
            safe_versions_q <= safe_versions_q + 1'b1;
        if (fence_stall_i)
            fence_stalls_q <= fence_stalls_q + 1'b1;

        if (write_i)
            case (number_i)
                12'h300: {was_enabled_q, enabled_q} <= {written[7], written[3]};
                12'h304: mie_q <= {written[11], written[7], written[3]};
                12'h305: {mtvec_q, vectored_q} <= {written[31:2], written[0]};
                12'h340: mscratch_q <= written;
                12'h341: mepc_o <= written[31:2];
                12'h342: {interrupted_q, cause_q} <= {written[31], written[4:0]};
                12'h343: mtval_q <= written;
                12'hb00: mcycle_q[31:0] <= written;
                12'hb80: mcycle_q[63:32] <= written;
                12'hb02: minstret_q[31:0] <= written;
                12'hb82: minstret_q[63:32] <= written;
                `BULK_CSR_MPRIVBASE:   private_base_o <= written[31:5];
                `BULK_CSR_MPRIVLIMIT:  private_limit_o <= written[31:5];
                `BULK_CSR_MSTACKLIMIT: stack_limit_o <= written;
                default: ;
            endcase
        if (trap_i) begin
            {was_enabled_q, enabled_q} <= {enabled_q, 1'b0};
            {interrupted_q, cause_q}   <= {is_interrupt_i, cause_i};
            mepc_o  <= pc_i;
            mtval_q <= tval_i;
        end
        if (mret_i)
            {was_enabled_q, enabled_q} <= {1'b1, was_enabled_q};

        if (rst_i) begin
            {enabled_q, was_enabled_q, vectored_q, interrupted_q, retired_q, mie_q, cause_q} <= 0;
            {mtvec_q, mscratch_q, mepc_o, mtval_q} <= 0;
            {private_base_o, private_limit_o, stack_limit_o} <= 0;
            {mcycle_q, minstret_q} <= 0;
            {commits_q, squashes_q, discarded_q, regions_q, safe_versions_q, fence_stalls_q} <= 0;
        end
    end
endmodule
