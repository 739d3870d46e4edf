// The F and D extensions: the f registers, fcsr, mstatus.FS and the datapath. The unit follows the
// core's stages, and like the core it changes no state before the retire stage.
// docs/floating-point.md describes it, and cmodel/engine/model/fpu.c takes the same cycles.
//
//   Event                                     Effect
//   an instruction in a later stage writes    decode stalls until that has retired, for at most
//   an operand or the destination             three cycles
//   a queued load does                        decode stalls until that has performed
//   a division or a root                      decode stalls until it is done
//   an fld or an fsd                          decode issues it twice, for the low word and then
//                                             for the high one
//
// Each half is an access of its own, and can be retried or queued. The core allows neither a cut
// nor an interrupt between the two, so under `bulk` no other hart can see half of a double.
`include "bulk_assert.vh"
`include "bulk_bundles.vh"
`include "bulk_fpu.vh"
`include "bulk_riscv.vh"

module bulk_fpu (
    input  wire                        clk_i,
    input  wire                        rst_i,
    input  wire                        booting_i,      // clears register boot_rd_i
    input  wire [4:0]                  boot_rd_i,
    input  wire                        halt_i,
    input  wire                        redirect_i,     // a halt or a misprediction

    input  wire [31:0]                 f_insn_i,
    input  wire                        d_valid_i,
    input  wire [31:0]                 d_insn_i,
    input  wire                        d_stall_i,      // the instruction stays in decode
    input  wire                        d_issues_i,     // it, or its first half, goes on to execute
    output wire [19:0]                 d_registers_o,  // {rd, rs3, rs2, rs1}
    input  wire [3:0]                  d_queued_i,     // which of them wait for a queued load
    input  wire                        x_stall_i,
    input  wire                        x_late_i,       // x_load_i takes the stage's slot
    input  wire [`BULK_LOAD_W-1:0]     x_load_i,
    input  wire [31:0]                 x_rs1_i,        // an x register
    output wire [`BULK_FLOAT_W-1:0]    stages_o,

    input  wire                        ret_stall_i,
    input  wire                        ret_steps_i,    // the instruction retires or traps
    input  wire                        ret_retires_i,
    input  wire                        ret_arrives_i,  // a late load performs
    input  wire [11:0]                 ret_csr_i,      // the instruction's CSR field
    input  wire [31:0]                 ret_word_i,     // that it loaded
    input  wire [31:0]                 ret_written_i,  // the CSR's new value
    input  wire                        ret_writes_mstatus_i,
    output wire [`BULK_RETIRING_W-1:0] retiring_o,
    output reg  [`BULK_FSTATE_W-1:0]   state_o,

    input  wire                        checkpoint_i,   // as for bulk_registers
    input  wire                        rollback_i,
    input  wire                        to_older_i
);
    // Masks of a register's two words.
    localparam [1:0] NEITHER = 2'b00, LOW = 2'b01, HIGH = 2'b10, BOTH = 2'b11;

    // Which of four registers is rd, if that is written.
    function [3:0] clashes(input [19:0] numbers, input [4:0] rd, input writes);
        clashes = {numbers[19:15] == rd, numbers[14:10] == rd, numbers[9:5] == rd, numbers[4:0] == rd} & {4{writes}};
    endfunction

    // What each stage holds. It is all zeros for a bubble, and for an instruction that is not the FPU's.
    reg [`BULK_FWORK_W-1:0] x_q, m_q, ret_q;

    // ---- Decode
    wire       d_loads, d_stores, d_computes, d_accesses_csr, d_writes_csr;
    wire       d_is_float, d_has_halves, d_writes, d_reads_x, d_writes_x, d_iterates;
    wire [2:0] d_mode, d_reads;

    bulk_float_decode decode (
        .insn_i(d_insn_i), .enabled_i(state_o[`BULK_FSTATE_FS] != `BULK_FS_OFF),
        .frm_i(state_o[`BULK_FSTATE_MODE]),
        .loads_o(d_loads), .stores_o(d_stores), .has_halves_o(d_has_halves), .computes_o(d_computes),
        .accesses_csr_o(d_accesses_csr), .writes_csr_o(d_writes_csr), .mode_o(d_mode),
        .is_float_o(d_is_float), .reads_o(d_reads), .writes_o(d_writes), .reads_x_o(d_reads_x),
        .writes_x_o(d_writes_x)
    );

    // After a retry of its second half, an instruction is fetched again and starts from there.
    reg  d_second_half_q;
    wire d_first_half  = d_has_halves && !d_second_half_q;
    wire d_second_half = d_has_halves && d_second_half_q;

    always @(posedge clk_i)
        if (redirect_i)
            d_second_half_q <= halt_i && state_o[`BULK_FSTATE_BETWEEN_HALVES];
        else if (d_issues_i)
            d_second_half_q <= d_first_half;

    assign d_registers_o = {d_insn_i[`BULK_RV_RD], d_insn_i[`BULK_FP_RS3], d_insn_i[`BULK_RV_RS2], d_insn_i[`BULK_RV_RS1]};

    // The destination waits too, or a load that turns out to be queued would overwrite a younger result.
    wire [3:0] d_pending = d_queued_i | clashes(d_registers_o, x_q[`BULK_FWORK_RD], x_q[`BULK_FWORK_WRITES])
                           | clashes(d_registers_o, m_q[`BULK_FWORK_RD], m_q[`BULK_FWORK_WRITES])
                           | clashes(d_registers_o, ret_q[`BULK_FWORK_RD], ret_q[`BULK_FWORK_WRITES]);
    wire       d_ready   = (d_pending & {d_writes && !d_second_half, d_reads}) == 0;

    reg [`BULK_FWORK_W-1:0] d_work;
    always @* begin
        d_work[`BULK_FWORK_RD]          = d_insn_i[`BULK_RV_RD];
        d_work[`BULK_FWORK_WRITES]      = d_writes;
        d_work[`BULK_FWORK_WRITES_X]    = d_writes_x;
        d_work[`BULK_FWORK_WRITES_CSR]  = d_writes_csr;
        d_work[`BULK_FWORK_COMPUTES]    = d_computes;
        d_work[`BULK_FWORK_STORES]      = d_stores;
        d_work[`BULK_FWORK_FIRST_HALF]  = d_first_half;
        d_work[`BULK_FWORK_SECOND_HALF] = d_second_half;
        d_work[`BULK_FWORK_LATE]        = 1'b0;
    end

    reg [`BULK_FWORK_W-1:0] x_late_work;
    always @* begin
        x_late_work                          = 0;
        x_late_work[`BULK_FWORK_RD]          = x_load_i[`BULK_LOAD_RD];
        x_late_work[`BULK_FWORK_LATE]        = x_load_i[`BULK_LOAD_FLOAT];
        x_late_work[`BULK_FWORK_SECOND_HALF] = x_load_i[`BULK_LOAD_SECOND_HALF];
    end

    always @(posedge clk_i) begin
        if (!x_stall_i)
            x_q <= d_issues_i ? d_work : 0;
        if (redirect_i)
            x_q <= 0;
        m_q <= x_late_i ? x_late_work : x_stall_i || halt_i ? 0 : x_q;
        if (!ret_stall_i)
            ret_q <= m_q;
    end

    // ---- The registers. The first half of an fld is like an flw. The second, and a late load, then
    // replace one word in the bank that it took.
    wire        ret_writes   = ret_retires_i && ret_q[`BULK_FWORK_WRITES];
    wire        ret_is_high  = ret_q[`BULK_FWORK_SECOND_HALF];
    wire        ret_replaces = ret_is_high || ret_q[`BULK_FWORK_LATE];
    wire [1:0]  ret_words    = !(ret_writes || ret_arrives_i && ret_q[`BULK_FWORK_LATE]) ? NEITHER
                             : !ret_replaces ? BOTH : ret_is_high ? HIGH : LOW;
    wire [63:0] ret_value;

    // They are read again in every cycle of a stall, so an operand can miss only the last cycle's write.
    wire [14:0]  next_sources = d_stall_i ? d_registers_o[14:0]
                                          : {f_insn_i[`BULK_FP_RS3], f_insn_i[`BULK_RV_RS2], f_insn_i[`BULK_RV_RS1]};
    wire [191:0] banked, d_operands;
    reg  [63:0]  written_q;

    bulk_registers #(.WORDS(2), .READS(3)) registers (
        .clk_i(clk_i), .rst_i(rst_i), .read_i(1'b1), .sources_i(next_sources), .values_o(banked),
        .write_i(booting_i ? BOTH : ret_words), .in_place_i(ret_replaces && !booting_i),
        .rd_i(booting_i ? boot_rd_i : ret_q[`BULK_FWORK_RD]), .value_i(booting_i ? 64'd0 : ret_value),
        .checkpoint_i(checkpoint_i), .rollback_i(rollback_i), .to_older_i(to_older_i)
    );

    always @(posedge clk_i)
        written_q <= ret_value;

    genvar i;
    generate for (i = 0; i < 3; i = i + 1) begin : operands
        reg [1:0] missed_q;

        always @(posedge clk_i)
            missed_q <= next_sources[5*i +: 5] == ret_q[`BULK_FWORK_RD] ? ret_words : NEITHER;

        assign d_operands[64*i +: 64] = {missed_q[1] ? written_q[63:32] : banked[64*i + 32 +: 32],
                                         missed_q[0] ? written_q[31:0] : banked[64*i +: 32]};
    end endgenerate

    // ---- The datapath
    wire [63:0] x_rs2, ret_result;
    wire [31:0] m_integer;
    wire [4:0]  ret_flags;

    bulk_float_datapath datapath (
        .clk_i(clk_i), .d_ready_i(d_valid_i && d_is_float && d_ready),
        .d_advances_i(d_issues_i && d_is_float), .d_insn_i(d_insn_i), .d_mode_i(d_mode),
        .d_rs1_i(d_operands[63:0]), .d_rs2_i(d_operands[127:64]), .d_rs3_i(d_operands[191:128]),
        .d_iterates_o(d_iterates),
        .x_advances_i(x_q[`BULK_FWORK_COMPUTES]), .x_integer_i(x_rs1_i), .x_rs2_o(x_rs2),
        .m_advances_i(m_q[`BULK_FWORK_COMPUTES]), .m_integer_o(m_integer),
        .ret_result_o(ret_result), .ret_flags_o(ret_flags)
    );

    assign stages_o[`BULK_FLOAT_D_LOADS]        = d_loads;
    assign stages_o[`BULK_FLOAT_D_STORES]       = d_stores;
    assign stages_o[`BULK_FLOAT_D_COMPUTES]     = d_computes;
    assign stages_o[`BULK_FLOAT_D_ACCESSES_CSR] = d_accesses_csr;
    assign stages_o[`BULK_FLOAT_D_READS_X]      = d_reads_x;
    assign stages_o[`BULK_FLOAT_D_LACKS_X_RD]   = d_is_float && !d_writes_x;
    assign stages_o[`BULK_FLOAT_D_WAITS]        = !d_ready || d_is_float && d_iterates;
    assign stages_o[`BULK_FLOAT_D_FIRST_HALF]   = d_first_half;
    assign stages_o[`BULK_FLOAT_X_WRITES_X]     = x_q[`BULK_FWORK_WRITES_X];
    assign stages_o[`BULK_FLOAT_X_STORES]       = x_q[`BULK_FWORK_STORES];
    assign stages_o[`BULK_FLOAT_X_FIRST_HALF]   = x_q[`BULK_FWORK_FIRST_HALF];
    assign stages_o[`BULK_FLOAT_X_SECOND_HALF]  = x_q[`BULK_FWORK_SECOND_HALF];
    assign stages_o[`BULK_FLOAT_X_DATA]         = x_q[`BULK_FWORK_SECOND_HALF] ? x_rs2[63:32] : x_rs2[31:0];
    assign stages_o[`BULK_FLOAT_M_WRITES_X]     = m_q[`BULK_FWORK_WRITES_X];
    assign stages_o[`BULK_FLOAT_M_FIRST_HALF]   = m_q[`BULK_FWORK_FIRST_HALF];
    assign stages_o[`BULK_FLOAT_M_RESULT]       = m_integer;

    // ---- Retire
    assign ret_value = ret_q[`BULK_FWORK_COMPUTES] ? ret_result
                                                   : {ret_is_high ? ret_word_i : `BULK_FP_BOX, ret_word_i};

    assign retiring_o[`BULK_RETIRING_FIRST_HALF] = ret_q[`BULK_FWORK_FIRST_HALF];
    assign retiring_o[`BULK_RETIRING_COMPUTES]   = ret_q[`BULK_FWORK_COMPUTES];
    assign retiring_o[`BULK_RETIRING_WRITES]     = ret_q[`BULK_FWORK_WRITES];
    assign retiring_o[`BULK_RETIRING_FLAGS]      = ret_flags;
    assign retiring_o[`BULK_RETIRING_RESULT]     = ret_result;

    wire [4:0] raised     = ret_retires_i && ret_q[`BULK_FWORK_COMPUTES] ? ret_flags : 5'd0;
    wire       writes_csr = ret_retires_i && ret_q[`BULK_FWORK_WRITES_CSR];

    // Unlike the other CSRs, these change inside a chunk, so they are part of its checkpoint.
    reg  [`BULK_FSTATE_W-1:0] newer_q, older_q;
    wire [`BULK_FSTATE_W-1:0] restored = to_older_i ? older_q : newer_q;

    always @(posedge clk_i) begin
        if (ret_steps_i)
            state_o[`BULK_FSTATE_BETWEEN_HALVES] <= ret_retires_i && ret_q[`BULK_FWORK_FIRST_HALF];

        state_o[`BULK_FSTATE_FLAGS] <= writes_csr && ret_csr_i != `BULK_FP_FRM ? ret_written_i[`BULK_FCSR_FLAGS]
                                                                               : state_o[`BULK_FSTATE_FLAGS] | raised;
        if (writes_csr && ret_csr_i != `BULK_FP_FFLAGS)
            state_o[`BULK_FSTATE_MODE] <= ret_csr_i == `BULK_FP_FRM ? ret_written_i[2:0] : ret_written_i[`BULK_FCSR_MODE];
        if (ret_writes || writes_csr || raised != 0)
            state_o[`BULK_FSTATE_FS] <= `BULK_FS_DIRTY;
        if (ret_writes_mstatus_i)
            state_o[`BULK_FSTATE_FS] <= ret_written_i[`BULK_MSTATUS_FS];

        if (checkpoint_i)
            {older_q, newer_q} <= {newer_q, state_o};
        if (rollback_i)
            {newer_q, state_o} <= {restored, restored};
        if (rst_i)
            state_o <= 0;
    end

    `BULK_ASSERT(ret_retires_i && ret_q[`BULK_FWORK_SECOND_HALF], state_o[`BULK_FSTATE_BETWEEN_HALVES],
                 "a second half must follow its first")

    wire unused = &{1'b0, ret_written_i, f_insn_i, x_load_i, ret_q};
endmodule
