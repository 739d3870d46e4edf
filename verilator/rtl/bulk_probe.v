// The top of a simulation. At each clock edge it samples what the harness needs of the cycle that
// the edge ends, as ports.txt lists it, and takes the harness's inputs for the next.
`include "bulk_access.vh"
`include "bulk_bundles.vh"
`include "bulk_core.vh"
`include "bulk_isa.vh"
`include "bulk_message.vh"
`include "bulk_probe.vh"
`include "bulk_samples.vh"

// Every signal is widened to a word, and outputs are read by name instead of through ports.
/* verilator lint_off WIDTH */
/* verilator lint_off BLKSEQ */
/* verilator lint_off PINMISSING */
/* verilator lint_off UNUSEDSIGNAL */
module bulk_probe #(
    parameter HARTS          = 4,
    parameter ORDERING       = `BULK_ORDERING_BULK,
    parameter L1_SETS        = 128,
    parameter L1_WAYS        = 4,
    parameter ICACHE_LINES   = 512,
    parameter ICACHE_WAYS    = 1,
    parameter USER_MODE      = 0,
    parameter FPU            = 0,
    parameter MISSES         = 4,
    parameter LOAD_QUEUE     = 8,
    parameter PREFETCH       = 1,
    parameter LAZY_BUFFERS   = 0,
    parameter SIGNATURE_BITS = 2048,
    parameter DIRECTORIES    = 1,
    parameter DIRECTORY_SETS = 2048,
    parameter COMMITS        = 4
) (
    input  wire        clk_i,
    input  wire [63:0] words_i [0:`BULK_DRIVE_WORDS-1],
    output reg  [63:0] words_o [0:64*`BULK_BLOCKS-1]
);
    reg [63:0] in_q [0:`BULK_DRIVE_WORDS-1];

    integer i;
    always @(posedge clk_i)
        for (i = 0; i < `BULK_DRIVE_WORDS; i = i + 1)
            in_q[i] <= words_i[i];

    bulk_soc #(
        .HARTS(HARTS), .ORDERING(ORDERING), .L1_SETS(L1_SETS), .L1_WAYS(L1_WAYS),
        .ICACHE_LINES(ICACHE_LINES), .ICACHE_WAYS(ICACHE_WAYS), .USER_MODE(USER_MODE), .FPU(FPU),
        .MISSES(MISSES), .LOAD_QUEUE(LOAD_QUEUE), .PREFETCH(PREFETCH), .LAZY_BUFFERS(LAZY_BUFFERS),
        .SIGNATURE_BITS(SIGNATURE_BITS), .DIRECTORIES(DIRECTORIES),
        .DIRECTORY_SETS(DIRECTORY_SETS), .COMMITS(COMMITS), .JITTER(1)
    ) soc (
        .clk_i(clk_i), .rst_i(in_q[`BULK_DRIVE_RESET][0]), .options_i(in_q[`BULK_DRIVE_OPTIONS]),
        .seed_i(in_q[`BULK_DRIVE_SEED]), .entry_i(in_q[`BULK_DRIVE_ENTRY][31:2]),
        .devicetree_i(in_q[`BULK_DRIVE_DEVICETREE]), .ram_size_i(in_q[`BULK_DRIVE_RAM_SIZE][30:12]),
        .interrupts_i(in_q[`BULK_DRIVE_INTERRUPTS]), .skip_i(in_q[`BULK_DRIVE_SKIP]), .hold_i(1'b0),
        .ram_ready_i(1'b1), .ram_beat_i(in_q[`BULK_DRIVE_RAM_BEAT][0]),
        .ram_data_i(in_q[`BULK_DRIVE_RAM_DATA]), .flush_i(in_q[`BULK_DRIVE_FLUSH][0]),
        .flush_line_i(in_q[`BULK_DRIVE_FLUSH_LINE]), .tx_ready_i(1'b1),
        .rx_valid_i(in_q[`BULK_DRIVE_RX][8]), .rx_data_i(in_q[`BULK_DRIVE_RX][7:0]),
        .outside_done_i(in_q[`BULK_DRIVE_DONE][0]), .outside_fault_i(in_q[`BULK_DRIVE_FAULT][0]),
        .outside_data_i(in_q[`BULK_DRIVE_DATA])
    );

    wire lockstep = in_q[`BULK_DRIVE_LOCKSTEP][0];

    always @(posedge clk_i) begin
        `SAMPLE_SOC(`BULK_BLOCK_SOC, soc)
        `SAMPLE_NETWORK(`BULK_BLOCK_NETWORK, soc)
    end

    genvar n;
    generate for (n = 0; n < HARTS; n = n + 1) begin : tiles
        always @(posedge clk_i) begin
            `SAMPLE_TILE(`BULK_BLOCK_TILE + n, soc.harts[n].tile)
            if (lockstep) begin
                `SAMPLE_CACHE(`BULK_BLOCK_CACHE + 2 * n, soc.harts[n].tile.dcache)
            end
        end
        if (ORDERING == `BULK_ORDERING_BULK) begin : bdm
            always @(posedge clk_i) begin
                `SAMPLE_BULK_TILE(`BULK_BLOCK_ORDERING + n, soc.harts[n].tile.bulk)
                if (lockstep) begin
                    `SAMPLE_BDM(`BULK_BLOCK_UNIT + n, soc.harts[n].tile.bulk.bdm)
                end
            end
        end
        if (ORDERING == `BULK_ORDERING_RC) begin : fence
            always @(posedge clk_i) begin
                `SAMPLE_RC_TILE(`BULK_BLOCK_ORDERING + n, soc.harts[n].tile.rc.fence)
                if (lockstep) begin
                    `SAMPLE_FENCE(`BULK_BLOCK_UNIT + n, soc.harts[n].tile.rc.fence)
                end
            end
        end
    end

    for (n = 0; n < DIRECTORIES; n = n + 1) begin : directories
        always @(posedge clk_i) begin
            `SAMPLE_RANGE(`BULK_BLOCK_RANGE + n, soc.ranges[n].directory)
            if (lockstep) begin
                `SAMPLE_DIRECTORY(`BULK_BLOCK_DIRECTORY + n, soc.ranges[n].directory)
            end
        end
        if (ORDERING == `BULK_ORDERING_BULK) begin : arbiter
            always @(posedge clk_i)
                if (lockstep) begin
                    `SAMPLE_ARBITER(`BULK_BLOCK_ARBITER + n, soc.bulk.fabric.ranges[n].arbiter)
                end
        end
    end

    if (ORDERING == `BULK_ORDERING_BULK && DIRECTORIES > 1) begin : spanning
        always @(posedge clk_i) begin
            `SAMPLE_GLOBAL(`BULK_BLOCK_GLOBAL, soc.bulk.fabric.several.global_arbiter)
            words_o[64 * `BULK_BLOCK_SPANNING] = soc.bulk.fabric.several.global_arbiter.early_o;
            words_o[64 * `BULK_BLOCK_SPANNING + 1] = soc.bulk.fabric.several.global_arbiter.grants;
        end
    end endgenerate
endmodule
