// A register file, with two checkpoints that cost one cycle each to take or to restore.
//
// Each register has three banks. A checkpoint is only the number of the bank that each register
// was in, and a write goes to the bank that neither checkpoint uses.
`include "bulk_assert.vh"

module bulk_registers #(
    parameter WORDS = 1,   // in a register
    parameter READS = 2,
    parameter WIDTH = 32 * WORDS
) (
    input  wire                   clk_i,
    input  wire                   rst_i,

    input  wire                   read_i,         // the values follow a cycle later, without this cycle's write
    input  wire [5*READS-1:0]     sources_i,
    output wire [WIDTH*READS-1:0] values_o,

    input  wire [WORDS-1:0]       write_i,
    input  wire                   in_place_i,     // a load completes the bank that it took when it retired
    input  wire [4:0]             rd_i,
    input  wire [WIDTH-1:0]       value_i,

    input  wire                   checkpoint_i,   // of the state before this cycle's write
    input  wire                   rollback_i,
    input  wire                   to_older_i
);
    // The bank of each register, now and at each checkpoint: {32 high bits, 32 low bits}.
    reg [63:0] current_q, newer_q, older_q;

    wire [5:0] high = {1'b1, rd_i}, low = {1'b0, rd_i};

    // The two banks of rd that checkpoints hold after this cycle, and the third.
    wire [1:0] first  = {newer_q[high], newer_q[low]};
    wire [1:0] second = checkpoint_i ? {current_q[high], current_q[low]} : {older_q[high], older_q[low]};
    wire [1:0] spare  = first != 0 && second != 0 ? 2'd0 : first != 1 && second != 1 ? 2'd1 : 2'd2;

    // Overlap hazard 2: a checkpoint that was taken after a queued load must get its value too.
    wire [1:0] bank = in_place_i ? {current_q[high], current_q[low]} : spare;

    wire takes_bank = write_i != 0 && !in_place_i;

    `BULK_ASSERT(takes_bank, bank != first && bank != second, "a write must not change a checkpoint")

    // A block RAM has one read port, so there is a copy for each.
    genvar i;
    generate for (i = 0; i < READS; i = i + 1) begin : copies
        wire [4:0] source = sources_i[5*i +: 5];

        bulk_ram #(.WIDTH(WIDTH), .DEPTH(128), .LANES(WORDS)) banks (
            .clk_i(clk_i), .read_i(read_i),
            .read_address_i({current_q[{1'b1, source}], current_q[{1'b0, source}], source}),
            .data_o(values_o[WIDTH*i +: WIDTH]),
            .write_i(write_i), .write_address_i({bank, rd_i}), .data_i(value_i)
        );
    end endgenerate

    always @(posedge clk_i) begin
        if (takes_bank) begin
            current_q[high] <= spare[1];
            current_q[low]  <= spare[0];
        end
        if (checkpoint_i) begin
            older_q <= newer_q;
            newer_q <= current_q;
        end
        if (rollback_i) begin
            current_q <= to_older_i ? older_q : newer_q;
            if (to_older_i)
                newer_q <= older_q;
        end
        if (rst_i) begin
            current_q <= 0;
            {newer_q, older_q} <= 0;
        end
    end
endmodule
