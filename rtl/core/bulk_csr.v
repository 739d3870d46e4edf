// The hart's mode, the machine-mode CSRs and the counters. Writes, traps and mret happen only when
// no chunk is in flight, so none of this needs a checkpoint; minstret gives back what a squash
// discards. bulk_decode refuses what the mode forbids.
`include "bulk_assert.vh"
`include "bulk_core.vh"
`include "bulk_fpu.vh"
`include "bulk_isa.vh"
`include "bulk_riscv.vh"

module bulk_csr #(
    parameter USER_MODE = 0,
    parameter FPU       = 0
) (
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
    input  wire [1:0]  op_i,
    input  wire [31:0] operand_i,
    output wire [31:0] written_o,      // what a write would leave

    input  wire [`BULK_FSTATE_W-1:0] float_state_i,

    input  wire        trap_i,
    input  wire        is_interrupt_i,
    input  wire [4:0]  cause_i,
    input  wire [31:0] tval_i,
    input  wire [31:2] pc_i,
    input  wire        mret_i,
    output wire [31:2] handler_o,
    output reg  [31:2] mepc_o,

    output wire [`BULK_PRIVILEGE_W-1:0] privilege_o,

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
    localparam [31:0] MISA_RV32IMA = 32'h4000_1101, MISA_USER = 32'h0010_0000, MISA_FD = 32'h0000_0028;
    localparam [31:0] MISA = MISA_RV32IMA | (USER_MODE != 0 ? MISA_USER : 32'd0) | (FPU != 0 ? MISA_FD : 32'd0);
    localparam SOFTWARE = 0, TIMER = 1, EXTERNAL = 2;

    // There is no mtime CSR, but these are the numbers that `time` and `timeh` would shadow.
    localparam [11:0] TIME = 12'hb01, TIMEH = 12'hb81;

    // The counters' bits in mcounteren and mcountinhibit.
    localparam CYCLE = 0, INSTRET = 2, COMMITS = 3, SQUASHES = 4, DISCARDED = 5, REGIONS = 6,
               SAFE_VERSIONS = 7, FENCE_STALLS = 8;

    reg        user_q, was_user_q;         // the mode, and mstatus.MPP
    reg        timeout_wait_q;             // mstatus.TW
    reg        modify_privilege_q;         // mstatus.MPRV: no effect, as memory is not protected
    reg [8:0]  mcounteren_q, inhibited_q;
    reg        enabled_q, was_enabled_q;   // mstatus.MIE and MPIE
    reg        vectored_q;                 // mtvec's mode
    reg        interrupted_q;              // mcause's top bit
    reg [2:0]  mie_q;
    reg [4:0]  cause_q;
    reg [31:2] mtvec_q;
    reg [31:0] mscratch_q, mtval_q;
    reg [63:0] mcycle_q, minstret_q;
    reg [31:0] commits_q, squashes_q, discarded_q, regions_q, safe_versions_q, fence_stalls_q;

    assign privilege_o[`BULK_PRIVILEGE_USER]         = user_q;
    assign privilege_o[`BULK_PRIVILEGE_TIMEOUT_WAIT] = timeout_wait_q;
    assign privilege_o[`BULK_PRIVILEGE_COUNTERS]     = mcounteren_q;

    `BULK_ASSERT(mret_i, !user_q, "user mode must not reach mret")
    `BULK_ASSERT(write_i && user_q, number_i[`BULK_RV_CSR_MODE] == `BULK_RV_USER_MODE,
                 "user mode must not write a machine-mode CSR")

    // ---- Reads
    reg [31:0] mstatus;

    always @* begin
        mstatus = 0;
        mstatus[`BULK_RV_MSTATUS_MIE]  = enabled_q;
        mstatus[`BULK_RV_MSTATUS_MPIE] = was_enabled_q;
        mstatus[`BULK_RV_MSTATUS_MPP]  = was_user_q ? `BULK_RV_USER_MODE : `BULK_RV_MACHINE_MODE;
        mstatus[`BULK_RV_MSTATUS_MPRV] = modify_privilege_q;
        mstatus[`BULK_RV_MSTATUS_TW]   = timeout_wait_q;
        mstatus[`BULK_MSTATUS_FS]      = float_state_i[`BULK_FSTATE_FS];
        mstatus[`BULK_MSTATUS_SD]      = float_state_i[`BULK_FSTATE_FS] == `BULK_FS_DIRTY;
    end

    // The layout of mie and mip.
    function [31:0] interrupt_word(input [2:0] bits);
        begin
            interrupt_word = 0;
            interrupt_word[`BULK_RV_SOFTWARE_INTERRUPT] = bits[SOFTWARE];
            interrupt_word[`BULK_RV_TIMER_INTERRUPT]    = bits[TIMER];
            interrupt_word[`BULK_RV_EXTERNAL_INTERRUPT] = bits[EXTERNAL];
        end
    endfunction

    // A counter's shadow reads as the counter.
    wire        is_shadow = number_i[`BULK_RV_CSR_PAGE] == `BULK_RV_PAGE_SHADOWS;
    wire [11:0] number    = is_shadow ? {`BULK_RV_PAGE_COUNTERS, number_i[7:0]} : number_i;
    wire        high      = number_i[`BULK_RV_COUNTER_HIGH_BIT];

    always @(posedge clk_i)
        if (read_i)
            case (number)
                `BULK_RV_MSTATUS:  value_o <= mstatus;
                `BULK_RV_MISA:     value_o <= MISA;
                `BULK_RV_MIE:      value_o <= interrupt_word(mie_q);
                `BULK_RV_MTVEC:    value_o <= {mtvec_q, 1'b0, vectored_q};
                `BULK_RV_MSCRATCH: value_o <= mscratch_q;
                `BULK_RV_MEPC:     value_o <= {mepc_o, 2'd0};
                `BULK_RV_MCAUSE:   value_o <= {interrupted_q, 26'd0, cause_q};
                `BULK_RV_MTVAL:    value_o <= mtval_q;
                `BULK_RV_MIP:      value_o <= interrupt_word(interrupts_i);
                `BULK_RV_MHARTID:  value_o <= {26'd0, hart_i};

                `BULK_FP_FFLAGS: value_o <= {27'd0, float_state_i[`BULK_FSTATE_FLAGS]};
                `BULK_FP_FRM:    value_o <= {29'd0, float_state_i[`BULK_FSTATE_MODE]};
                `BULK_FP_FCSR:   value_o <= {24'd0, float_state_i[`BULK_FSTATE_FCSR]};

                `BULK_RV_MCOUNTEREN:    value_o <= {23'd0, mcounteren_q};
                `BULK_RV_MCOUNTINHIBIT: value_o <= {23'd0, inhibited_q};

                `BULK_RV_MCYCLE, `BULK_RV_MCYCLEH:     value_o <= high ? mcycle_q[63:32] : mcycle_q[31:0];
                TIME, TIMEH:                           value_o <= high ? time_i[63:32] : time_i[31:0];
                `BULK_RV_MINSTRET, `BULK_RV_MINSTRETH: value_o <= high ? minstret_q[63:32] : minstret_q[31:0];

                `BULK_CSR_MPRIVBASE:             value_o <= {private_base_o, 5'd0};
                `BULK_CSR_MPRIVLIMIT:            value_o <= {private_limit_o, 5'd0};
                `BULK_CSR_MSTACKLIMIT:           value_o <= stack_limit_o;
                `BULK_CSR_COMMITS:               value_o <= commits_q;
                `BULK_CSR_SQUASHES:              value_o <= squashes_q;
                `BULK_CSR_SQUASHED_INSTRUCTIONS: value_o <= discarded_q;
                `BULK_CSR_REGIONS_COMMITTED:     value_o <= regions_q;
                `BULK_CSR_SAFE_VERSION_RUNS:     value_o <= safe_versions_q;
                `BULK_CSR_FENCE_STALL_CYCLES:    value_o <= fence_stalls_q;
                default:                         value_o <= 0;
            endcase

    // ---- Interrupts, in the standard's order of priority. One that is masked only by mstatus still
    // ends a wfi. User mode cannot mask any.
    wire [2:0] pending = interrupts_i & mie_q;

    assign handler_o = mtvec_q + (vectored_q && is_interrupt_i ? {25'd0, cause_i} : 30'd0);

    always @(posedge clk_i) begin
        wake_o            <= pending != 0;
        interrupt_o       <= pending != 0 && (enabled_q || user_q);
        interrupt_cause_o <= pending[EXTERNAL] ? `BULK_RV_EXTERNAL_INTERRUPT
                           : pending[SOFTWARE] ? `BULK_RV_SOFTWARE_INTERRUPT : `BULK_RV_TIMER_INTERRUPT;
    end

    // ---- Counting and writes
    wire [31:0] written = op_i == `BULK_RV_CSRRC ? value_o & ~operand_i
                        : op_i == `BULK_RV_CSRRS ? value_o | operand_i : operand_i;

    assign written_o = written;

    wire writes_minstret = write_i && (number_i == `BULK_RV_MINSTRET || number_i == `BULK_RV_MINSTRETH);

    // Counting a cycle late keeps the adder off the retire path.
    reg retired_q;

    // Hazard 9: one adder both counts and subtracts, as ~discarded + 1.
    `BULK_ASSERT(rollback_i, !retired_q, "minstret must not count an instruction during a rollback")

    always @(posedge clk_i) begin
        // A write to minstret takes the place of its own count.
        retired_q <= retired_i && !writes_minstret && !inhibited_q[INSTRET];
        if (!inhibited_q[CYCLE])
            mcycle_q <= mcycle_q + {32'd0, skip_i} + 1'b1;
        // The write that inhibits minstret is itself counted, a cycle later.
        if (!inhibited_q[INSTRET] || retired_q)
            minstret_q <= minstret_q + (rollback_i ? ~{42'd0, discarded_i} : 64'd0)
                          + {63'd0, retired_q || rollback_i};
        if (commit_i && !inhibited_q[COMMITS])
            commits_q <= commits_q + 1'b1;
        if (commit_i && had_region_i && !inhibited_q[REGIONS])
            regions_q <= regions_q + 1'b1;
        if (rollback_i && !inhibited_q[SQUASHES])
            squashes_q <= squashes_q + 1'b1;
        if (rollback_i && !inhibited_q[DISCARDED])
            discarded_q <= discarded_q + {10'd0, discarded_i};
        if (safe_version_i && !inhibited_q[SAFE_VERSIONS])
            safe_versions_q <= safe_versions_q + 1'b1;
        if (fence_stall_i && !inhibited_q[FENCE_STALLS])
            fence_stalls_q <= fence_stalls_q + 1'b1;

        if (write_i)
            case (number_i)
                `BULK_RV_MSTATUS: begin
                    enabled_q          <= written[`BULK_RV_MSTATUS_MIE];
                    was_enabled_q      <= written[`BULK_RV_MSTATUS_MPIE];
                    // A mode that the hart lacks is taken as machine mode.
                    was_user_q         <= written[`BULK_RV_MSTATUS_MPP] == `BULK_RV_USER_MODE;
                    modify_privilege_q <= written[`BULK_RV_MSTATUS_MPRV];
                    timeout_wait_q     <= written[`BULK_RV_MSTATUS_TW];
                end
                `BULK_RV_MCOUNTEREN:    mcounteren_q <= written[8:0] & `BULK_COUNTERS_KEPT;
                `BULK_RV_MCOUNTINHIBIT: inhibited_q <= written[8:0] & `BULK_COUNTERS_INHIBITABLE;
                `BULK_RV_MIE: begin
                    mie_q[SOFTWARE] <= written[`BULK_RV_SOFTWARE_INTERRUPT];
                    mie_q[TIMER]    <= written[`BULK_RV_TIMER_INTERRUPT];
                    mie_q[EXTERNAL] <= written[`BULK_RV_EXTERNAL_INTERRUPT];
                end
                `BULK_RV_MTVEC:        {mtvec_q, vectored_q} <= {written[31:2], written[0]};
                `BULK_RV_MSCRATCH:     mscratch_q <= written;
                `BULK_RV_MEPC:         mepc_o <= written[31:2];
                `BULK_RV_MCAUSE:       {interrupted_q, cause_q} <= {written[31], written[4:0]};
                `BULK_RV_MTVAL:        mtval_q <= written;
                `BULK_RV_MCYCLE:       mcycle_q[31:0] <= written;
                `BULK_RV_MCYCLEH:      mcycle_q[63:32] <= written;
                `BULK_RV_MINSTRET:     minstret_q[31:0] <= written;
                `BULK_RV_MINSTRETH:    minstret_q[63:32] <= written;
                `BULK_CSR_MPRIVBASE:   private_base_o <= written[31:5];
                `BULK_CSR_MPRIVLIMIT:  private_limit_o <= written[31:5];
                `BULK_CSR_MSTACKLIMIT: stack_limit_o <= written;
                default: ;
            endcase
        if (trap_i) begin
            {was_enabled_q, enabled_q} <= {enabled_q, 1'b0};
            {was_user_q, user_q}       <= {user_q, 1'b0};
            {interrupted_q, cause_q}   <= {is_interrupt_i, cause_i};
            mepc_o  <= pc_i;
            mtval_q <= tval_i;
        end
        if (mret_i) begin
            {was_enabled_q, enabled_q} <= {1'b1, was_enabled_q};
            {was_user_q, user_q}       <= {1'b1, was_user_q};
            modify_privilege_q         <= modify_privilege_q && !was_user_q;
        end

        // MPP starts as machine mode, for programs that use mret without setting it.
        if (rst_i || USER_MODE == 0)
            {user_q, was_user_q, timeout_wait_q, modify_privilege_q, mcounteren_q, inhibited_q} <= 0;
        if (rst_i) begin
            {enabled_q, was_enabled_q, vectored_q, interrupted_q, retired_q, mie_q, cause_q} <= 0;
            {mtvec_q, mscratch_q, mepc_o, mtval_q} <= 0;
            {private_base_o, private_limit_o, stack_limit_o} <= 0;
            {mcycle_q, minstret_q} <= 0;
            {commits_q, squashes_q, discarded_q, regions_q, safe_versions_q, fence_stalls_q} <= 0;
        end
    end

    wire unused = &{1'b0, float_state_i};
endmodule
