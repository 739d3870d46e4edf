// Makes one hart's records from its trace, two cycles late. In one cycle, the commit comes first.
`include "bulk_core.vh"
`include "bulk_recorder.vh"

module bulk_tap (
    input  wire                         clk_i,
    input  wire                         rst_i,

    input  wire [`BULK_TRACE_W-1:0]     trace_i,
    input  wire                         grant_i,
    input  wire                         squash_i,
    input  wire                         squash_all_i,

    output reg                          commits_o,
    output reg  [`BULK_COMMITTED_W-1:0] commit_o,
    output reg                          notes_o,
    output wire [`BULK_NOTE_W-1:0]      note_o
);
    localparam [4:0]  SYSTEM = 5'b11100, AMO = 5'b01011, SC = 5'b00011, LOAD = 5'b00000, LOAD_FLOAT = 5'b00001;
    localparam [11:0] MIP = 12'h344;

    // ---- The first cycle only carries the signals here.
    reg [`BULK_TRACE_W-1:0] trace_q;
    reg                     grant_q, squash_q, squash_all_q;

    always @(posedge clk_i)
        {trace_q, grant_q, squash_q, squash_all_q} <= {trace_i, grant_i, squash_i, squash_all_i};

    // ---- The second tells the steps apart.
    wire [31:0] flags = trace_q[`BULK_TRACE_FLAGS];
    wire [31:0] insn  = trace_q[`BULK_TRACE_INSN];
    wire [31:0] cause = trace_q[`BULK_TRACE_DATA];
    wire [1:0]  did   = flags[`BULK_FLAG_KIND];
    wire        step  = flags[`BULK_FLAG_STEP];
    wire        alone = flags[`BULK_FLAG_ALONE];
    wire        cut   = flags[`BULK_FLAG_CUT];

    wire is_counter    = insn[31:28] == 4'hb || insn[31:28] == 4'hc;
    wire reads_counter = insn[6:2] == SYSTEM && insn[13:12] != 0 && (is_counter || insn[31:20] == MIP);
    wire only_reads    = flags[`BULK_FLAG_ACCESS] && !flags[`BULK_FLAG_WRITES];
    wire is_load       = only_reads && (insn[6:2] == LOAD || insn[6:2] == LOAD_FLOAT);
    wire has_loaded    = step && is_load && !flags[`BULK_FLAG_QUEUED] || flags[`BULK_FLAG_ARRIVES];
    wire sc_fails      = only_reads && insn[6:2] == AMO && insn[31:27] == SC;
    wire faults        = cause[4:0] == `BULK_CAUSE_LOAD_FAULT || cause[4:0] == `BULK_CAUSE_STORE_FAULT;

    wire [1:0] trap_kind = cause[31] ? `BULK_NOTED_INTERRUPT
                         : faults ? `BULK_NOTED_DETOUR : `BULK_NOTED_ORDINARY;
    wire [1:0] kind      = !step ? `BULK_NOTED_ORDINARY
                         : did == `BULK_DID_TRAP ? trap_kind
                         : did == `BULK_DID_SAFE_VERSION || sc_fails ? `BULK_NOTED_DETOUR
                         : reads_counter || alone && only_reads ? `BULK_NOTED_VALUE
                                                                : `BULK_NOTED_ORDINARY;
    wire       unusual   = kind != `BULK_NOTED_ORDINARY;

    reg [31:0] value_q;
    reg [1:0]  kind_q, interrupt_q;
    reg        loaded_q, chunked_q, alone_q, cut_q, squashed_q, squashed_all_q, running_noted_q, closed_noted_q;

    always @(posedge clk_i) begin
        value_q     <= has_loaded || step && !is_load && flags[`BULK_FLAG_RD] != 0 ? trace_q[`BULK_TRACE_VALUE] : 32'd0;
        loaded_q    <= has_loaded && !alone;
        interrupt_q <= kind == `BULK_NOTED_INTERRUPT ? cause[3:2] : 2'd0;
        {kind_q, chunked_q, alone_q, cut_q}    <= {kind, step && !alone, alone, cut};
        {commits_o, squashed_q, squashed_all_q} <= {grant_q, squash_q, squash_q && squash_all_q};

        notes_o <= alone || unusual || running_noted_q && (cut || squash_q)
                   || closed_noted_q && squash_q && squash_all_q;
        running_noted_q <= (running_noted_q || unusual) && !(rst_i || alone || cut || squash_q);
        if (cut || grant_q || squash_q && squash_all_q || rst_i)
            closed_noted_q <= !rst_i && cut && (running_noted_q || unusual);
    end

    // ---- The third follows the running chunk.
    reg [15:0]               length_q;
    reg [`BULK_DIGEST_W-1:0] digest_q, loads_q;

    wire [15:0]               length  = length_q + {15'd0, chunked_q};
    wire [`BULK_DIGEST_W-1:0] shifted = digest_q << 1 ^ (digest_q[11] ? `BULK_DIGEST_TAPS : 12'd0);
    wire [`BULK_DIGEST_W-1:0] folded  = value_q[11:0] ^ value_q[23:12] ^ {4'd0, value_q[31:24]};
    wire [`BULK_DIGEST_W-1:0] digest  = !chunked_q ? digest_q : loaded_q ? shifted : shifted ^ folded;
    wire [`BULK_DIGEST_W-1:0] loads   = loaded_q ? loads_q ^ folded : loads_q;

    assign note_o = {value_q, squashed_all_q, squashed_q, cut_q, alone_q, interrupt_q, kind_q, length_q};

    always @(posedge clk_i) begin
        {digest_q, loads_q, length_q} <= rst_i || cut_q || squashed_q ? 0 : {digest, loads, length};
        if (cut_q)
            commit_o <= {digest ^ loads, length};
    end

    wire unused = &{1'b0, trace_q, flags, insn, cause};
endmodule
