// The units on their own, in the place of bulk_probe. Each takes its inputs from its block of
// words_i. The L1 and the directory are there for each ordering that differs; DATA names the one in use.
// SEED does the same for the fence unit's kind of write buffers.
`include "bulk_access.vh"
`include "bulk_bundles.vh"
`include "bulk_drivers.vh"
`include "bulk_isa.vh"
`include "bulk_message.vh"
`include "bulk_probe.vh"
`include "bulk_samples.vh"

/* verilator lint_off ASSIGNIN */
module bulk_bench #(
    parameter HARTS          = 4,
    parameter L1_SETS        = 128,
    parameter L1_WAYS        = 4,
    parameter SIGNATURE_BITS = 2048,
    parameter DIRECTORIES    = 2,
    parameter DIRECTORY_SETS = 2048,
    parameter COMMITS        = 4,
    parameter MISSES         = 4
) (
    input  wire        clk_i,
    input  wire [63:0] words_i [0:64*`BULK_BLOCKS-1],
    output reg  [63:0] words_o [0:64*`BULK_BLOCKS-1]
);
    wire        rst     = words_i[`BULK_DRIVE_RESET];
    wire [63:0] options = words_i[`BULK_DRIVE_OPTIONS];

    bulk_bdm #(.SETS(L1_SETS), .WAYS(L1_WAYS), .BITS(SIGNATURE_BITS), .DIRECTORIES(DIRECTORIES)) bdm (
        .clk_i(clk_i), .rst_i(rst), .options_i(options)
    );
    bulk_arbiter #(.HARTS(HARTS), .BITS(SIGNATURE_BITS), .COMMITS(COMMITS)) arbiter (
        .clk_i(clk_i), .rst_i(rst), .range_i(2'd1)
    );
    bulk_global_arbiter #(
        .HARTS(HARTS), .BITS(SIGNATURE_BITS), .COMMITS(COMMITS), .ARBITERS(DIRECTORIES)
    ) global_arbiter (.clk_i(clk_i), .rst_i(rst));

    `DRIVE_BDM(`BULK_BLOCK_UNIT, bdm)
    `DRIVE_ARBITER(`BULK_BLOCK_ARBITER, arbiter)
    `DRIVE_GLOBAL(`BULK_BLOCK_GLOBAL, global_arbiter)

    genvar bulk;
    generate for (bulk = 0; bulk < 2; bulk = bulk + 1) begin : orderings
        bulk_directory #(
            .BULK(bulk), .HARTS(HARTS), .SETS(DIRECTORY_SETS), .BITS(SIGNATURE_BITS), .COMMITS(COMMITS),
            .READS(DIRECTORIES == 1 ? 8 : 4), .MISSES(MISSES)
        ) directory (.clk_i(clk_i), .rst_i(rst), .range_i(2'd1));

        `DRIVE_DIRECTORY(`BULK_BLOCK_DIRECTORY, directory)
    end endgenerate

    genvar lazy;
    generate for (lazy = 0; lazy < 2; lazy = lazy + 1) begin : fences
        bulk_fence #(.LAZY(lazy != 0)) fence (.clk_i(clk_i), .rst_i(rst), .policy_i(options[`BULK_OPTION_FENCE]));

        `DRIVE_FENCE(`BULK_BLOCK_UNIT + 1, fence)

        always @(posedge clk_i) if (words_i[`BULK_DRIVE_SEED] == lazy) begin
            `SAMPLE_FENCE(`BULK_BLOCK_UNIT + 1, fences[lazy].fence)
        end
    end endgenerate

    genvar ordering;
    generate for (ordering = 0; ordering < 3; ordering = ordering + 1) begin : caches
        bulk_dcache #(
            .ORDERING(ordering), .SETS(L1_SETS), .WAYS(L1_WAYS), .SIGNATURE_BITS(SIGNATURE_BITS),
            .MISSES(MISSES), .DIRECTORIES(DIRECTORIES), .STRIPE($clog2(DIRECTORY_SETS) > 11 ? $clog2(DIRECTORY_SETS) : 11)
        ) cache (.clk_i(clk_i), .rst_i(rst), .options_i(options));

        `DRIVE_CACHE(`BULK_BLOCK_CACHE, cache)

        always @(posedge clk_i) if (words_i[`BULK_DRIVE_DATA] == ordering) begin
            `SAMPLE_CACHE(`BULK_BLOCK_CACHE, caches[ordering].cache)
        end
    end endgenerate

    always @(posedge clk_i) begin
        `SAMPLE_BDM(`BULK_BLOCK_UNIT, bdm)
        `SAMPLE_ARBITER(`BULK_BLOCK_ARBITER, arbiter)
        `SAMPLE_GLOBAL(`BULK_BLOCK_GLOBAL, global_arbiter)
        if (words_i[`BULK_DRIVE_DATA] == `BULK_ORDERING_BULK) begin
            `SAMPLE_DIRECTORY(`BULK_BLOCK_DIRECTORY, orderings[1].directory)
        end else begin
            `SAMPLE_DIRECTORY(`BULK_BLOCK_DIRECTORY, orderings[0].directory)
        end
    end
endmodule
